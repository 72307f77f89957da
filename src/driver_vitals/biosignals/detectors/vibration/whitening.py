"""Removes from a stretch of signal what its own last 0.2 s predict.

An idling engine is a train of pulses too, but a faster one than any heart. Linear prediction over
less than the shortest beat interval removes it, with every other tone and resonance.
"""

import numpy as np

from driver_vitals.biosignals.detectors.vibration.tuning import WHITENING_FLOOR, WHITENING_ORDER
from driver_vitals.biosignals.numerics import dot
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_HOP = round(RATE_HZ)
_TAPER = np.hanning(round(6 * RATE_HZ))


@kernel
def whitened(wave: Floats) -> Floats:
    """The prediction error of one channel's samples. NaN stays NaN."""
    length = len(wave)
    padded, out = np.zeros(WHITENING_ORDER + length), np.empty(length)
    for i in range(1, length):
        step = wave[i] - wave[i - 1]
        padded[WHITENING_ORDER + i] = 0.0 if np.isnan(step) else step
    tapered, lagged = np.empty(min(len(_TAPER), length)), np.empty(WHITENING_ORDER + 1)
    stride = len(_TAPER) / len(tapered)
    for start in range(0, length, _HOP):
        first = max(0, min(start + (_HOP - len(tapered)) // 2, length - len(tapered)))
        for i in range(len(tapered)):
            tapered[i] = padded[WHITENING_ORDER + first + i] * _TAPER[int(i * stride)]
        for lag in range(WHITENING_ORDER + 1):
            lagged[lag] = dot(tapered[lag:], tapered)
        taps = _error_filter(lagged)
        for i in range(start, min(start + _HOP, length)):
            is_known = i >= WHITENING_ORDER and not np.isnan(wave[i])
            out[i] = dot(taps, padded[i:]) if is_known else np.nan
    return out


@kernel
def _error_filter(lagged: Floats) -> Floats:
    """Levinson's recursion. The taps come oldest sample first."""
    taps, error = np.zeros(WHITENING_ORDER + 1), lagged[0] * (1 + WHITENING_FLOOR)
    taps[WHITENING_ORDER] = 1.0
    for order in range(1, WHITENING_ORDER + 1):
        reflection = (
            -dot(taps[WHITENING_ORDER - order + 1 :], lagged[1:]) / error if error > 0 else 0.0
        )
        for k in range(order // 2 + 1):
            near, far = taps[WHITENING_ORDER - k], taps[WHITENING_ORDER - order + k]
            taps[WHITENING_ORDER - k] = near + reflection * far
            taps[WHITENING_ORDER - order + k] = far + reflection * near
        error *= 1 - reflection**2
    return taps
