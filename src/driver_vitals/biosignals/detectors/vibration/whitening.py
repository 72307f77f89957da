"""Removes from a stretch of signal what its own last 0.2 s predict.

An idling engine is a train of pulses too, but a faster one than any heart. Linear prediction over
less than the shortest beat interval removes it, with every other tone and resonance.
"""

import numpy as np

from driver_vitals.biosignals.numerics import dot
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_ORDER = round(0.18 * RATE_HZ)
_HOP = round(RATE_HZ)
_TAPER = np.hanning(round(6 * RATE_HZ))
_FLOOR = 1e-4  # of the power; keeps empty bands from being raised without bound


@kernel
def whitened(wave: Floats) -> Floats:
    """The prediction error of one channel's samples. NaN stays NaN."""
    length = len(wave)
    padded, out = np.zeros(_ORDER + length), np.empty(length)
    for i in range(1, length):
        step = wave[i] - wave[i - 1]
        padded[_ORDER + i] = 0.0 if np.isnan(step) else step
    tapered, lagged = np.empty(min(len(_TAPER), length)), np.empty(_ORDER + 1)
    stride = len(_TAPER) / len(tapered)
    for start in range(0, length, _HOP):
        first = max(0, min(start + (_HOP - len(tapered)) // 2, length - len(tapered)))
        for i in range(len(tapered)):
            tapered[i] = padded[_ORDER + first + i] * _TAPER[int(i * stride)]
        for lag in range(_ORDER + 1):
            lagged[lag] = dot(tapered[lag:], tapered)
        taps = _error_filter(lagged)
        for i in range(start, min(start + _HOP, length)):
            is_known = i >= _ORDER and not np.isnan(wave[i])
            out[i] = dot(taps, padded[i:]) if is_known else np.nan
    return out


@kernel
def _error_filter(lagged: Floats) -> Floats:
    """Levinson's recursion. The taps come oldest sample first."""
    taps, error = np.zeros(_ORDER + 1), lagged[0] * (1 + _FLOOR)
    taps[_ORDER] = 1.0
    for order in range(1, _ORDER + 1):
        reflection = -dot(taps[_ORDER - order + 1 :], lagged[1:]) / error if error > 0 else 0.0
        for k in range(order // 2 + 1):
            near, far = taps[_ORDER - k], taps[_ORDER - order + k]
            taps[_ORDER - k] = near + reflection * far
            taps[_ORDER - order + k] = far + reflection * near
        error *= 1 - reflection**2
    return taps
