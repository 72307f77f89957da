"""The rate has surged in a seated driver, as it does in most seizures, in panic and in pain."""

from itertools import pairwise
from math import nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings

LASTING_S = 30.0  # a fright is over sooner
BEFORE_S, BEFORE_AGO_S = 180.0, 90.0  # the rate before: its median in this span, this long ago
SURGE_BPM = 115.0  # hard driving in traffic stays under this
RISE_BPM, RISE_FACTOR = 42.0, 1.5
DOUBLED = 1.85  # of the rate one step earlier: a detector's doing, or the fast rate rule's case
ENDED_SHARE = 0.5  # of the rise is left when the finding ends


class RateSurge(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates = History(BEFORE_S + BEFORE_AGO_S)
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
            rate_bpm = self._rates.level(LASTING_S)
            if not rate_bpm >= self._ended_bpm:
                self._finding = None
            if self._finding is None and rate_bpm >= SURGE_BPM:
                self._judge(rate_bpm)
        return self._finding

    def _judge(self, rate_bpm: float) -> None:
        before_bpm = self._rates.level(BEFORE_S, BEFORE_AGO_S, least_s=LASTING_S)
        if not rate_bpm >= max(before_bpm + RISE_BPM, before_bpm * RISE_FACTOR):
            return
        rates = self._rates.values(BEFORE_AGO_S + LASTING_S)
        if any(now > DOUBLED * before for now, before in pairwise(rates)):
            return
        self._ended_bpm = before_bpm + ENDED_SHARE * (rate_bpm - before_bpm)
        evidence = f"the rate has surged from {before_bpm:.0f} to {rate_bpm:.0f} bpm"
        self._finding = Finding(Level.CAUTION, Cause.RATE_SURGE, evidence, Condition.UNKNOWN)
