"""What pulse sources send, and what is reported about each. NaN means unknown."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import nan

import numpy as np

from driver_vitals.biosignals.events import Beat, Contact, SignalQuality
from driver_vitals.biosignals.events import SourceState as SourceState
from driver_vitals.core.signals import Floats

SEAT, STRAP = "seat", "strap"  # names of sources; the others bear their channel's


class SourceKind(IntEnum):
    SEAT = 0
    ECG = 1
    PPG = 2
    PRESSURE = 3
    STRAP = 4

    @property
    def is_electrical(self) -> bool:
        """Such a source shows that the heart is excited, not that blood moves."""
        return self in (SourceKind.ECG, SourceKind.STRAP)


@dataclass(frozen=True, slots=True, eq=False)
class StrapReading:
    """One notification of a heart rate strap."""

    time_s: float  # when it arrived; a step back means a new stream
    intervals_s: Floats = field(default_factory=lambda: np.empty(0))  # new ones, oldest first
    contact: Contact = Contact.UNKNOWN  # with the skin
    heart_rate_bpm: float = nan  # the strap's own figure, which it holds for a while after a beat


@dataclass(frozen=True, slots=True)
class PulseSource:
    """One source at one tick."""

    name: str
    kind: SourceKind
    state: SourceState = SourceState.SEARCHING
    state_s: float = 0.0  # how long the signal has looked like this
    heart_rate_bpm: float = nan
    since_last_beat_s: float = nan
    signal: SignalQuality = field(default_factory=SignalQuality)
    beats: tuple[Beat, ...] = ()  # found since the previous tick


@dataclass(frozen=True, slots=True)
class PulseSources:
    """Every source at one tick. It precedes that tick's `Vitals`, unless the seat is alone."""

    time_s: float
    sources: tuple[PulseSource, ...] = ()
    best: str = ""  # the source of the heart rate and its variability
    arrival_time_s: float = nan  # from the R peak to the pulse; the median of the last beats
    arrival_source: str = ""  # the source of that pulse
