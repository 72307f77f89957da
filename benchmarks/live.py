"""A vehicle's nodes against empty ones: three channels at 1000 Hz and the steering, in real time.

The graphs run side by side, each on a DDS domain of its own, so that they meet the same load.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from harness import Arrivals, Graph, SeatFeed, SerialPort, running_graph, simulated_samples, watch

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.commands.compile import warm_up
from driver_vitals.comparison.tables import Table
from driver_vitals.controls.events import Controls
from driver_vitals.core.signals import SignalBlock
from driver_vitals.ros.messages import from_message
from driver_vitals.ros.startup.processes import stop_processes
from driver_vitals.wiring.plan import make_plan

SETTLE_S = 30.0
CONTROLS_PERIOD_S = 0.05
# The times of the ticks that a block completes.
Ticks = Callable[[SignalBlock], list[float]]


@dataclass(frozen=True)
class Running:
    processes: list[psutil.Process]
    blocks: Arrivals
    alerts: Arrivals
    ticks: Ticks
    first_beat_s: float


@contextmanager
def real_nodes(graph: Graph, samples: np.ndarray, *flags: str) -> Iterator[Running]:
    """As `driver-vitals run` starts them. The command's own process is not counted."""
    blocks, alerts, beats = (watch(graph, t) for t in ("seat_signal", "alert", "blood_pressure"))
    port = SerialPort(graph.folder / "seat")
    port.plug()
    arguments = ["run", "--port", str(port.path), "--cuff", "120/80", "--no-dashboard", *flags]
    command = [sys.executable, "-m", "driver_vitals", *arguments]
    environment = {**os.environ, "XDG_STATE_HOME": str(graph.folder)}
    extractor, started_s = Extractor(), time.monotonic()
    run = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    try:
        with SeatFeed(port, samples).running():
            graph.until(lambda: beats, "the first beat")
            yield Running(
                psutil.Process(run.pid).children(),
                blocks,
                alerts,
                lambda block: [e.time_s for e in extractor.process(block) if isinstance(e, Vitals)],
                time.monotonic() - started_s,
            )
    finally:
        stop_processes([run])
        port.unplug()


@contextmanager
def empty_nodes(graph: Graph) -> Iterator[Running]:
    blocks, alerts, beats = (watch(graph, t) for t in ("seat_signal", "alert", "blood_pressure"))
    script, started_s = Path(__file__).with_name("empty_node.py"), time.monotonic()
    for name in make_plan("vehicle", {"dashboard": "false"}, graph.folder).nodes:
        graph.processes[name] = subprocess.Popen([sys.executable, script, name])
    graph.until(lambda: beats, "the first beat")
    processes = [psutil.Process(process.pid) for process in graph.processes.values()]
    yield Running(
        processes, blocks, alerts, lambda block: [block.end_s], time.monotonic() - started_s
    )


@contextmanager
def steering(graph: Graph) -> Iterator[None]:
    send, done, started_s = graph.sender("controls"), threading.Event(), time.monotonic()

    def steer() -> None:
        while not done.wait(CONTROLS_PERIOD_S - time.monotonic() % CONTROLS_PERIOD_S):
            time_s = time.monotonic() - started_s
            send(Controls(time_s, 4 * math.sin(time_s) + 2 * math.sin(2.7 * time_s), 20.0))

    thread = threading.Thread(target=steer)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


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


def cpu_s(process: psutil.Process) -> float:
    return float(sum(process.cpu_times()[:2]))


def measure(graphs: dict[str, Running], duration_s: float) -> dict[str, list[float]]:
    time.sleep(SETTLE_S)
    before = {name: sum(map(cpu_s, graph.processes)) for name, graph in graphs.items()}
    for graph in graphs.values():
        graph.alerts.clear()
    time.sleep(duration_s)
    costs = {
        name: [
            100 * (sum(map(cpu_s, graph.processes)) - before[name]) / duration_s,
            sum(process.memory_info().rss for process in graph.processes) / 1e6,
        ]
        for name, graph in graphs.items()
    }
    heard = {name: (graph.blocks[:], graph.alerts[:]) for name, graph in graphs.items()}
    for name, graph in graphs.items():
        costs[name] += [*np.percentile(latencies_ms(*heard[name], graph.ticks), [50, 99])]
        costs[name].append(graph.first_beat_s)
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120.0, help="measured time")
    duration_s = parser.parse_args().seconds
    warm_up()  # as installing does
    samples = simulated_samples(duration_s + 6 * SETTLE_S)
    starts = {
        "empty nodes": empty_nodes,
        "a process for each node": lambda graph: real_nodes(graph, samples),
        "one process and the responder": lambda graph: real_nodes(graph, samples, "--one-process"),
    }
    graphs = {}
    with ExitStack() as stack:
        for name, start in starts.items():
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            graph = stack.enter_context(running_graph(folder))
            graphs[name] = stack.enter_context(start(graph))
            stack.enter_context(steering(graph))
        costs = measure(graphs, duration_s)
    empty = costs.pop("empty nodes")
    rows = [["empty nodes", *(f"{value:.1f}" for value in empty)]]
    for name, values in costs.items():
        rows.append([name, *(f"{a:.1f} ({a / b:.2f})" for a, b in zip(values, empty, strict=True))])
    header = ["CPU, % of a core", "memory, MB", "median, ms", "p99, ms", "first beat, s"]
    title = f"{duration_s:g} s of a simulated driver; in brackets, the ratio to the empty nodes"
    print(Table(title, ["graph", *header], rows).markdown())


if __name__ == "__main__":
    main()
