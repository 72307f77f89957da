"""The scores that advise: the forecast, and anomaly against the driver's baseline."""
