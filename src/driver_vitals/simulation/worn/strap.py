"""A heart rate strap: once a second, the intervals between the R peaks that it has found."""

from collections import deque
from collections.abc import Sequence
from math import nan

import numpy as np

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import Event, Rhythm, surroundings_at
from driver_vitals.simulation.worn.ecg import PRE_EJECTION_S, motion

PERIOD_S = 1.0
TICKS_PER_S = 1024  # the unit of intervals in Bluetooth's heart rate profile
ERROR_CHANCE, MOVING_ERROR_CHANCE = 0.002, 0.15  # that a beat is missed, and that one is invented
FIBRILLATION_CHANCE = 0.15  # that a cycle of fibrillation is taken for a beat
LONGEST_INTERVAL_S = 3.0  # after a longer silence the strap starts afresh
HOLDING_S = 10.0  # it shows its last rate for this long
RATE_INTERVALS = 8


class Strap:
    """It senses the ECG, so it goes on where that does and no blood moves."""

    def __init__(self, events: Sequence[Event] = (), seed: int = 0) -> None:
        self._events = events
        self._random = random_for(seed, "strap")
        self._peaks_s: deque[float] = deque()
        self._recent_s: deque[float] = deque(maxlen=RATE_INTERVALS)
        self._last_peak_s = self._last_interval_at_s = -np.inf
        self._sent = 0

    def add(self, time_s: float, interval_s: float, rhythm: Rhythm = Rhythm.SINUS) -> None:
        """Announce a cycle that starts at `time_s`, before the readings reach it."""
        peak_s = time_s - PRE_EJECTION_S
        body = surroundings_at(self._events, np.array([peak_s]))
        missed, invented, place = self._random.random(3)
        if body.taken_off.get("strap", False) or peak_s < 0:
            return
        moving_chance = MOVING_ERROR_CHANCE * min(motion(body)[0], 2)
        if rhythm is Rhythm.FIBRILLATION:
            invented_chance = FIBRILLATION_CHANCE + moving_chance
        else:
            invented_chance = ERROR_CHANCE + moving_chance
        if rhythm in (Rhythm.SINUS, Rhythm.TACHYCARDIA) and missed > invented_chance:
            self._peaks_s.append(peak_s)
        if invented < invented_chance:
            self._peaks_s.append(peak_s + (0.3 + 0.4 * place) * interval_s)

    def until(self, end_s: float) -> tuple[StrapReading, ...]:
        """The readings before `end_s` that have not been given yet."""
        readings = []
        while (time_s := (self._sent + 1) * PERIOD_S) < end_s:
            self._sent += 1
            intervals_s = self._intervals_s(time_s)
            is_off = surroundings_at(self._events, np.array([time_s])).taken_off.get("strap", False)
            has_rate = not is_off and time_s - self._last_interval_at_s < HOLDING_S
            rate_bpm = float(round(60 / np.mean(self._recent_s))) if has_rate else nan
            contact = Contact.ABSENT if is_off else Contact.PRESENT
            readings.append(StrapReading(time_s, np.array(intervals_s), contact, rate_bpm))
        return tuple(readings)

    def _intervals_s(self, time_s: float) -> list[float]:
        intervals_s = []
        while self._peaks_s and self._peaks_s[0] <= time_s:
            peak_s = round(self._peaks_s.popleft() * TICKS_PER_S) / TICKS_PER_S
            if peak_s - self._last_peak_s <= LONGEST_INTERVAL_S:
                intervals_s.append(peak_s - self._last_peak_s)
                self._last_interval_at_s = peak_s
            self._last_peak_s = peak_s
        self._recent_s.extend(intervals_s)
        return intervals_s
