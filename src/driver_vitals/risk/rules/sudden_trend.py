"""The slope series of the last three minutes have turned sharply."""

from driver_vitals.biosignals.measures.trend import has_rate_turned, has_wave_turned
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
        trend = seen.vitals.trend
        # A rate that climbs or sinks by itself is for the rules on surges and faints to judge.
        if not trend.sudden_change or (has_rate_turned(trend) and not has_wave_turned(trend)):
            return None
        return _FINDING
