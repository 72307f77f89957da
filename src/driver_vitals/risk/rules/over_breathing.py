"""The driver breathes far faster than sitting calls for, which can end in cramp or a faint."""

from math import nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.settings import RiskSettings

LASTING_S, LASTING_SHARE = 45.0, 0.2  # four fifths of this span must be fast; talk is not
BEFORE_S, BEFORE_AGO_S = 900.0, 90.0  # the usual rate: its median in this span, this long ago
FAST_PER_MIN = 26.0  # real drivers in traffic breathe up to about this
RISE_FACTOR = 1.4
# This rate needs no rise, for a driver may get in breathless and stay so.
PANTING_PER_MIN, PANTING_S = 30.0, 240.0
ENDED_PER_MIN = 23.0


class OverBreathing(Rule):
    BASIS = Basis.HISTORY

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates = History(BEFORE_S + BEFORE_AGO_S)
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        if seen.unwatched:
            self._rates.clear()
        # Without beats, what sways the sensor may be the vehicle.
        self._rates.add(seen.vitals.breathing_rate_per_min if seen.silent_s < LASTING_S else nan)
        if self._rates.advance(seen.time_s):
            per_min = self._rates.level(LASTING_S, share=LASTING_SHARE)
            if not per_min >= ENDED_PER_MIN:
                self._finding = None
            elif self._finding is None and per_min >= FAST_PER_MIN:
                self._finding = self._judge(per_min)
        return self._finding

    def _judge(self, per_min: float) -> Finding | None:
        usual = self._rates.level(BEFORE_S, BEFORE_AGO_S, least_s=LASTING_S / 2)
        if per_min >= RISE_FACTOR * usual:
            evidence = f"{per_min:.0f} breaths a minute for {LASTING_S:g} s, up from {usual:.0f}"
        elif self._rates.level(PANTING_S, share=LASTING_SHARE, least_s=0.9 * PANTING_S) >= (
            PANTING_PER_MIN
        ):
            evidence = f"{per_min:.0f} breaths a minute for {PANTING_S / 60:g} min"
        else:
            return None
        return Finding(Level.CAUTION, Cause.OVER_BREATHING, evidence, Condition.UNKNOWN)
