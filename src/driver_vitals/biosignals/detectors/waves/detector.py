"""What the ECG and pulse wave detectors share: would a beat be visible now, and does one come?"""

from collections import deque
from math import inf, nan
from typing import ClassVar

import numpy as np

from driver_vitals.biosignals.detectors.interface import (
    TICK,
    WAVE_STRIDE,
    DetectedBeat,
    Detector,
    Roles,
    View,
)
from driver_vitals.biosignals.detectors.waves.beats import DOUBTFUL, BeatPicker
from driver_vitals.biosignals.detectors.waves.trace import BAND, LENGTH, WAVE, append, survey
from driver_vitals.biosignals.detectors.waves.tuning import Tuning
from driver_vitals.biosignals.events import TICK_S, SourceState
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.core.signals import Floats

SETTLING_S = 1.0  # of the filters, at the start
FLAT_S = 1.0  # beyond the resampler's half second; a coarse signal rests that long between beats
SATURATED_S = 0.35  # within two ticks; less is the tip of a beat
JOLT_SWING = 3.0  # times the learned beat's swing: motion, a flush, or an electrode that lets go
LONGEST_INTERVAL_S = 3.0
SILENT_AFTER_S = 2.0
TAIL_S = 0.9  # a beat's own T wave or dicrotic wave ends within this, counted in whole ticks
PROVEN_WITHIN_S = 4.0  # a sure silence begins this soon after a sound pulse
FOLLOWED_SHARE, FOLLOWED_S = 0.35, 15.0  # artefacts may look sound, but only for a few beats
CALM_BEFORE_S = 1.0  # and no disturbance came from this long before it


class WaveDetector(Detector):
    """Works once a tick on one channel. A subclass filters it and places each beat."""

    TUNING: ClassVar[Tuning]

    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self.trace = np.zeros((BAND + 1, LENGTH))
        self.picker = BeatPicker(self.TUNING)
        self.time_s = 0.0
        self.off_s = self.jolt_s = self.sound_s = -inf  # when each was last so
        self.followed = 0.0  # the share of the last seconds with a sound pulse
        self._values, self._faults = np.zeros(TICK), np.zeros(TICK, np.uint8)
        self._level, self._filled = np.zeros(1), 0
        self._reach = round(self.TUNING.reach_s * RATE_HZ)
        self._wait = max(self._reach, round(self.TUNING.shape_s[1] * RATE_HZ) + 5)
        self._loud_s = self._flat_s = 0.0
        self._loudness = deque([0.0], round(SILENT_AFTER_S / TICK_S))
        self._beat_at, self._clipped = -inf, 0
        self._state, self._since_s = SourceState.SEARCHING, 0.0

    def filter_tick(self) -> None:
        """Fill the last tick of the trace's other rows from `RAW`."""
        raise NotImplementedError

    def place(self, at: int) -> float:
        """The index in the trace of the beat whose feature peaks at `at`, free of filter delay."""
        raise NotImplementedError

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> list[DetectedBeat]:
        filled = self._filled + stop - start
        self._values[self._filled : filled] = values[0, start:stop]
        self._faults[self._filled : filled] = faults[0, start:stop]
        self._filled = filled % TICK
        return self._process_tick() if filled == TICK else []

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        return self.view(), self.trace[WAVE, -TICK::WAVE_STRIDE].copy()

    def view(self) -> View:
        now_s, picker = self.time_s, self.picker
        last, is_locked = picker.last, picker.height > 0
        quiet_from_s = last.time_s if self._loud_s - last.time_s < TAIL_S else self._loud_s
        is_due = now_s - last.time_s < max(SILENT_AFTER_S, 1.5 * picker.interval_s) + 2 * TICK_S
        is_visible = False
        if now_s == self.off_s:
            state = SourceState.OFF
        elif not is_locked:
            state = SourceState.SEARCHING
        elif now_s - quiet_from_s >= SILENT_AFTER_S + TICK_S:
            state, is_visible = SourceState.SILENT, self.is_proven(quiet_from_s)
        elif picker.is_sound and is_due and last.time_s > self.off_s:
            state, is_visible = SourceState.PULSE, True
        else:
            state = SourceState.UNCLEAR
        if state in (SourceState.PULSE, SourceState.UNCLEAR, SourceState.OFF) and self.may_learn():
            self.followed += ((state is SourceState.PULSE) - self.followed) * TICK_S / FOLLOWED_S
        if state is not self._state:
            self._state, self._since_s = state, now_s - TICK_S
        since_s = quiet_from_s if state is SourceState.SILENT else self._since_s
        quality = last.quality if state is SourceState.PULSE else 0.0
        levels = picker.noise / picker.height, max(self._loudness) / picker.height
        return View(quality, *levels, is_locked, is_visible, 0.0, state, now_s - since_s)

    def is_proven(self, quiet_from_s: float) -> bool:
        """Whether a sound pulse ended with nothing else to explain it."""
        return (
            self.followed >= FOLLOWED_SHARE
            and quiet_from_s - self.sound_s < PROVEN_WITHIN_S
            and max(self.off_s, self.jolt_s) < quiet_from_s - CALM_BEFORE_S
        )

    def may_learn(self) -> bool:
        return True

    def _process_tick(self) -> list[DetectedBeat]:
        self.time_s = now_s = self.time_s + TICK_S
        missing, flat, clipped = append(self.trace, self._values, self._faults, self._level)
        self.filter_tick()
        first, second, loudness, swing = survey(self.trace, self._reach, self._wait)
        self._loudness.append(loudness)
        self._flat_s = self._flat_s + TICK_S if flat == TICK else 0.0
        # A slow pulse wave may rest on its lowest value; a rail is reached with a swing.
        clipped_s, self._clipped = (self._clipped + clipped) / RATE_HZ, clipped
        is_saturated = clipped_s > SATURATED_S and not swing < self.picker.swing
        if missing or self._flat_s >= FLAT_S or is_saturated:
            self.off_s = self._loud_s = now_s
        if swing > JOLT_SWING * self.picker.swing:
            self.jolt_s = now_s
        if not loudness < self.TUNING.quiet_size * self.picker.height:
            self._loud_s = now_s
        if now_s <= SETTLING_S or now_s == self.off_s:
            return []
        return [beat for at in (first, second) if at >= 0 and (beat := self._judge(at))]

    def _judge(self, at: int) -> DetectedBeat | None:
        picker, origin = self.picker, self.time_s * RATE_HZ - LENGTH
        previous = picker.last
        peak = picker.process(self.trace, at, (origin + at) / RATE_HZ, self.may_learn())
        if peak is None:
            return None
        beat_at = origin + self.place(at)
        interval_s, self._beat_at = (beat_at - self._beat_at) / RATE_HZ, beat_at
        if not 0 < interval_s < LONGEST_INTERVAL_S or self.off_s > previous.time_s:
            interval_s = nan
        if picker.is_sound:
            self.sound_s = peak.time_s
        # Among noise, a peak that happens to repeat is no sure beat.
        quality = peak.quality if picker.is_sound else DOUBTFUL
        return DetectedBeat(beat_at, interval_s, quality, peak.height / picker.height)
