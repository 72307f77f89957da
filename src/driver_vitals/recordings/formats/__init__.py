"""Each file format, opened as a sheet of named columns."""
