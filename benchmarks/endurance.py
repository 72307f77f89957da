"""A long drive through the live graph that ends in a collapse: `make endurance`.

Exits with 1 after a lost block, a false stop or a missed collapse. Memory is reported, not judged.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import psutil
from harness import Graph, running_graph

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.evaluation.tables import Table
from driver_vitals.plan import make_plan
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level

SPEED = 200
AFTER_COLLAPSE_S = 60
# Buffers and the driver's baseline have filled by this share of the drive.
SETTLED = 0.25
# However slow the machine, the script ends.
SLOWEST_SPEED, START_S = 10, 300


def start(graph: Graph, collapse_s: float) -> None:
    options = {"scenario": "ventricular_fibrillation", "speed": str(SPEED), "cuff": "120/80"}
    plan = make_plan("simulation", options | {"dashboard": "false"}, graph.folder)
    plan.nodes["virtual_driver"].update(
        model="heart", onset_s=collapse_s, duration_s=collapse_s + AFTER_COLLAPSE_S
    )
    for name, parameters in plan.nodes.items():
        graph.start(name, **parameters)


def memory_mb(graph: Graph) -> dict[str, float]:
    return {
        name: psutil.Process(p.pid).memory_info().rss / 1e6 for name, p in graph.processes.items()
    }


def drive(graph: Graph, collapse_s: float) -> bool:
    alerts, responses = graph.collect("alert"), graph.collect("response")
    start(graph, collapse_s)

    def reach(time_s: float) -> None:
        limit_s = START_S + time_s / SLOWEST_SPEED
        graph.until(lambda: alerts and alerts[-1].time_s >= time_s, f"{time_s:g} s", limit_s)

    reach(0)
    started_s = time.monotonic()
    reach(SETTLED * collapse_s)
    early_mb = memory_mb(graph)
    reach(collapse_s - AFTER_COLLAPSE_S)
    late_mb, speed = memory_mb(graph), alerts[-1].time_s / (time.monotonic() - started_s)
    stopped_early = any(response.state > State.MONITORING for response in responses)
    reach(collapse_s + AFTER_COLLAPSE_S - 1)
    graph.until(lambda: responses[-1].state is State.HOLDING, "the stop")

    gaps = next(int(v.value) for v in graph.health["biosignal_extractor"].values if v.key == "gaps")
    lost_ticks = round(alerts[-1].time_s / TICK_S) - len(alerts)
    caught_s = next(alert.time_s for alert in alerts if alert.level is Level.DANGER) - collapse_s
    false_stop = stopped_early or caught_s < 0
    outcome = [f"{speed:.0f}", str(gaps), str(lost_ticks), str(int(false_stop)), f"{caught_s:.2f}"]
    header = ["times real time", "lost blocks", "lost ticks", "false stops", "DANGER after, s"]
    print(Table(f"Simulated drive of {collapse_s / 3600:g} h", header, [outcome]).markdown())
    rows = [
        [name, f"{early:.0f}", f"{late_mb[name]:.0f}", f"{late_mb[name] / early:.3f}"]
        for name, early in early_mb.items()
    ]
    print(
        Table(
            "Resident memory, MB", ["node", "at a quarter", "at the end", "ratio"], rows
        ).markdown()
    )
    return not (gaps or lost_ticks or false_stop)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=12.0)
    collapse_s = parser.parse_args().hours * 3600
    with tempfile.TemporaryDirectory() as folder, running_graph(Path(folder)) as graph:
        return 0 if drive(graph, collapse_s) else 1


if __name__ == "__main__":
    sys.exit(main())
