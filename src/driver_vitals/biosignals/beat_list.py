"""Turns a list of beat times, with no signal behind it, into the extractor's events."""

from math import floor, inf, nan

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.events import Beat, PulseWave, SignalQuality, Vitals
from driver_vitals.biosignals.measures.trend import Trends
from driver_vitals.biosignals.measures.variability import Rhythm
from driver_vitals.biosignals.measures.worn import Worn
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats

LIST_TICK_S = 1.0
GAP_S = 3.0  # a longer interval, under 20 bpm, is a dropout of the recording
GAP_TICKS_S = 60.0  # a gap is ticked through for this long, then skipped
DOUBTFUL = 0.4  # the quality of a beat that may not be the heart's next one

Flags = NDArray[np.bool_]

# Nothing shows whether a pulse would be visible, so a silence can never count as a lost pulse.
_PRESENT = SignalQuality(quality=1.0, locked=True, beats_only=True)
_MISSING = SignalQuality(locked=True, missing=True, beats_only=True)
_NO_WAVE = PulseWave()


class BeatListExtractor:
    """Gives each beat at once, and `Vitals` each second from the first beat to the last."""

    def __init__(self) -> None:
        self._rhythm = Rhythm()
        self._trends, self._worn = Trends(), Worn()
        self._last_beat_s = -inf
        self._next_tick_s = -inf
        self._count = 0
        self._pending: tuple[Beat, ...] = ()

    def process(self, times_s: Floats, after_gap: Flags | None = None) -> list[Beat | Vitals]:
        """Take the next beat times, in order. A repeated time counts once.

        `after_gap` marks the beats before which others were left out.
        """
        times_s = np.asarray(times_s, float)
        if (
            not np.isfinite(times_s).all()
            or (np.diff(times_s, prepend=self._last_beat_s) < 0).any()
        ):
            raise InputError("beat times must be finite and in rising order")
        events: list[Beat | Vitals] = []
        gaps = np.zeros(len(times_s), bool) if after_gap is None else np.asarray(after_gap, bool)
        if gaps.shape != times_s.shape:
            raise InputError(f"after_gap has {gaps.size} marks for {times_s.size} beats")
        for time_s, is_after_gap in zip(times_s.tolist(), gaps.tolist(), strict=True):
            interval_s = time_s - self._last_beat_s
            if interval_s == 0:
                continue
            until_s = min(time_s, self._last_beat_s + GAP_TICKS_S)
            while self._next_tick_s < until_s:
                events.append(self._tick())
            if until_s < time_s:
                self._next_tick_s = (floor(time_s / LIST_TICK_S) + 1) * LIST_TICK_S
            if is_after_gap or interval_s > GAP_S:
                interval_s = nan
            # A marked gap is doubtful too, so that no rule takes it for a slow beat.
            is_sure = self._worn.process(time_s, interval_s) and not is_after_gap
            beat = Beat(time_s, self._count, interval_s, 1.0 if is_sure else DOUBTFUL)
            self._rhythm.add(beat)
            self._pending += (beat,)
            self._count += 1
            self._last_beat_s = time_s
            events.append(beat)
        return events

    def _tick(self) -> Vitals:
        time_s, beats = self._next_tick_s, self._pending
        self._next_tick_s, self._pending = time_s + LIST_TICK_S, ()
        if time_s - self._last_beat_s > GAP_S:
            signal, heart_rate_bpm = _MISSING, nan
        else:
            signal, heart_rate_bpm = _PRESENT, self._rhythm.heart_rate_bpm(time_s)
        variability = self._rhythm.variability(time_s)
        trend = self._trends.process(time_s, signal, None, heart_rate_bpm)
        return Vitals(time_s, signal, beats, _NO_WAVE, heart_rate_bpm, nan, variability, trend)
