"""Joins each tick's vitals, its sources and the pressures of its beats, which travel apart."""

from collections import deque
from dataclasses import replace

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.pressure.events import BloodPressure

# Short of the responder's watchdog: a dead estimator must not delay an alert into a fault.
MAX_WAIT_S = 0.2
KEPT_PRESSURES = KEPT_SOURCES = 1000
SOURCES_HELD_S = 1.0  # of signal time; after that, the seat is alone again

Pair = tuple[Vitals, list[BloodPressure]]


class PressurePairing:
    """Makes the live result independent of which message arrives first."""

    def __init__(self) -> None:
        self.estimator_alive = True
        self._waiting: deque[Vitals] = deque()
        self._pressures: dict[tuple[int, float], BloodPressure] = {}
        self._sources: dict[float, PulseSources] = {}
        self._last_sources: PulseSources | None = None
        self._expects_sources = False
        self._progress_s = 0.0

    def add_vitals(self, vitals: Vitals, now_s: float) -> list[Pair]:
        if not self._waiting:
            self._progress_s = now_s
        self._waiting.append(vitals)
        return self.ready(now_s)

    def add_pressure(self, pressure: BloodPressure, now_s: float) -> list[Pair]:
        self.estimator_alive = True
        self._pressures[pressure.beat_index, pressure.time_s] = pressure
        if len(self._pressures) > KEPT_PRESSURES:
            del self._pressures[next(iter(self._pressures))]
        return self.ready(now_s)

    def add_sources(self, sources: PulseSources, now_s: float) -> list[Pair]:
        self._expects_sources = True
        self._sources[sources.time_s] = sources
        if len(self._sources) > KEPT_SOURCES:
            del self._sources[next(iter(self._sources))]
        return self.ready(now_s)

    def take_sources(self, vitals: Vitals) -> PulseSources | None:
        """The sources of a tick that is ready. Where they were lost, the last ones stand in."""
        if sources := self._sources.pop(vitals.time_s, None):
            self._last_sources = sources
            return sources
        last = self._last_sources
        if last is None or not 0 < vitals.time_s - last.time_s <= SOURCES_HELD_S:
            return None
        held = tuple(replace(source, beats=()) for source in last.sources)
        return replace(last, time_s=vitals.time_s, sources=held)

    def ready(self, now_s: float) -> list[Pair]:
        """The ticks that are complete or have waited long enough. `now_s` is a steady time."""
        pairs = []
        while self._waiting:
            if self._expects_sources and self._waiting[0].time_s not in self._sources:
                if now_s - self._progress_s < MAX_WAIT_S:
                    break
                self._expects_sources = False
            keys = [(beat.index, beat.time_s) for beat in self._waiting[0].beats]
            if self.estimator_alive and not all(key in self._pressures for key in keys):
                if now_s - self._progress_s < MAX_WAIT_S:
                    break
                self.estimator_alive = False
            found = [self._pressures.pop(key) for key in keys if key in self._pressures]
            pairs.append((self._waiting.popleft(), found))
            self._progress_s = now_s
        return pairs
