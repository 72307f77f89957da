"""Breathing has stopped while the pulse goes on, as in the apnoea of a driver who has dozed off."""

from collections import deque
from math import inf, isfinite, nan
from statistics import median

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.limits import (
    APNOEA_BEATING_S,
    APNOEA_KEPT_SIZE,
    APNOEA_LEAST_USUAL_S,
    APNOEA_LONGEST_S,
    APNOEA_PAUSE_S,
    APNOEA_STILL_SHARE,
    APNOEA_SWING_S,
    APNOEA_USUAL_S,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class BreathingPause(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._wave: deque[tuple[float, float]] = deque()
        self._depths, self._sizes = History(APNOEA_USUAL_S), History(APNOEA_USUAL_S)
        self._usual_depth = nan
        self._still_from_s = inf
        self._still_sizes: list[float] = []
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        now_s, breathing = seen.time_s, seen.vitals.wave.breathing
        if not len(breathing):
            return None
        if seen.unwatched or seen.disturbed or now_s - self._still_from_s > APNOEA_LONGEST_S:
            self._forget()
            return None
        depth = self._depth(now_s, float(breathing[-1]))
        sizes = [beat.amplitude for beat in seen.sure_beats if beat.amplitude > 0]
        if depth < APNOEA_STILL_SHARE * self._usual_depth and seen.silent_s < APNOEA_BEATING_S:
            self._still_from_s = min(self._still_from_s, now_s - APNOEA_SWING_S)
            self._still_sizes += sizes
            if self._finding is None and now_s - self._still_from_s >= APNOEA_PAUSE_S:
                self._finding = self._judge()
        else:
            self._still_from_s, self._still_sizes, self._finding = inf, [], None
            self._learn(seen, depth, sizes)
        return self._finding

    def _forget(self) -> None:
        """In another posture, breathing has another depth."""
        self._wave.clear()
        self._depths.clear()
        self._sizes.clear()
        self._usual_depth, self._still_from_s, self._finding = nan, inf, None

    def _depth(self, now_s: float, value: float) -> float:
        wave = self._wave
        if not isfinite(value):
            wave.clear()
            return nan
        wave.append((value, now_s))
        if now_s - wave[0][1] < APNOEA_SWING_S:
            return nan
        wave.popleft()
        return max(wave)[0] - min(wave)[0]

    def _learn(self, seen: Observation, depth: float, sizes: list[float]) -> None:
        if seen.vitals.breathing_rate_per_min > 0:
            self._depths.add(depth)
        for size in sizes:
            self._sizes.add(size)
        self._sizes.advance(seen.time_s)
        if self._depths.advance(seen.time_s):
            self._usual_depth = self._depths.level(APNOEA_USUAL_S, least_s=APNOEA_LEAST_USUAL_S)

    def _judge(self) -> Finding | None:
        usual_size = self._sizes.level(APNOEA_USUAL_S, least_s=APNOEA_LEAST_USUAL_S)
        if self._still_sizes and median(self._still_sizes) < APNOEA_KEPT_SIZE * usual_size:
            return None
        evidence = f"no breath for {APNOEA_PAUSE_S:g} s, while the pulse goes on"
        return Finding(Level.CAUTION, Cause.BREATHING_PAUSE, evidence, Condition.UNKNOWN)
