"""Pulse detectors: one interface, and one detector for each kind of sensor."""
