"""The released `AcuteDetectors`, as a view of the rules that replaced it."""

from driver_vitals.biosignals.events import Vitals
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import DOUBTFUL_QUALITY, JOLT_LEVEL, LOOSE_BEATS, LOOSENED
from driver_vitals.risk.observation import Observation, Observer
from driver_vitals.risk.rules.collapsing_pulse import CollapsingPulse
from driver_vitals.risk.rules.fast_rate import FastRate
from driver_vitals.risk.rules.irregular_rhythm import IrregularRhythm
from driver_vitals.risk.rules.lost_pulse import LostPulse
from driver_vitals.risk.rules.slow_rate import SlowRate
from driver_vitals.risk.settings import RiskSettings

__all__ = ["DOUBTFUL_QUALITY", "JOLT_LEVEL", "LOOSENED", "LOOSE_BEATS", "AcuteDetectors"]


class AcuteDetectors:
    def __init__(self, settings: RiskSettings) -> None:
        self.shifted = self._unwatched = False
        self.silence, self.collapse = LostPulse(settings), CollapsingPulse(settings)
        rates = FastRate(settings), SlowRate(settings)
        self._rules = (*rates, self.silence, self.collapse, IrregularRhythm(settings))
        self._observer = Observer(settings.sustained_s)
        self._findings: list[Finding] = []

    def update(self, vitals: Vitals, step_s: float, idle: bool) -> list[Finding]:
        seen = Observation(vitals, step_s, seated=True, steering=not idle)
        seen.unwatched, self._unwatched = self._unwatched, False
        self._observer.process(seen, self._findings)
        self.shifted = seen.shifted
        self._findings = [found for rule in self._rules if (found := rule.process(seen))]
        return list(self._findings)

    def interrupt(self, now_s: float) -> None:
        self.shifted = self._unwatched = True
