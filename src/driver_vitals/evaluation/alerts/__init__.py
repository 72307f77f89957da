"""Collapses caught, and false alarms."""
