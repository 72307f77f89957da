"""The nodes. The build reads this list too, so the module imports nothing."""

NAMESPACE = "driver_vitals"

# The source of each way to start the graph. The last two end by themselves.
SOURCES = {"vehicle": "seat_sensor", "simulation": "virtual_driver", "replay": "playback"}
MONITOR_NODES = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference", "responder")
OPTIONAL_NODES = ("simulated_vehicle", "vascular_monitor", "dashboard", "recorder")
NODES = (*SOURCES.values(), *MONITOR_NODES, *OPTIONAL_NODES)
