"""The default detector for vibration. It acquires the driver's pulse, then tracks it."""
