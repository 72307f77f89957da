"""The systolic pressure has surged. It needs a cuff reading, and a posture that has held since."""

from math import nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import History
from driver_vitals.risk.limits import (
    PRESSURE_SURGE_BEFORE_AGO_S,
    PRESSURE_SURGE_BEFORE_S,
    PRESSURE_SURGE_ENDED_SHARE,
    PRESSURE_SURGE_LASTING_S,
    PRESSURE_SURGE_LASTING_SHARE,
    PRESSURE_SURGE_MMHG,
    PRESSURE_SURGE_RISE_MMHG,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class PressureSurge(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._pressures = History(PRESSURE_SURGE_BEFORE_S + PRESSURE_SURGE_BEFORE_AGO_S)
        self._calibration_age_s = self._ended_mmhg = nan
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        for pressure in seen.pressures:
            if pressure.valid:
                # A new cuff reading moves the estimate, not the pressure.
                if pressure.calibration_age_s < self._calibration_age_s:
                    self._pressures.clear()
                self._calibration_age_s = pressure.calibration_age_s
                self._pressures.add(pressure.systolic_mmhg)
        if seen.unwatched:
            self._pressures.clear()
        if self._pressures.advance(seen.time_s):
            now_mmhg = self._pressures.level(
                PRESSURE_SURGE_LASTING_S, share=PRESSURE_SURGE_LASTING_SHARE
            )
            if not now_mmhg >= self._ended_mmhg:
                self._finding = None
            if self._finding is None and now_mmhg >= PRESSURE_SURGE_MMHG:
                self._judge(now_mmhg)
        return self._finding

    def _judge(self, now_mmhg: float) -> None:
        before_mmhg = self._pressures.level(
            PRESSURE_SURGE_BEFORE_S, PRESSURE_SURGE_BEFORE_AGO_S, least_s=PRESSURE_SURGE_LASTING_S
        )
        if now_mmhg >= before_mmhg + PRESSURE_SURGE_RISE_MMHG:
            self._ended_mmhg = before_mmhg + PRESSURE_SURGE_ENDED_SHARE * (now_mmhg - before_mmhg)
            evidence = f"systolic pressure has surged from {before_mmhg:.0f} to {now_mmhg:.0f} mmHg"
            self._finding = Finding(
                Level.CAUTION, Cause.PRESSURE_SURGE, evidence, Condition.UNKNOWN
            )
