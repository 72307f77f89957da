"""The slope series of the last three minutes have turned sharply."""

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule

_FINDING = Finding(
    Level.CAUTION,
    Cause.SUDDEN_TREND,
    "the pulse has changed quickly over the last three minutes",
    Condition.UNKNOWN,
)


class SuddenTrend(Rule):
    BASIS = Basis.HISTORY

    def process(self, seen: Observation) -> Finding | None:
        return _FINDING if seen.vitals.trend.sudden_change else None
