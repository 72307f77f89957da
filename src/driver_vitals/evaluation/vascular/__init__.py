"""The vascular stages against known answers."""
