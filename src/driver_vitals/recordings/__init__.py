"""Files and bags, read and written."""
