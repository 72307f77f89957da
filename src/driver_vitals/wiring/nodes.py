"""The nodes. The build reads this list too, so the module imports nothing."""

NAMESPACE = "driver_vitals"
READY = "up and listening"  # what each node logs once it is

# The usual source of each way to start the graph. The last two end by themselves.
SOURCES = {"vehicle": "seat_sensor", "simulation": "virtual_driver", "replay": "playback"}
PACED_SOURCES = (SOURCES["simulation"], SOURCES["replay"])
# A vehicle's sensors, by the option that chooses each. Only the strap can run beside another.
SENSORS = {
    "port": "seat_sensor",
    "audio": "sound_card",
    "imu": "accelerometer",
    "strap": "chest_strap",
}
MONITOR_NODES = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference", "responder")
OPTIONAL_NODES = (
    "controls_monitor",
    "simulated_vehicle",
    "vascular_monitor",
    "dashboard",
    "recorder",
    "notifier",
)
NODES = tuple(
    dict.fromkeys((*SOURCES.values(), *SENSORS.values(), *MONITOR_NODES, *OPTIONAL_NODES))
)

# The nodes that can share a process. The responder must outlive them all, a full disk or a dead
# network must not stall them, and a simulation or a replay ends before they do.
SHARING_NODES = (
    *SENSORS.values(),
    *MONITOR_NODES[:-1],
    "controls_monitor",
    "vascular_monitor",
    "dashboard",
)
SHARED_PROCESS = "monitor"
EXECUTABLES = (*NODES, SHARED_PROCESS)
