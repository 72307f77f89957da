"""The fall of pressure from systole, by eq. 2 of Kotani and others:

    pressure = (systolic - asymptote) * exp(-t / tau) + asymptote

Departures: the pressure is first averaged over 20 ms, which leaves an exponential's time constant
as it is and keeps noise out of the starting value. The fit starts 20 ms after the peak, where that
average no longer holds any of the rise. A fall that is no decay gets no time constant.
"""

from math import nan
from typing import NamedTuple

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

SMOOTHING_S = 0.01  # each side
MAX_RISE_S = 0.3  # from the steepest point of the upstroke to the peak
MAX_FOOT_S = 0.25  # from the trough to the steepest point of the next upstroke
MIN_FALL_S = 0.1
TAU_RANGE_S = (0.02, 5.0)
MIN_R2 = 0.8
_SEARCH_STEPS = 24  # of a golden section: 1 part in 10,000
_GOLDEN = (5**0.5 - 1) / 2
_AT_LIMIT = 0.01


class Fall(NamedTuple):
    systolic_mmhg: float = nan
    diastolic_mmhg: float = nan
    fall_s: float = nan
    tau_s: float = nan
    asymptote_mmhg: float = nan


def fit_fall(
    pressure_mmhg: Floats, upstrokes: tuple[int, int], rate_hz: float, analysed_length: float = 1.0
) -> Fall:
    """Fit the first `analysed_length` share of the fall between two upstrokes."""
    reach = round(SMOOTHING_S * rate_hz)
    smooth = _smoothed(pressure_mmhg, *upstrokes, reach)
    peak = int(smooth[: min(round(MAX_RISE_S * rate_hz), len(smooth) // 2)].argmax())
    foot = max(len(smooth) - round(MAX_FOOT_S * rate_hz), peak)
    trough = foot + int(smooth[foot:].argmin())
    levels = float(smooth[peak]), float(smooth[trough]), (trough - peak) / rate_hz
    fall = smooth[peak + 2 * reach : peak + round(analysed_length * (trough - peak)) + 1]
    if len(fall) <= MIN_FALL_S * rate_hz:
        return Fall(*levels)
    return Fall(*levels, *_fit_decay(fall, rate_hz))


@kernel
def _smoothed(wave: Floats, start: int, end: int, reach: int) -> Floats:
    smooth = np.zeros(end - start)
    for i in range(len(smooth)):
        smooth[i] = wave[start + i - reach : start + i + reach + 1].sum() / (2 * reach + 1)
    return smooth


@kernel
def _fit_decay(fall: Floats, rate_hz: float) -> tuple[float, float]:
    """Tau and the asymptote. For a given tau the asymptote is linear, so only tau is searched."""
    low, high = np.log(TAU_RANGE_S[0]), np.log(TAU_RANGE_S[1])
    for _ in range(_SEARCH_STEPS):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        if _misfit(fall, np.exp(left) * rate_hz)[0] < _misfit(fall, np.exp(right) * rate_hz)[0]:
            high = right
        else:
            low = left
    tau_s = np.exp((low + high) / 2)
    residual, depth = _misfit(fall, tau_s * rate_hz)
    mean, variation = fall.sum() / len(fall), 0.0
    for value in fall:
        variation += (value - mean) ** 2
    inside = TAU_RANGE_S[0] * (1 + _AT_LIMIT) < tau_s < TAU_RANGE_S[1] * (1 - _AT_LIMIT)
    if inside and depth > 0 and residual <= (1 - MIN_R2) * variation:
        return tau_s, fall[0] - depth
    return nan, nan


@kernel
def _misfit(fall: Floats, tau_samples: float) -> tuple[float, float]:
    """The least sum of squares at this time constant, and the depth of the fall that gives it."""
    factor, decay = np.exp(-1 / tau_samples), 1.0
    cross = model = data = 0.0
    for value in fall:
        cross += (1 - decay) * (fall[0] - value)
        model += (1 - decay) ** 2
        data += (fall[0] - value) ** 2
        decay *= factor
    return data - cross * cross / model, cross / model
