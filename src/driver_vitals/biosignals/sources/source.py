"""What fusion asks of a source, whatever its kind."""

from collections import deque
from math import inf, nan
from statistics import median
from typing import NamedTuple

from driver_vitals.biosignals.events import Beat, SignalQuality
from driver_vitals.biosignals.measures.variability import (
    DOUBTFUL_QUALITY,
    RATE_STALE_S,
    RATE_WINDOW_S,
)
from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.core.signals import Floats

LATE_S = 1.5  # a source may lag this far behind the tick; beyond it, it is off
RATE_BEATS = 7


class Look(NamedTuple):
    """What a source shows by itself, before the others are heard."""

    state: SourceState
    state_s: float
    signal: SignalQuality
    beats: tuple[Beat, ...] = ()
    rate_bpm: float = nan  # where the beats do not give it
    wave: Floats | None = None


NO_DATA = SignalQuality(missing=True)


class Source:
    """Is given its data ahead, and is then asked tick by tick."""

    def __init__(self, name: str, kind: SourceKind) -> None:
        self.name, self.kind = name, kind
        self.reached_s = -inf  # its data go this far
        self.sure: deque[Beat] = deque(maxlen=RATE_BEATS)  # the last sure beats
        self.look = Look(SourceState.SEARCHING, 0.0, SignalQuality())
        self.last_rate_bpm = nan  # as of the last of them
        self._since_s = nan

    @property
    def next_s(self) -> float:
        """The time of the earliest data that wait, or infinity."""
        raise NotImplementedError

    def look_at(self, time_s: float) -> Look:
        """Use up the data until `time_s`."""
        raise NotImplementedError

    def advance(self, time_s: float) -> None:
        self.look = self.look_at(time_s)
        for beat in self.look.beats:
            if beat.quality >= DOUBTFUL_QUALITY:
                self.sure.append(beat)
                start_s = beat.time_s - RATE_WINDOW_S
                known = [x.interval_s for x in self.sure if x.time_s > start_s and x.interval_s > 0]
                self.last_rate_bpm = 60 / median(known) if known else nan

    @property
    def beat_s(self) -> float:
        """The time of the last sure beat."""
        return self.sure[-1].time_s if self.sure else -inf

    def rate_bpm(self, time_s: float) -> float:
        if self.look.rate_bpm > 0 or time_s - self.beat_s > RATE_STALE_S:
            return self.look.rate_bpm
        return self.last_rate_bpm

    def lasted_s(self, state: SourceState, time_s: float) -> float:
        """For how long `state` has held, given that it holds at `time_s`."""
        if state is not self.look.state or not self._since_s <= time_s:
            self._since_s = time_s
        return time_s - self._since_s
