"""Vascular tone from ECG, arterial pressure and plethysmogram."""
