"""What one driver's beat looks like: per cell of a window, a mean and a variance.

The mean holds what repeats wave for wave, as on a bed or chest. The variance holds what repeats
only in loudness, as heart sounds and murmurs do.
"""

import numpy as np

from driver_vitals.biosignals.detectors.vibration.filter_bank import IMAG, LAGS, POWER, REAL
from driver_vitals.biosignals.detectors.vibration.tuning import ESTIMATE_DOUBT
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.core.signals import Floats

# Weighted sums over beats have these planes after REAL, IMAG and POWER.
WEIGHT, WEIGHT_SQUARED, NOISE = 3, 4, 5
SUM_PLANES = 6

_FEWEST_BEATS = 1.5
_TINY = 1e-280
_KNOWN, _COHERENT, _ERROR, _EXCESS, _EXCESS_ERROR, _TONE = range(6)


@vector_kernel
def estimate(sums: Floats, shape: Floats, unsteadiness: float) -> None:
    """Fill `shape` with the mean and, as power, the variance beyond the noise.

    Both shrink to zero where they are within their own error. What is equally strong all through
    the window is an engine's tone, not a beat, and is left out of the mean. `unsteadiness` is the
    relative variance of the noise's power that no number of beats averages away.
    """
    cells = sums.shape[1]
    rows = cells // LAGS
    work = np.empty((6, cells))
    for i in range(cells):
        beats = np.square(sums[WEIGHT, i]) / (sums[WEIGHT_SQUARED, i] + _TINY)
        scale = 1 / sums[WEIGHT, i] if beats > _FEWEST_BEATS else 0.0
        beats = max(beats, _FEWEST_BEATS)
        shape[REAL, i], shape[IMAG, i] = sums[REAL, i] * scale, sums[IMAG, i] * scale
        work[_KNOWN, i] = 1.0 if scale > 0 else 0.0
        work[_COHERENT, i] = np.square(shape[REAL, i]) + np.square(shape[IMAG, i])
        work[_ERROR, i] = (sums[POWER, i] * scale - work[_COHERENT, i]) / (beats - 1)
        work[_EXCESS, i] = (sums[POWER, i] - sums[NOISE, i]) * scale
        work[_EXCESS_ERROR, i] = np.square(sums[NOISE, i] * scale) * (1 / beats + unsteadiness)
    known = work[_KNOWN]
    around, error = _smoothed(work[_COHERENT], known), _smoothed(work[_ERROR], known)
    for row in range(rows):
        tone = 1 / _TINY
        for lag in range(LAGS):
            tone = min(tone, around[lag * rows + row]) if known[lag * rows + row] else tone
        for lag in range(LAGS):
            work[_TONE, lag * rows + row] = tone
    for i in range(cells):
        gain = max(0.0, 1 - max(ESTIMATE_DOUBT * error[i], work[_TONE, i]) / (around[i] + _TINY))
        shape[REAL, i] *= gain
        shape[IMAG, i] *= gain
        work[_EXCESS, i] -= work[_COHERENT, i] * gain * (2 - gain)
    excess = _smoothed(work[_EXCESS], known)
    for i in range(cells):
        doubt = ESTIMATE_DOUBT * work[_EXCESS_ERROR, i] / (np.square(excess[i]) + _TINY)
        shape[POWER, i] = known[i] * excess[i] * max(0.0, 1 - doubt)


@vector_kernel
def _smoothed(values: Floats, known: Floats) -> Floats:
    """The mean of each cell and, at half weight, its known neighbours in time."""
    cells = len(values)
    rows = cells // LAGS
    out = np.empty(cells)
    for i in range(rows):
        end = cells - 1 - i
        out[i] = (2 * values[i] + values[i + rows]) / (2 + known[i + rows])
        out[end] = (2 * values[end] + values[end - rows]) / (2 + known[end - rows])
    step = np.uint64(rows)
    for n in range(np.uint64(cells - 2 * rows)):
        before = np.uint64(n)
        here, after = before + step, before + step + step
        total = 2 * values[here] + values[before] + values[after]
        out[here] = total / (2 + known[before] + known[after])
    return out
