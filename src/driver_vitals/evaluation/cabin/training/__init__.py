"""Fits the vibration detector's networks, on people and sounds that are not held out."""
