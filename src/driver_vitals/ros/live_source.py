"""What the nodes that read a real sensor share."""

import time
from collections.abc import Mapping
from typing import Any

from driver_vitals.core.signals import SignalBlock
from driver_vitals.ros.gate import GateSettings, StartGate
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode
from driver_vitals.sensor.clock import SampleClock

# Events are kept this long at most for nodes that are still starting.
LONGEST_HOLD_S = 10.0


class LiveSource:
    """Stamps and publishes a sensor's events, and words its health."""

    def __init__(self, node: StageNode, topic: str) -> None:
        self._node = node
        self._publish = node.output(topic)
        self._gate = StartGate(node, node.declare(GateSettings))
        self._clock = SampleClock()
        self._hold_until_s = time.monotonic() + LONGEST_HOLD_S
        self._held: list[Any] = []
        self._reported_lost = 0
        self.described = ""

    def send_blocks(self, blocks: list[SignalBlock], arrival_s: float) -> None:
        """`blocks`, which may be none, had arrived by the steady time `arrival_s`."""
        if blocks:
            self.set_origin(blocks[-1].end_s, self._clock.stamp_s(blocks[-1].end_s, arrival_s))
        self.send(blocks)

    def set_origin(self, time_s: float, steady_s: float) -> None:
        """The stream's `time_s` was the steady time `steady_s`."""
        since_origin_s = time_s + time.monotonic() - steady_s
        self._node.origin_ns = self._node.now_ns() - round(since_origin_s * NS_PER_S)

    def send(self, events: list[Any]) -> None:
        self._held += events
        if not self._gate.awaited or time.monotonic() > self._hold_until_s:
            for event in self._held:
                self._publish(event)
            self._held.clear()

    def describe(self, text: str) -> None:
        """Log what is being read, whenever that changes."""
        if text != self.described:
            self.described = text
            self._node.get_logger().info(f"reading {text}")

    def health(self, problem: str, lost_samples: int, values: Mapping[str, object]) -> Health:
        drift_ppm = round(self._clock.drift * 1e6)
        values = {"lost_samples": lost_samples, **values, "drift_ppm": drift_ppm}
        values["reading"] = self.described
        is_losing, self._reported_lost = lost_samples > self._reported_lost, lost_samples
        if problem:
            return Health(ERROR, problem, values)
        return (
            Health(WARN, "losing samples", values) if is_losing else Health(OK, "reading", values)
        )
