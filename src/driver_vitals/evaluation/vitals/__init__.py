"""Breathing, variability and blood pressure against references."""
