"""The five live nodes against five empty ones: three channels at 1000 Hz, in real time."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from harness import Arrivals, Graph, SeatFeed, SerialPort, running_graph, simulated_samples, watch

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import SignalBlock
from driver_vitals.ros.messages import from_message
from driver_vitals.wiring.nodes import MONITOR_NODES

SETTLE_S = 30.0
# The times of the ticks that a block completes.
Ticks = Callable[[SignalBlock], list[float]]


@dataclass(frozen=True)
class Cost:
    cpu_percent: float
    median_ms: float
    p99_ms: float
    memory_mb: float
    first_beat_s: float


@contextmanager
def real_nodes(graph: Graph, samples: np.ndarray) -> Iterator[Ticks]:
    port = SerialPort(graph.folder / "seat")
    port.plug()
    graph.start("seat_sensor", port=str(port.path))
    cuff = {"cuff_systolic_mmhg": 120, "cuff_diastolic_mmhg": 80}
    for name in MONITOR_NODES:
        own = {
            "blood_pressure_estimator": cuff,
            "responder": {"state_directory": str(graph.folder)},
        }
        graph.start(name, **own.get(name, {}))
    extractor = Extractor()
    with SeatFeed(port, samples).running():
        yield lambda block: [e.time_s for e in extractor.process(block) if isinstance(e, Vitals)]
    port.unplug()


@contextmanager
def empty_nodes(graph: Graph, executor: str) -> Iterator[Ticks]:
    script = Path(__file__).with_name("empty_node.py")
    for name in ("seat_sensor", *MONITOR_NODES):
        graph.processes[name] = subprocess.Popen([sys.executable, script, name, executor])
    yield lambda block: [block.end_s]


def latencies_ms(blocks: Arrivals, alerts: Arrivals, ticks: Ticks) -> list[float]:
    """From the publishing of the block that completes a tick to the receipt of its alert."""
    sent_ns = {
        time_s: stamps["source_timestamp"]
        for message, stamps in blocks
        for time_s in ticks(from_message(SignalBlock, message))
    }
    return [
        (stamps["received_timestamp"] - sent_ns[alert.time_s]) / 1e6
        for alert, stamps in alerts
        if alert.time_s in sent_ns
    ]


def measure(nodes: Callable[[Graph], AbstractContextManager[Ticks]], duration_s: float) -> Cost:
    with tempfile.TemporaryDirectory() as folder, running_graph(Path(folder)) as graph:
        blocks, alerts, pressures = (
            watch(graph, topic) for topic in ("seat_signal", "alert", "blood_pressure")
        )
        started_s = time.monotonic()
        with nodes(graph) as ticks:
            graph.until(lambda: pressures and alerts, "the first beat")
            first_beat_s = time.monotonic() - started_s
            time.sleep(SETTLE_S)
            processes = [psutil.Process(process.pid) for process in graph.processes.values()]
            for process in processes:
                process.cpu_percent()
            alerts.clear()
            time.sleep(duration_s)
            cpu_percent = sum(process.cpu_percent() for process in processes)
            memory_mb = sum(process.memory_info().rss for process in processes) / 1e6
            median_ms, p99_ms = np.percentile(latencies_ms(blocks[:], alerts[:], ticks), [50, 99])
    return Cost(cpu_percent, median_ms, p99_ms, memory_mb, first_beat_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120.0, help="measured time of each graph")
    duration_s = parser.parse_args().seconds
    Extractor().warm_up()  # fills the cache
    samples = simulated_samples(duration_s + 3 * SETTLE_S)
    ours = astuple(measure(partial(real_nodes, samples=samples), duration_s))
    rows = [["the five nodes", *(f"{value:.1f}" for value in ours)]]
    for executor in ("default", "events"):
        empty = astuple(measure(partial(empty_nodes, executor=executor), duration_s))
        rows.append([f"empty nodes, {executor} executor", *(f"{value:.1f}" for value in empty)])
        rows.append(["ratio", *(f"{a / b:.2f}" for a, b in zip(ours, empty, strict=True))])
    header = ["CPU, % of a core", "median, ms", "p99, ms", "memory, MB", "first beat, s"]
    print(Table(f"{duration_s:g} s of a simulated driver", ["graph", *header], rows).markdown())


if __name__ == "__main__":
    main()
