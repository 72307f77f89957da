"""Scores the checks and the stops, with real steering."""
