"""Weighs whether the pulse has ended or is only hidden, by the network `models/pulse_ended.md`."""

import math
from collections import deque

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK
from driver_vitals.biosignals.detectors.vibration.follower import Follower, TrackedBeat
from driver_vitals.biosignals.detectors.vibration.network import shipped_network
from driver_vitals.biosignals.detectors.vibration.tuning import (
    BEFORE_SILENCE,
    BELIEVED_QUALITY,
    CALM_BEFORE_SILENCE,
    STEADY_TICKS,
    WEIGHED_SILENCE,
    WEIGHING_STEP,
)
from driver_vitals.biosignals.resampling import RATE_HZ


class Silence:
    """The time since the last beat that was beyond doubt. Times are in samples."""

    def __init__(self) -> None:
        self._beats: deque[TrackedBeat] = deque(maxlen=64)
        self._steadiness, self._ticks, self._doubtful_beats = 0.0, 0, 0
        self.last = -math.inf
        self.llr = math.nan  # that the pulse has ended; NaN where the network has no say
        self.traits: dict[str, float] = {}  # of this tick, if it was weighed

    def add(self, beat: TrackedBeat) -> None:
        if beat.quality < BELIEVED_QUALITY:
            self._doubtful_beats += 1
            return
        self._beats.append(beat)
        self.last, self._doubtful_beats, self.llr = beat.at, 0, math.nan

    def process(self, now: int, is_beating: bool, moved: float) -> bool:
        """Take a tick. Returns whether it is time to `weigh`."""
        self.traits = {}
        is_weighed = WEIGHED_SILENCE[0] <= now - self.last <= WEIGHED_SILENCE[1]
        if not is_weighed:
            self._ticks = min(self._ticks + 1, STEADY_TICKS)
            self._steadiness += (is_beating - self._steadiness) / self._ticks
        if moved > self.last - CALM_BEFORE_SILENCE:  # then the pulse may have any size
            self.llr = math.nan
            return False
        return is_weighed and now % WEIGHING_STEP < TICK

    def weigh(self, now: int, follower: Follower, context: dict[str, float]) -> None:
        """`context` is what the detector knows of the pulse and of other rhythms."""
        beats = [beat for beat in self._beats if beat.at > self.last - BEFORE_SILENCE]
        anchors = np.array([round(beat.at) for beat in beats])
        if not (heard := follower.silence_traits(anchors, now)):
            self.llr = math.nan
            return
        intervals = np.diff(anchors)
        period = float(np.median(intervals))
        self.traits = {
            **heard,
            **context,
            "silence": math.log((now - self.last) / RATE_HZ),
            "period": math.log(period / RATE_HZ),
            "coverage": min(len(beats) * period / BEFORE_SILENCE, 1.0),
            "unevenness": math.log(0.01 + np.abs(np.log(intervals / period)).mean()),
            "doubt": math.log(1.01 - np.mean([beat.quality for beat in beats])),
            "doubtful_beats": min(self._doubtful_beats, 3),
            "steadiness": self._steadiness,
        }
        self.llr = shipped_network("pulse_ended").llr(self.traits)
