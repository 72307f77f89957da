"""The drowsiness index has stayed high. That advises a break, and never asks or stops."""

from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.scores.drowsiness import THRESHOLD
from driver_vitals.risk.settings import RiskSettings

LASTING_S = 120.0  # longer than the index's window, so that one sigh cannot fill it
SETTLING_S = 600.0  # of an index; the heart slows for minutes in anyone who has just sat down
AWAKE_INDEX = 0.5  # under this the finding ends


class Drowsy(Rule):
    BASIS = Basis.HISTORY

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._known_s = self._high_s = 0.0
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        index = seen.drowsiness
        self._known_s += seen.step_s * (index >= 0)
        if index >= THRESHOLD and self._known_s >= SETTLING_S:
            self._high_s = min(self._high_s + seen.step_s, LASTING_S)
        else:
            self._high_s = max(self._high_s - seen.step_s, 0.0)
        if not index >= AWAKE_INDEX:
            self._finding = None
        elif self._finding is None and self._high_s == LASTING_S:
            evidence = f"the drowsiness index has been over {THRESHOLD:g} for {LASTING_S:g} s"
            self._finding = Finding(Level.CAUTION, Cause.DROWSINESS, evidence)
        return self._finding
