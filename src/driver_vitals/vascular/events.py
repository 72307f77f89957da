"""What the vascular stages report."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import nan

import numpy as np

from driver_vitals.core.signals import Floats


class FitStatus(IntEnum):
    FITTED = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3


class Tone(IntEnum):
    UNKNOWN = 0
    SHOCK = 1
    STABLE = 2
    VASOCONSTRICTED = 3
    VASODILATED = 4


@dataclass(frozen=True, slots=True, eq=False)
class VascularBeat:
    """Wall impedance, time constant and vascular state for one beat."""

    time_s: float
    status: FitStatus = FitStatus.MISSING  # of the impedance; tau_s needs sound pressure alone
    interval_s: float = nan  # to the next pulse; NaN for a stretch without pulses
    systolic_mmhg: float = nan
    diastolic_mmhg: float = nan
    pleth_amplitude: float = nan  # peak to trough, in its own unit
    stiffness: float = nan  # mmHg per plethysmogram unit
    viscosity: float = nan  # mmHg s per unit
    inertia: float = nan  # mmHg s^2 per unit
    r2: float = nan
    delay_s: float = nan  # of the plethysmogram behind the pressure
    stiffness_ratio: float = nan  # this and the next four: relative to the baseline
    viscosity_ratio: float = nan
    inertia_ratio: float = nan
    pulse_pressure_ratio: float = nan
    pleth_ratio: float = nan
    shock_index: float = nan  # heart rate in bpm over systolic pressure in mmHg
    tau_s: float = nan
    asymptote_mmhg: float = nan
    fall_s: float = nan  # from the systolic peak to the diastolic trough
    tone: Tone = Tone.UNKNOWN
    p_shock: float = nan
    p_stable: float = nan
    p_vasoconstricted: float = nan
    p_vasodilated: float = nan
    held: bool = False  # the fit was poor, so the posteriors are an earlier beat's
    simulated_model: bool = False  # the classifier was trained on simulated states
    loop_pleth: Floats = field(default_factory=lambda: np.empty(0))  # the Lissajous figure
    loop_pressure_mmhg: Floats = field(default_factory=lambda: np.empty(0))
