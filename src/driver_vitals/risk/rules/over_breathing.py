"""The driver breathes far faster than sitting calls for, which can end in cramp or a faint."""

from math import nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.limits import (
    PANTING_ALONE_PER_MIN,
    PANTING_ALONE_S,
    PANTING_BEFORE_AGO_S,
    PANTING_BEFORE_S,
    PANTING_ENDED_PER_MIN,
    PANTING_FAST_PER_MIN,
    PANTING_LASTING_S,
    PANTING_LASTING_SHARE,
    PANTING_RISE_FACTOR,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.settings import RiskSettings


class OverBreathing(Rule):
    BASIS = Basis.HISTORY

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates = History(PANTING_BEFORE_S + PANTING_BEFORE_AGO_S)
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        if seen.unwatched:
            self._rates.clear()
        # Without beats, what sways the sensor may be the vehicle.
        self._rates.add(
            seen.vitals.breathing_rate_per_min if seen.silent_s < PANTING_LASTING_S else nan
        )
        if self._rates.advance(seen.time_s):
            per_min = self._rates.level(PANTING_LASTING_S, share=PANTING_LASTING_SHARE)
            if not per_min >= PANTING_ENDED_PER_MIN:
                self._finding = None
            elif self._finding is None and per_min >= PANTING_FAST_PER_MIN:
                self._finding = self._judge(per_min)
        return self._finding

    def _judge(self, per_min: float) -> Finding | None:
        usual = self._rates.level(
            PANTING_BEFORE_S, PANTING_BEFORE_AGO_S, least_s=PANTING_LASTING_S / 2
        )
        if per_min >= PANTING_RISE_FACTOR * usual:
            evidence = (
                f"{per_min:.0f} breaths a minute for {PANTING_LASTING_S:g} s, up from {usual:.0f}"
            )
        elif self._rates.level(
            PANTING_ALONE_S, share=PANTING_LASTING_SHARE, least_s=0.9 * PANTING_ALONE_S
        ) >= (PANTING_ALONE_PER_MIN):
            evidence = f"{per_min:.0f} breaths a minute for {PANTING_ALONE_S / 60:g} min"
        else:
            return None
        return Finding(Level.CAUTION, Cause.OVER_BREATHING, evidence, Condition.UNKNOWN)
