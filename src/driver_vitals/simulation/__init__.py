"""The virtual driver."""
