"""Tells beats from other peaks, and sure beats from doubtful ones."""

from collections import deque
from math import exp, inf, nan
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.detectors.waves.trace import FEATURE, background, compare, roughness
from driver_vitals.biosignals.detectors.waves.tuning import Tuning
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.signals import Floats

KEPT_BEATS = 12  # enough to hold a second shape, such as an ectopic beat's, twice
LEVEL_BEATS = 8
LEVEL_DECAY_S = 1.5  # once a beat is overdue, the threshold sinks like this
OVERDUE = 1.3  # usual intervals
SOUND_BEATS, SOUND_SURE = 5, 4  # a pulse is sound while this many of the last beats are sure
LEARNED_BEATS = 20
# After this long a silence, smaller beats of the learned shape are taken: the gain has changed.
RESIZE_AFTER_S, RESIZED_LIKENESS, RESIZED_CLEAR = 8.0, 0.95, 4.0
ECHO_LIKENESS, TAKES_OVER = 0.8, 2.0  # a peak this much higher is a beat, however soon it comes
DOUBTFUL = 0.3  # the quality of a beat that is not sure


class Peak(NamedTuple):
    time_s: float
    height: float
    swing: float  # of the wave
    quality: float


class BeatPicker:
    """A sure beat stands clear of the background and repeats two earlier ones. Noise does not."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._before = round(tuning.shape_s[0] * RATE_HZ)
        width = round(sum(tuning.shape_s) * RATE_HZ)
        self._shapes, self._shape = np.zeros((KEPT_BEATS, width)), np.zeros(width)
        self._heights, self._likeness = [0.0] * KEPT_BEATS, np.zeros(KEPT_BEATS)
        self._count = 0
        self._recent: deque[Peak] = deque(maxlen=LEVEL_BEATS)
        self._learned: deque[Peak] = deque(maxlen=LEARNED_BEATS)
        self._level = 0.0
        self.last = Peak(-inf, 0.0, 0.0, 0.0)
        self.interval_s = 1.0  # the usual one
        self.is_sound = False  # as of the last beat
        self.height = self.swing = nan  # of the learned beat
        self.noise = nan  # the background at the last beat

    def process(self, trace: Floats, at: int, time_s: float, may_learn: bool) -> Peak | None:
        """Judge the peak at index `at` of the trace."""
        tuning, last, height = self._tuning, self.last, trace.item(FEATURE, at)
        gap_s = time_s - last.time_s
        if gap_s < tuning.echo_s and height < tuning.echo_size * min(last.height, 2 * self._level):
            return None
        level = self._level or trace[FEATURE].max()
        if self._recent:
            level *= exp(-max(gap_s - OVERDUE * self.interval_s, 0.0) / LEVEL_DECAY_S)
        is_small = height < tuning.quiet_size * self.height
        if height < tuning.least_size * level or (is_small and gap_s < RESIZE_AFTER_S):
            return None
        swing = compare(trace, at - self._before, self._shapes, self._shape, self._likeness)
        self.noise = background(trace)
        # Only a fast rhythm brings the same shape again so soon. Else this is a T wave, or the
        # second of a pacemaker's two spikes.
        is_new = self._likeness[(self._count - 1) % KEPT_BEATS] < ECHO_LIKENESS
        if gap_s < tuning.refractory_s and is_new and height < TAKES_OVER * last.height:
            return None
        if height < min(tuning.clear * self.noise, tuning.least_size * self._level):
            return None  # the threshold has sunk into the noise
        if is_small:
            if self._likeness.max() < RESIZED_LIKENESS or height < RESIZED_CLEAR * self.noise:
                return None
            self._learned.clear()
            self.height = self.swing = nan
        is_smooth = not tuning.smooth or height > tuning.smooth * roughness(trace, at)
        peak = Peak(time_s, height, swing, self._quality(height) if is_smooth else DOUBTFUL)
        self._remember(peak, may_learn)
        return peak

    def _quality(self, height: float) -> float:
        tuning = self._tuning
        low, high = height / tuning.size_ratio, height * tuning.size_ratio
        pairs = zip(self._likeness.tolist(), self._heights, strict=True)
        second = sorted([0.0, 0.0] + [alike for alike, size in pairs if low < size < high])[-2]
        if second < tuning.alike or height < tuning.clear * self.noise:
            return DOUBTFUL
        return min(0.5 + 0.5 * (second - tuning.alike) / (1 - tuning.alike), 1.0)

    def _remember(self, peak: Peak, may_learn: bool) -> None:
        row, recent = self._count % KEPT_BEATS, self._recent
        self._shapes[row], self._heights[row] = self._shape, peak.height
        self._count += 1
        recent.append(peak)
        self.last = peak
        # Low in the order, so that large ectopic beats and artefacts do not hide the others.
        self._level = sorted([beat.height for beat in recent])[len(recent) // 3]
        latest = list(recent)[-SOUND_BEATS:]
        if len(latest) > 1:
            self.interval_s = min((peak.time_s - latest[0].time_s) / (len(latest) - 1), 2.0)
        self.is_sound = sum([beat.quality > DOUBTFUL for beat in latest]) >= SOUND_SURE
        if self.is_sound and may_learn and peak.quality > DOUBTFUL:
            learned = self._learned
            learned.append(peak)
            self.height = sorted([beat.height for beat in learned])[len(learned) // 3]
            self.swing = sorted([beat.swing for beat in learned])[2 * len(learned) // 3]
