"""What is expected of the next beat interval, along one path of beats.

Intervals are taken as logarithms of samples. Most lie near the usual one; some repeat the latest,
as at the start of a tachycardia; a few are odd, as premature beats and pauses are.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import LONGEST, SHORTEST
from driver_vitals.biosignals.detectors.vibration.tuning import (
    FOLLOW,
    LARGEST_SURPRISE,
    LEAST_SPREAD,
    ODD_FOLLOW,
    ODD_SHARE,
    REPEAT_SHARE,
    SPREAD_RATE,
    STOP_PROBABILITY,
)
from driver_vitals.core.jit import kernel

RHYTHM = [("usual", "f8"), ("latest", "f8"), ("spread", "f8")]
FIRST_SPREAD = 0.08

_LOG_RANGE = math.log(LONGEST / SHORTEST)


@kernel
def _bell(error: float, spread: float) -> float:
    """Student's density with three degrees of freedom."""
    return 2 / (math.pi * math.sqrt(3)) / spread / (1 + (error / spread) ** 2 / 3) ** 2


@kernel
def densities(rhythm: np.void, log_interval: float) -> tuple[float, float, float]:
    """The density of an interval as a usual, a repeated and an odd one."""
    usual = (1 - ODD_SHARE - REPEAT_SHARE) * _bell(log_interval - rhythm["usual"], rhythm["spread"])
    repeated = REPEAT_SHARE * _bell(log_interval - rhythm["latest"], rhythm["spread"])
    return usual, repeated, ODD_SHARE / _LOG_RANGE


@kernel
def carry_on(rhythm: np.void, log_interval: float, into: np.void) -> None:
    """Write the expectations that hold after an interval."""
    usual, repeated, odd = densities(rhythm, log_interval)
    error, spread = log_interval - rhythm["usual"], rhythm["spread"]
    pull = FOLLOW * usual + (1.0 if repeated > usual else FOLLOW) * repeated + ODD_FOLLOW * odd
    surprise = min(abs(error), 4 * spread, LARGEST_SURPRISE)
    into["usual"] = rhythm["usual"] + error * pull / (usual + repeated + odd)
    into["latest"] = log_interval
    into["spread"] = max(LEAST_SPREAD, spread + SPREAD_RATE * (0.9 * surprise - spread))


@kernel
def survival(rhythm: np.void, wait: int) -> float:
    """The probability that no beat has come after `wait` samples."""
    late = (math.log(wait) - rhythm["usual"]) / rhythm["spread"]
    usual = 0.5 - 0.5 * late / math.sqrt(2 + late**2)
    return (
        (1 - ODD_SHARE) * usual
        + ODD_SHARE * math.log(LONGEST / wait) / _LOG_RANGE
        + STOP_PROBABILITY
    )
