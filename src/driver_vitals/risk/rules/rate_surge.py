"""The rate has surged in a seated driver, as it does in most seizures, in panic and in pain."""

from itertools import pairwise
from math import nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.limits import (
    RATE_SURGE_BEFORE_AGO_S,
    RATE_SURGE_BEFORE_S,
    RATE_SURGE_BPM,
    RATE_SURGE_DOUBLED,
    RATE_SURGE_ENDED_SHARE,
    RATE_SURGE_LASTING_S,
    RATE_SURGE_RISE_BPM,
    RATE_SURGE_RISE_FACTOR,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class RateSurge(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates = History(RATE_SURGE_BEFORE_S + RATE_SURGE_BEFORE_AGO_S)
        self._ended_bpm = nan
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        if seen.unwatched:
            self._rates.clear()
            self._finding = None
        if seen.vitals.beats:
            for beat in seen.sure_beats:
                if beat.interval_s > 0:
                    self._rates.add(60 / beat.interval_s)
        if self._rates.advance(seen.time_s):
            rate_bpm = self._rates.level(RATE_SURGE_LASTING_S)
            if not rate_bpm >= self._ended_bpm:
                self._finding = None
            if self._finding is None and rate_bpm >= RATE_SURGE_BPM:
                self._judge(rate_bpm)
        return self._finding

    def _judge(self, rate_bpm: float) -> None:
        before_bpm = self._rates.level(
            RATE_SURGE_BEFORE_S, RATE_SURGE_BEFORE_AGO_S, least_s=RATE_SURGE_LASTING_S
        )
        if not rate_bpm >= max(
            before_bpm + RATE_SURGE_RISE_BPM, before_bpm * RATE_SURGE_RISE_FACTOR
        ):
            return
        rates = self._rates.values(RATE_SURGE_BEFORE_AGO_S + RATE_SURGE_LASTING_S)
        if any(now > RATE_SURGE_DOUBLED * before for now, before in pairwise(rates)):
            return
        self._ended_bpm = before_bpm + RATE_SURGE_ENDED_SHARE * (rate_bpm - before_bpm)
        evidence = f"the rate has surged from {before_bpm:.0f} to {rate_bpm:.0f} bpm"
        self._finding = Finding(Level.CAUTION, Cause.RATE_SURGE, evidence, Condition.UNKNOWN)
