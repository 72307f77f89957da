"""Detectors for signals whose beats stand out plainly: ECG, PPG and arterial pressure."""
