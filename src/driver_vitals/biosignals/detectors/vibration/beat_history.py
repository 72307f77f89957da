"""How the recent beats of the followed pulse have been. Times are in samples."""

import math
from collections import deque

from driver_vitals.biosignals.detectors.interface import LONGEST
from driver_vitals.biosignals.detectors.vibration.follower import TrackedBeat
from driver_vitals.biosignals.detectors.vibration.tuning import (
    DECIDED,
    PROVEN_BEATS,
    PROVING,
    QUIET,
    QUIET_AFTER_MOVING,
    SETTLING_BEATS,
    UNSETTLED,
)
from driver_vitals.biosignals.resampling import RATE_HZ


class BeatHistory:
    def __init__(self) -> None:
        self.anchors: deque[int] = deque(maxlen=64)
        self.last = self.locked = self.moved = -math.inf
        self.quality, self.strength, self.interval = 1.0, 1.0, RATE_HZ
        self.trouble, self.sure = 0.0, 0
        self.is_proven = False

    @property
    def is_trusted(self) -> bool:
        """A template can show that the pulse is gone only once it has found that pulse."""
        return self.is_proven and self.sure >= SETTLING_BEATS

    def add(self, beat: TrackedBeat) -> None:
        interval, self.last = min(beat.at - self.last, LONGEST), beat.at
        self.anchors.append(round(beat.at))
        is_ordinary = (
            beat.quality > 0.7
            and 0.6 < beat.strength < 1.7
            and 0.75 < interval / self.interval < 1.33
        )
        self.sure += beat.quality > 0.9
        self.trouble += 0.2 * (1 - is_ordinary - self.trouble)
        self.quality += 0.3 * (beat.quality - self.quality)
        self.interval += 0.1 * (interval - self.interval)
        if math.isfinite(beat.strength):
            self.strength += 0.4 * (beat.strength - self.strength)

    def prove(self, now: int) -> None:
        if not self.is_proven and self.sure >= PROVEN_BEATS:
            self.is_proven = now - self.locked > PROVING and now - self.last < LONGEST

    def is_beating(self, now: int) -> bool:
        return now - self.last < max(1.5 * RATE_HZ, 1.3 * self.interval + DECIDED)

    def quiet_size(self, now: int) -> float:
        """The size under which a silence holds no pulse. A movement may have changed it."""
        if now - self.moved > UNSETTLED:
            return QUIET
        if sum(anchor > self.moved for anchor in self.anchors) >= SETTLING_BEATS:
            return QUIET * min(self.strength, 1.0)
        return QUIET_AFTER_MOVING
