"""Acute detectors, anomaly scores and the forecast, fused into one alert."""
