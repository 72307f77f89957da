"""A long drive through the live graph that ends in a collapse: `make endurance`.

The driver steers and wears a chest strap, and every few minutes a sound comes and goes.
Exits with 1 after a lost block or tick, a false stop or a missed collapse. Memory is not judged.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from typing import Any

import psutil
from harness import Arrivals, Graph, running_graph, watch

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.comparison.tables import Table
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level
from driver_vitals.wiring.plan import make_plan

SPEED = 200
AFTER_COLLAPSE_S = 60
# Buffers and the driver's baseline have filled by this share of the drive.
SETTLED = 0.25
# However slow the machine, the script ends.
SLOWEST_SPEED, START_S = 10, 300
SOUNDS = ("engine", "music", "wipers", "rain", "road_joints", "speech")
SOUND_EVERY_S, SOUND_S = 240, 30


def write_scenario(path: Path, collapse_s: float) -> None:
    starts_s = range(SOUND_EVERY_S // 2, round(collapse_s) - SOUND_S, SOUND_EVERY_S)
    events: list[dict[str, Any]] = [
        {"kind": kind, "at_s": at_s, "duration_s": SOUND_S}
        for kind, at_s in zip(cycle(SOUNDS), starts_s)
    ]
    events.append({"kind": "ventricular_fibrillation", "at_s": collapse_s})
    duration_s = collapse_s + AFTER_COLLAPSE_S
    path.write_text(json.dumps({"onset_s": 0, "duration_s": duration_s, "events": events}))


def start(graph: Graph, collapse_s: float) -> None:
    write_scenario(scenario := graph.folder / "endurance.yaml", collapse_s)
    options = {"scenario": str(scenario), "speed": str(SPEED), "cuff": "120/80"}
    plan = make_plan("simulation", options | {"dashboard": "false"}, graph.folder)
    plan.nodes["virtual_driver"].update(model="heart", strap=True)
    driver = plan.nodes.pop("virtual_driver")
    for name, parameters in plan.nodes.items():
        graph.start(name, **parameters)
    # The driver waits for the chain, but not for the probe, which would miss the first ticks.
    graph.ready()
    graph.start("virtual_driver", **driver)


def memory_mb(graph: Graph) -> dict[str, float]:
    return {
        name: psutil.Process(p.pid).memory_info().rss / 1e6 for name, p in graph.processes.items()
    }


def final_gaps(graph: Graph) -> int:
    """The extractor's count, from a report made after the last block."""
    graph.until(lambda: graph.processes["virtual_driver"].poll() is not None, "the drive to end")
    graph.until(lambda: graph.health["biosignal_extractor"].message == "no seat signal", "silence")
    return next(int(v.value) for v in graph.health["biosignal_extractor"].values if v.key == "gaps")


def first(arrivals: Arrivals, condition: Callable[[Any], bool]) -> tuple[Any, int]:
    """A message and when it was sent: the probe may read two topics out of step."""
    return next((m, stamps["source_timestamp"]) for m, stamps in arrivals if condition(m))


def drive(graph: Graph, collapse_s: float) -> bool:
    alerts, responses = watch(graph, "alert"), watch(graph, "response")
    start(graph, collapse_s)

    def reach(time_s: float) -> float:
        limit_s = START_S + time_s / SLOWEST_SPEED
        graph.until(lambda: alerts and alerts[-1][0].time_s >= time_s, f"{time_s:g} s", limit_s)
        return alerts[-1][0].time_s

    reach(0)
    started_s = time.monotonic()
    reach(SETTLED * collapse_s)
    early_mb = memory_mb(graph)
    speed = reach(collapse_s - AFTER_COLLAPSE_S) / (time.monotonic() - started_s)
    late_mb = memory_mb(graph)
    reach(collapse_s + AFTER_COLLAPSE_S - 1)
    graph.until(lambda: responses[-1][0].state == State.HOLDING, "the stop")

    gaps, ticks_s = final_gaps(graph), [alert.time_s for alert, _ in alerts]
    # The ticks begin with whichever source is heard first, and a strap first speaks after 1 s.
    lost_ticks = round((ticks_s[-1] - ticks_s[0]) / TICK_S) + 1 - len(ticks_s)
    danger, danger_ns = first(alerts, lambda alert: alert.level == Level.DANGER)
    _, acted_ns = first(responses, lambda response: response.state > State.MONITORING)
    caught_s = danger.time_s - collapse_s
    false_stop = caught_s < 0 or acted_ns < danger_ns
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
