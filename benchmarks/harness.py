"""The tests' means of running real nodes on a private DDS domain, for the benchmarks."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.graph import Graph, running_graph
from support.seat_feed import RATE_HZ, SeatFeed, simulated_samples
from support.serial_port import SerialPort

__all__ = ["RATE_HZ", "Graph", "SeatFeed", "SerialPort", "running_graph", "simulated_samples"]
