"""The tests' means of running real nodes on a private DDS domain, for the benchmarks."""

import sys
from pathlib import Path
from typing import Any

from rclpy.qos import QoSHistoryPolicy, QoSProfile

from driver_vitals.ros.messages import message_type
from driver_vitals.wiring.topics import TOPICS

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.graph import Graph, running_graph
from support.seat_feed import RATE_HZ, SeatFeed, simulated_samples
from support.serial_port import SerialPort

__all__ = ["RATE_HZ", "Graph", "SeatFeed", "SerialPort", "running_graph", "simulated_samples"]

Arrivals = list[tuple[Any, dict[str, int]]]
# No source waits for the probe, so its queue must hold whatever it falls behind by.
KEEP_ALL = QoSProfile(history=QoSHistoryPolicy.KEEP_ALL)


def watch(graph: Graph, topic: str) -> Arrivals:
    """A list that fills with the topic's messages, each with its DDS timestamps."""
    arrivals: Arrivals = []
    kind = message_type(TOPICS[topic])
    graph.node.create_subscription(kind, topic, lambda m, i: arrivals.append((m, i)), KEEP_ALL)
    return arrivals
