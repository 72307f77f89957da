"""A rate too fast to keep a driver conscious."""

from collections import deque
from dataclasses import replace
from itertools import pairwise
from math import inf, nan
from statistics import median

from driver_vitals.biosignals.events import Beat
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    ANY_RHYTHM_BPM,
    BEFORE_LEAP_S,
    FAST_BPM,
    FAST_COVERAGE,
    FEWEST_BEFORE_LEAP,
    LEAPS,
    RACING_STEP,
    REGULAR_STEP,
    WEAK_ONSET,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class FastRate(Rule):
    """Ventricular tachycardia is regular and starts at once, unlike fast AF and exercise."""

    def __init__(self, settings: RiskSettings) -> None:
        super().__init__(settings)
        self._recent: deque[Beat] = deque()
        self._before: deque[Beat] = deque()
        self._beat_s = -inf
        self._fast_s = 0.0  # the sum of the recent intervals that are fast
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        for beat in seen.sure_beats:
            self.add(beat)
        return self.update(seen.time_s)

    def add(self, beat: Beat) -> None:
        gap_s, self._beat_s = beat.time_s - self._beat_s, beat.time_s
        if not beat.interval_s > 0:
            if not 0 < gap_s <= 60 / FAST_BPM:
                return
            # A beat that was missed in so short a gap would make the rate faster still.
            beat = replace(beat, interval_s=gap_s)
        self._recent.append(beat)
        self._fast_s += _if_fast(beat)

    def update(self, now_s: float) -> Finding | None:
        recent, before, window_s = self._recent, self._before, self.settings.sustained_s
        while recent and recent[0].time_s < now_s - window_s:
            before.append(recent.popleft())
            self._fast_s -= _if_fast(before[-1])
        while before and before[0].time_s < now_s - window_s - BEFORE_LEAP_S:
            before.popleft()
        if self._fast_s < FAST_COVERAGE * window_s / (2 if self._is_dangerous() else 1):
            self._finding = None
        elif not self._is_dangerous() and self._fills_window():
            self._finding = self._judge()
        return self._finding

    def _is_dangerous(self) -> bool:
        return self._finding is not None and self._finding.level is Level.DANGER

    def _fills_window(self) -> bool:
        """A detector takes seconds to find a new rhythm, so a weak, lost start counts too."""
        first, last = self._recent[0], self._recent[-1]
        is_long = last.time_s - first.time_s >= self.settings.sustained_s - 1
        return first.strength < WEAK_ONSET or (is_long and _if_fast(first) > 0)

    def _judge(self) -> Finding:
        intervals_s = [beat.interval_s for beat in self._recent]
        rate_bpm = 60 / median(intervals_s)
        step = median(abs(b - a) / a for a, b in pairwise(intervals_s))
        earlier_s = [beat.interval_s for beat in self._before]
        before_bpm = 60 / median(earlier_s) if len(earlier_s) >= FEWEST_BEFORE_LEAP else nan
        leapt = any(rate_bpm >= bpm and rate_bpm >= factor * before_bpm for bpm, factor in LEAPS)
        very_fast = rate_bpm >= self.settings.very_fast_bpm
        regular = step <= (RACING_STEP if leapt and very_fast else REGULAR_STEP)
        rhythm = "regular" if regular else "irregular"
        evidence = f"{rate_bpm:.0f} bpm, {rhythm}, for {self.settings.sustained_s:g} s"
        if leapt:
            evidence += f", straight from {before_bpm:.0f} bpm"
        if ((leapt or very_fast) and regular) or rate_bpm >= ANY_RHYTHM_BPM:
            condition = Condition.VENTRICULAR_TACHYCARDIA
            return Finding(Level.DANGER, Cause.VERY_FAST_RATE, evidence, condition)
        return Finding(Level.CAUTION, Cause.ODD_RHYTHM, evidence, Condition.UNKNOWN)


def _if_fast(beat: Beat) -> float:
    return beat.interval_s if beat.interval_s <= 60 / FAST_BPM else 0.0
