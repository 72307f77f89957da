"""Seat signals rendered from real rhythms, pressures and roads."""
