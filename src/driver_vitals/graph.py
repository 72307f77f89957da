"""Which nodes run, and with which parameters, for the launch files and the command line alike.

The build reads `NODES` too, so this module imports nothing beyond the standard library.
"""

NAMESPACE = "driver_vitals"

MONITOR_NODES = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference", "responder")
NODES = (
    "seat_sensor",
    "virtual_driver",
    "playback",
    *MONITOR_NODES,
    "simulated_vehicle",
    "vascular_monitor",
    "dashboard",
    "recorder",
)
