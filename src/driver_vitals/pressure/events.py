"""What goes into and comes out of the blood pressure estimator."""

from dataclasses import dataclass
from enum import IntEnum
from math import nan

from driver_vitals.core.signals import Floats


class PressureStatus(IntEnum):
    UNCALIBRATED = 0
    VALID = 1
    POSTURE_CHANGED = 2
    POOR_SIGNAL = 3


@dataclass(frozen=True, slots=True)
class CuffReading:
    """A reference measurement that calibrates the estimate."""

    time_s: float  # stream time from which it applies
    systolic_mmhg: float
    diastolic_mmhg: float


@dataclass(frozen=True, slots=True)
class BloodPressure:
    """The estimate for one beat. Every beat gets one, valid or not."""

    time_s: float  # the beat's
    beat_index: int
    valid: bool = False
    status: PressureStatus = PressureStatus.UNCALIBRATED
    systolic_mmhg: float = nan
    diastolic_mmhg: float = nan
    mean_mmhg: float = nan
    uncertainty_mmhg: float = nan  # one standard deviation
    calibration_age_s: float = nan


@dataclass(frozen=True, slots=True, eq=False)
class PressureWave:
    """A block of the continuous pressure, sent only while the estimate is valid."""

    time_s: float  # of the first sample
    rate_hz: float
    pressure_mmhg: Floats
