"""Times and distances from a collapse to rest, and how soon a lost node shows.

Real nodes on DDS in real time, with a virtual driver and simulated vehicles. About six minutes.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from harness import SeatFeed, SerialPort, running_graph, simulated_samples

from driver_vitals.response.events import State
from driver_vitals.risk.events import Alert, Level
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S, message_type, stamp_ns
from driver_vitals.wiring.nodes import MONITOR_NODES
from support.responders import Rig  # harness has put tests/ on the path

CHAIN = [node for node in MONITOR_NODES if node != "responder"]
TRUCKS = [("truck", 40), ("truck", 60), ("truck", 100)]
CASES = {
    "ventricular_fibrillation": [*TRUCKS, ("bus", 40), ("bus", 60), ("car", 100)],
    "ventricular_tachycardia": TRUCKS,
    "acute_heart_failure": TRUCKS,
}
ONSET_S, DRIVE_S = 40.0, 150.0
LOSSES = ("no alerts", "estimator is silent")
KILLS = 5


def row(*cells):
    print("| " + " | ".join(f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells) + " |")


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def first_s(rig, condition):
    pairs = zip(rig.stamps_s, rig.responses, strict=False)
    return next(stamp_s for stamp_s, response in pairs if condition(response))


def stop_figures(rig, collapse_s):
    reports = rig.reports[:]
    stamps_s = np.array(rig.report_stamps_s[: len(reports)])
    speeds_mps, distances_m = np.array([(r.speed_mps, r.distance_m) for r in reports]).T
    warning_s = first_s(rig, lambda response: response.driver_alarm)
    braking_s = first_s(rig, lambda response: response.brake_lamps)
    rest_s = stamps_s[np.argmax(speeds_mps == 0)]
    left_m = distances_m[-1] - np.interp([collapse_s, braking_s], stamps_s, distances_m)
    peak_mps2 = -min(report.acceleration_mps2 for report in reports)
    times_s = [float(time_s - collapse_s) for time_s in (warning_s, braking_s, rest_s)]
    return *times_s, *(round(distance_m) for distance_m in left_m), f"{peak_mps2:.2f}"


def stops(graph, scenario, vehicles):
    alerts = []
    graph.node.create_subscription(message_type(Alert), "alert", alerts.append, qos.STREAM)
    rigs = [Rig(graph, f"{name}_{kmh}", kmh, vehicle=name) for name, kmh in vehicles]
    for node in CHAIN:
        graph.start(node)
    graph.ready(*CHAIN)
    for rig in rigs:
        rig.shows(lambda response: response.speed_mps > 0)
    graph.start("virtual_driver", scenario=scenario, onset_s=ONSET_S, duration_s=DRIVE_S)
    graph.until(lambda: all(rig.latest.state is State.HOLDING for rig in rigs), "the stops")
    danger = next(alert for alert in alerts if alert.level == Level.DANGER)
    collapse_s = stamp_ns(danger) / NS_PER_S - (danger.time_s - ONSET_S)
    for (name, kmh), rig in zip(vehicles, rigs, strict=True):
        row(scenario.replace("_", " "), name, kmh, *stop_figures(rig, collapse_s))


def shows_loss(response):
    return any(loss in response.fault_detail for loss in LOSSES)


def losses(graph):
    port, rig, pauses = SerialPort(graph.folder / "seat"), Rig(graph), np.random.default_rng(0)
    port.plug()
    nodes = {"seat_sensor": {"port": str(port.path)}} | {node: {} for node in CHAIN}
    for node, parameters in nodes.items():
        graph.start(node, **parameters)
    graph.ready(*nodes)
    with SeatFeed(port, simulated_samples(900, scenario="normal")).running():
        for node, parameters in nodes.items():
            delays_s = []
            for _ in range(KILLS):
                time.sleep(pauses.uniform(0.5, 1))
                rig.shows(lambda response: not shows_loss(response))
                time.sleep(pauses.uniform(0, 0.25))  # not in step with the responder
                killed_s = time.monotonic()
                graph.kill(node)
                rig.shows(shows_loss)
                delays_s.append(time.monotonic() - killed_s)
                graph.start(node, **parameters)
                graph.ready(node)
            row(node, f"{np.median(delays_s):.2f}", f"{max(delays_s):.2f}")
    port.unplug()


def on_a_new_graph(measure, *arguments):
    with tempfile.TemporaryDirectory() as folder, running_graph(Path(folder)) as graph:
        measure(graph, *arguments)


if __name__ == "__main__":
    times = ("warning (s)", "braking (s)", "at rest (s)")
    heading("collapse", "preset", "km/h", *times, "in all (m)", "of it braking (m)", "peak (m/s²)")
    for case in CASES.items():
        on_a_new_graph(stops, *case)
    heading("killed node", "fault shown after, median (s)", f"longest of {KILLS} (s)")
    on_a_new_graph(losses)
