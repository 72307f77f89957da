"""Beats, breathing, variability and trends from the seat signal."""
