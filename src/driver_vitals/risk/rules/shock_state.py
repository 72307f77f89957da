"""The vascular monitor has seen shock for some time."""

from math import inf

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import SHOCK_LASTING_S, SHOCK_STALE_S
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.vascular.events import Tone, VascularBeat


class ShockWatch(Rule):
    """Times the shock state on the bedside stream's own clock."""

    BASIS = Basis.OTHER_INSTRUMENT

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._shock_s = 0.0
        self._beat_s = -inf
        self._age_s = 0.0
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        for beat in seen.vascular:
            self.observe(beat)
        return self.update(seen.step_s)

    def observe(self, beat: VascularBeat) -> None:
        if beat.held or beat.tone == Tone.UNKNOWN:
            return  # an old answer repeated is no evidence either way
        step_s, self._beat_s, self._age_s = beat.time_s - self._beat_s, beat.time_s, 0.0
        if not 0 <= step_s <= SHOCK_STALE_S:
            self._shock_s = 0.0
        elif beat.tone == Tone.SHOCK:
            self._shock_s = min(self._shock_s + step_s, SHOCK_LASTING_S)
        else:
            self._shock_s = max(self._shock_s - 2 * step_s, 0.0)
        if self._shock_s == SHOCK_LASTING_S:
            source = ", by a model trained on simulated states" if beat.simulated_model else ""
            evidence = f"the vascular state has been shock for {SHOCK_LASTING_S:g} s{source}"
            self._finding = Finding(
                Level.CAUTION, Cause.SHOCK_STATE, evidence, Condition.HYPOTENSION
            )
        elif not self._shock_s:
            self._finding = None

    def update(self, step_s: float) -> Finding | None:
        self._age_s += step_s
        return self._finding if self._age_s <= SHOCK_STALE_S else None
