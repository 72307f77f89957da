"""A pulse that collapses: it falls at once and stays down, in a driver who has not moved."""

from collections import deque
from math import nan
from statistics import median

from driver_vitals.biosignals.events import Beat
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.settings import RiskSettings

BEFORE_S = 30.0
FEWEST_BEFORE, FEWEST_NOW = 10, 6
RECOVERED = 0.85  # of the size before
FASTER = 1.35  # beats that come this much sooner are smaller for want of filling


class CollapsingPulse:
    def __init__(self, settings: RiskSettings) -> None:
        self._settings = settings
        self._recent: deque[Beat] = deque()
        self._before: deque[Beat] = deque()
        self.strength = nan  # of the last seconds
        self._healthy_strength = nan
        self._finding: Finding | None = None

    def interrupt(self) -> None:
        """The posture may have changed, and with it the size of a healthy pulse."""
        self._recent.clear()
        self._before.clear()
        self.strength, self._finding = nan, None

    def add(self, beat: Beat) -> None:
        recent, before = self._recent, self._before
        if beat.index < 8:
            return
        recent.append(beat)
        start_s = beat.time_s - self._settings.sustained_s
        while recent[0].time_s < start_s:
            before.append(recent.popleft())
        while before and before[0].time_s < start_s - BEFORE_S:
            before.popleft()
        self.strength = median([beat.strength for beat in recent])
        if self._finding is None:
            self._finding = self._judge()
        elif self.strength > RECOVERED * self._healthy_strength:
            self._finding = None

    def update(self) -> Finding | None:
        return self._finding

    def _judge(self) -> Finding | None:
        recent, before = self._recent, self._before
        if len(recent) < FEWEST_NOW or len(before) < FEWEST_BEFORE:
            return None
        earlier = sorted([beat.strength for beat in before])
        if median([b.amplitude for b in recent]) > 0.75 * median([b.amplitude for b in before]):
            return None
        self._healthy_strength = earlier[len(earlier) // 2]
        share = self.strength / self._healthy_strength
        if share > self._settings.collapsed_strength:
            return None
        if max(beat.strength for beat in recent) > RECOVERED * self._healthy_strength:
            return None
        if _rate_hz(recent) > FASTER * _rate_hz(before):
            return None
        evidence = f"the pulse fell at once to {share:.0%} of its size, with no movement"
        return Finding(
            Level.DANGER, Cause.PULSE_COLLAPSING, evidence, Condition.ACUTE_HEART_FAILURE
        )


def _rate_hz(beats: deque[Beat]) -> float:
    return (len(beats) - 1) / (beats[-1].time_s - beats[0].time_s)
