"""The drowsiness index has stayed high. That advises a break, and never asks or stops."""

from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import DROWSY_AWAKE_INDEX, DROWSY_LASTING_S, DROWSY_SETTLING_S
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.scores.drowsiness import THRESHOLD
from driver_vitals.risk.settings import RiskSettings


class Drowsy(Rule):
    BASIS = Basis.HISTORY

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._known_s = self._high_s = 0.0
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        index = seen.drowsiness
        self._known_s += seen.step_s * (index >= 0)
        if index >= THRESHOLD and self._known_s >= DROWSY_SETTLING_S:
            self._high_s = min(self._high_s + seen.step_s, DROWSY_LASTING_S)
        else:
            self._high_s = max(self._high_s - seen.step_s, 0.0)
        if not index >= DROWSY_AWAKE_INDEX:
            self._finding = None
        elif self._finding is None and self._high_s == DROWSY_LASTING_S:
            evidence = (
                f"the drowsiness index has been over {THRESHOLD:g} for {DROWSY_LASTING_S:g} s"
            )
            self._finding = Finding(Level.CAUTION, Cause.DROWSINESS, evidence)
        return self._finding
