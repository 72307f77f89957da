"""The virtual driver against known answers."""
