"""The network expects the blood pressure to fall."""

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule


class PredictedHypotension(Rule):
    BASIS = Basis.HISTORY

    def process(self, seen: Observation) -> Finding | None:
        forecast = seen.forecast
        if not forecast.probability >= forecast.threshold:
            return None
        evidence = (
            f"low blood pressure within {forecast.horizon_s / 60:g} min has a probability of "
            f"{forecast.probability:.2f}, over the threshold of {forecast.threshold:.2f}"
        )
        return Finding(
            Level.CAUTION, Cause.PREDICTED_DETERIORATION, evidence, Condition.HYPOTENSION
        )
