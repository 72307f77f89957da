"""What is expected of the next beat interval, along one path of beats.

Intervals are taken as logarithms of samples. Most lie near the usual one; some repeat the latest,
as at the start of a tachycardia; a few are odd, as premature beats and pauses are.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import LONGEST, SHORTEST
from driver_vitals.core.jit import kernel

RHYTHM = [("usual", "f8"), ("latest", "f8"), ("spread", "f8")]
FIRST_SPREAD = 0.08

_STOP = 0.005  # probability that a beat is the last
_ODD, _REPEAT = 0.03, 0.04  # shares of the intervals
_LEAST_SPREAD, _SPREAD_RATE = 0.03, 0.1
_LOG_RANGE = math.log(LONGEST / SHORTEST)
_FOLLOW, _ODD_FOLLOW = 0.35, 0.1  # of the way from the usual interval to a new one
_LARGEST_SURPRISE = 0.35


@kernel
def _bell(error: float, spread: float) -> float:
    """Student's density with three degrees of freedom."""
    return 2 / (math.pi * math.sqrt(3)) / spread / (1 + (error / spread) ** 2 / 3) ** 2


@kernel
def densities(rhythm: np.void, log_interval: float) -> tuple[float, float, float]:
    """The density of an interval as a usual, a repeated and an odd one."""
    usual = (1 - _ODD - _REPEAT) * _bell(log_interval - rhythm["usual"], rhythm["spread"])
    repeated = _REPEAT * _bell(log_interval - rhythm["latest"], rhythm["spread"])
    return usual, repeated, _ODD / _LOG_RANGE


@kernel
def carry_on(rhythm: np.void, log_interval: float, into: np.void) -> None:
    """Write the expectations that hold after an interval."""
    usual, repeated, odd = densities(rhythm, log_interval)
    error, spread = log_interval - rhythm["usual"], rhythm["spread"]
    pull = _FOLLOW * usual + (1.0 if repeated > usual else _FOLLOW) * repeated + _ODD_FOLLOW * odd
    surprise = min(abs(error), 4 * spread, _LARGEST_SURPRISE)
    into["usual"] = rhythm["usual"] + error * pull / (usual + repeated + odd)
    into["latest"] = log_interval
    into["spread"] = max(_LEAST_SPREAD, spread + _SPREAD_RATE * (0.9 * surprise - spread))


@kernel
def survival(rhythm: np.void, wait: int) -> float:
    """The probability that no beat has come after `wait` samples."""
    late = (math.log(wait) - rhythm["usual"]) / rhythm["spread"]
    usual = 0.5 - 0.5 * late / math.sqrt(2 + late**2)
    return (1 - _ODD) * usual + _ODD * math.log(LONGEST / wait) / _LOG_RANGE + _STOP
