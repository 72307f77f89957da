"""Scores of the detectors and models against references."""
