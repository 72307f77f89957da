"""The latest event of each topic, for as long as it may be shown as current."""

import math
import threading
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np

from driver_vitals.dashboard.trace import Trace, WaveTail

# Longer than the slowest heartbeat, 1 s; with the page's own step, well within 2 s.
HEARTBEAT_LIFE_S = 1.5
BEAT_LIFE_S = 2.0  # the page loses one of the server's pauses from it


@dataclass(frozen=True)
class Life:
    """How long an event counts as current, and the heartbeat without which it does not."""

    seconds: float
    heartbeat: str = ""


LIVES = {
    "vitals": Life(HEARTBEAT_LIFE_S),
    "alert": Life(HEARTBEAT_LIFE_S),
    "response": Life(HEARTBEAT_LIFE_S),
    "blood_pressure": Life(BEAT_LIFE_S, "vitals"),
    "risk": Life(30.0, "alert"),
    "vascular": Life(BEAT_LIFE_S),
    "check": Life(HEARTBEAT_LIFE_S, "response"),
    "driving": Life(HEARTBEAT_LIFE_S),
    "pulse_sources": Life(HEARTBEAT_LIFE_S),
    "pressure_wave": Life(HEARTBEAT_LIFE_S, "blood_pressure"),
    # Once a second, or once in a beat list's longest interval.
    "drowsiness": Life(3.0, "alert"),
    "known_condition": Life(3.0, "alert"),
}
_NOT_SENT = ("wave", "beats", "pressure_mmhg")  # the traces hold them
_BREATHING_TAIL = 32.0, 4.0  # seconds kept, and points a second
_PRESSURE_TAIL = 8.0, 50.0


class Board:
    """The node posts and the server reads, each from its own thread, with a steady clock's time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: dict[str, tuple[Any, float]] = {}
        self._start_traces()

    def post(self, topic: str, event: Any, now_s: float) -> None:
        with self._lock:
            if self._starts_anew(topic, event, now_s):
                self._forget_what_follows(topic)
            self._latest[topic] = event, now_s + LIVES[topic].seconds
            if topic == "vitals":
                self._trace.add(event)
                self._breathing.add(event.wave.time_s, event.wave.rate_hz, event.wave.breathing)
            elif topic == "pressure_wave":
                self._pressure.add(event.time_s, event.rate_hz, event.pressure_mmhg)

    def snapshot(self, now_s: float) -> dict[str, Any]:
        """Each current event as JSON data, with the time `life_s` for which it stays current."""
        with self._lock:
            parts = {
                topic: {**plain(event), "life_s": life_s}
                for topic, (event, _) in self._latest.items()
                if (life_s := self._ends_s(topic) - now_s) > 0
            }
            if "vitals" in parts:
                parts["vitals"]["trace"] = plain(self._trace.view())
                parts["vitals"]["breathing_trace"] = plain(self._breathing.view())
            if "pressure_wave" in parts:
                parts["pressure_wave"]["trace"] = plain(self._pressure.view())
        return parts

    def _ends_s(self, topic: str) -> float:
        if topic not in self._latest:
            return -math.inf
        ends_s, heartbeat = self._latest[topic][1], LIVES[topic].heartbeat
        return min(ends_s, self._ends_s(heartbeat)) if heartbeat else ends_s

    def _starts_anew(self, topic: str, event: Any, now_s: float) -> bool:
        if topic not in self._latest or not hasattr(event, "time_s"):
            return False
        previous, ends_s = self._latest[topic]
        return bool(event.time_s < previous.time_s or now_s > ends_s)

    def _forget_what_follows(self, heartbeat: str) -> None:
        for topic, life in LIVES.items():
            if life.heartbeat == heartbeat:
                self._latest.pop(topic, None)
        if heartbeat == "vitals":
            self._start_traces()

    def _start_traces(self) -> None:
        self._trace = Trace()
        self._breathing, self._pressure = WaveTail(*_BREATHING_TAIL), WaveTail(*_PRESSURE_TAIL)


def plain(value: Any) -> Any:
    """JSON data: an enumeration becomes its name, and an unknown number null."""
    if is_dataclass(value):
        names = (item.name for item in fields(value) if item.name not in _NOT_SENT)
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        return [item if math.isfinite(item) else None for item in value.tolist()]
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    if isinstance(value, Enum):
        return value.name.lower()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
