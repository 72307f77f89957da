"""One module for each `driver-vitals` subcommand."""
