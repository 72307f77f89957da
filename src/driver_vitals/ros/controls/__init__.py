"""The ways in which a vehicle reports its controls."""
