"""One parameter at a time, lowered and raised (Kaneko and others, 2019, section 2.4)."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import nan
from typing import NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.documents import suggestion
from driver_vitals.simulation.driver import MODELS, make_circulation
from driver_vitals.simulation.parameters import Physiology
from driver_vitals.simulation.scenario import SECTIONS

# The seat does not act on the circulation, the study runs without noise, and 10 % of 0 is 0.
SECTION_OF = {
    name: section
    for section in ("heart", "stroke", "vessels")
    for name, (default, _) in SECTIONS[section].rules().items()
    if isinstance(default, float) and default and name != "xi_noise"
}
NETWORK_ONLY = ("density_g_cm3", "older_angle_deg")


class Outcome(NamedTuple):
    """Means over the beats of a healthy drive. Pressures are radial."""

    interval_s: float = nan
    sbp_mmhg: float = nan
    dbp_mmhg: float = nan


@dataclass(frozen=True)
class Effect:
    parameter: str
    percent: float
    value: float
    baseline: Outcome
    outcome: Outcome
    problem: str = ""  # why there is no outcome

    @property
    def change(self) -> Outcome:
        return Outcome(*np.subtract(self.outcome, self.baseline).tolist())


@dataclass(frozen=True)
class Study:
    physiology: Physiology
    model: str = MODELS[0]
    duration_s: float = 30.0

    def parameters(self, wanted: list[str]) -> list[str]:
        """Those wanted, or else all that act on the model."""
        known = [x for x in SECTION_OF if self.model == "arterial" or x not in NETWORK_ONLY]
        for name in wanted:
            if name not in known:
                cause = f"the {self.model} model has no parameter {name!r} to vary"
                raise InputError(f"{cause}; {suggestion(name, known)}")
        return list(dict.fromkeys(wanted)) or known

    def effect(self, parameter: str, percent: float) -> Effect:
        driver = changed(self.physiology, "heart", xi_noise=0.0)
        if parameter == "older_angle_deg":
            driver = changed(driver, "vessels", junction_loss="older")
        section = SECTION_OF[parameter]
        value = getattr(getattr(driver, section), parameter) * (1 + percent / 100)
        baseline = _baseline(self, driver)
        try:
            outcome = self.outcome(changed(driver, section, **{parameter: value}))
        except InputError as error:
            return Effect(parameter, percent, value, baseline, Outcome(), str(error))
        return Effect(parameter, percent, value, baseline, outcome)

    def outcome(self, driver: Physiology) -> Outcome:
        cycles = make_circulation(driver, self.model).cycles(0, self.duration_s)
        beats = np.array(
            [(x.time_s, x.duration_s, x.systolic_mmhg, x.diastolic_mmhg) for x in cycles]
        )
        # A taper, so that the breath at which the drive ends does not show as an effect.
        weights = np.sin(np.pi * beats[:, 0] / self.duration_s) ** 2
        return Outcome(*np.average(beats[:, 1:], axis=0, weights=weights).tolist())


_baseline = lru_cache(maxsize=2)(Study.outcome)


def changed(driver: Physiology, section: str, **values: float | str) -> Physiology:
    """A copy of the driver with other values in one section."""
    return replace(driver, **{section: replace(getattr(driver, section), **values)})
