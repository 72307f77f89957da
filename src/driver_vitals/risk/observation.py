"""What every rule is told at each tick."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf, nan
from statistics import median

from driver_vitals.biosignals.events import Beat, Contact, Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.back_contact import BackContact
from driver_vitals.risk.events import Cause
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    DOUBTFUL_QUALITY,
    FULL_STRENGTH,
    JOLT_LEVEL,
    LOOSE_BEATS,
    LOOSENED,
)
from driver_vitals.vascular.events import VascularBeat


@dataclass(frozen=True, slots=True)
class Forecast:
    """The chance of low blood pressure within the horizon. NaN means unknown."""

    probability: float = nan
    threshold: float = nan
    horizon_s: float = nan


@dataclass(slots=True)
class Observation:
    """One tick's vitals, and what else is known at that moment. Rules only read it."""

    vitals: Vitals
    step_s: float  # the time that this tick vouches for; 0 after a gap
    pressures: Sequence[BloodPressure] = ()  # of the tick's beats
    vascular: Sequence[VascularBeat] = ()  # received since the previous tick
    seated: bool | None = None  # None where the vehicle does not say
    steering: bool | None = None
    unwatched: bool = False  # ticks were skipped before this one, or the seat is empty
    forecast: Forecast = Forecast()
    anomaly: Finding | None = None  # a lasting departure from the driver's baseline
    drowsiness: float = nan  # the index, 0 to 1
    # `Observer` fills these in.
    disturbed: bool = False  # the driver moved or is off the seat, or samples are missing
    shifted: bool = False  # the size of a healthy pulse may have changed
    breathing_kept: bool = False  # at a sure beat: the sensor shows breathing, at its usual size
    silent_s: float = inf  # since the last sure beat
    strength: float = nan  # the median of the last seconds' sure beats
    time_s: float = field(init=False)
    sure_beats: list[Beat] = field(init=False)  # the tick's beats, without the doubtful ones

    def __post_init__(self) -> None:
        self.time_s = self.vitals.time_s
        self.sure_beats = [beat for beat in self.vitals.beats if beat.quality >= DOUBTFUL_QUALITY]


class Observer:
    """Works out, once for all rules, what takes more than one tick to know."""

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self._contact = BackContact()
        self._recent: deque[Beat] = deque()
        self._loose_beats = 0
        self._heard_s, self._strength = -inf, nan

    def process(self, seen: Observation, found_before: Sequence[Finding]) -> None:
        """Complete `seen`, given what the rules found at the previous tick."""
        signal = seen.vitals.signal
        self._contact.process(seen.vitals)
        is_collapsed = any(found.cause is Cause.PULSE_COLLAPSING for found in found_before)
        jolts = [self._shifts(beat, is_collapsed) for beat in seen.vitals.beats]
        seen.disturbed = signal.movement or signal.missing or signal.contact == Contact.ABSENT
        seen.shifted = seen.disturbed or signal.noise_level > JOLT_LEVEL or any(jolts)
        seen.shifted |= not signal.locked
        seen.breathing_kept = bool(seen.sure_beats) and self._contact.is_kept(LOOSENED)
        if seen.unwatched:
            self._forget()
        for beat in seen.sure_beats:
            self._add(beat)
        if seen.shifted:
            self._forget()
        seen.silent_s, seen.strength = seen.time_s - self._heard_s, self._strength

    def _shifts(self, beat: Beat, is_collapsed: bool) -> bool:
        if beat.strength < FULL_STRENGTH and not is_collapsed:
            self._loose_beats += self._contact.is_under(LOOSENED)
        else:
            self._loose_beats = 0
        if beat.strength > JOLT_LEVEL or self._loose_beats >= LOOSE_BEATS:
            self._loose_beats = 0
            return True
        return False

    def _add(self, beat: Beat) -> None:
        self._heard_s = beat.time_s
        if beat.strength > 0 and beat.amplitude > 0:
            self._recent.append(beat)
            while self._recent[0].time_s < beat.time_s - self._window_s:
                self._recent.popleft()
            self._strength = median([recent.strength for recent in self._recent])

    def _forget(self) -> None:
        self._recent.clear()
        self._strength = nan
