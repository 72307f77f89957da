"""What one driver's beat looks like: per cell of a window, a mean and a variance.

The mean holds what repeats wave for wave, as on a bed or chest. The variance holds what repeats
only in loudness, as heart sounds and murmurs do.
"""

import numpy as np

from driver_vitals.biosignals.bands import ANCHOR, IMAG, LAGS, POWER, REAL, STRIDE, locate
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

WEIGHT, WEIGHT_SQUARED, NOISE = 3, 4, 5  # planes of the sums, after REAL, IMAG and POWER
SUM_PLANES = 6

_LEAD_SHARE = 0.3  # of a short interval belongs to the beat that ends it
_FEWEST_BEATS = 1.5
_DOUBT = 1.5  # squared standard errors that an estimate must exceed to count
_TINY = 1e-250


@kernel
def first_lag(interval: float) -> int:
    """Where a beat's part of its window begins, this many samples after the previous beat."""
    return ANCHOR - int(min(ANCHOR, _LEAD_SHARE * interval / STRIDE + 0.5))


@kernel
def last_lag(interval: float) -> int:
    """Where a beat's part of its window ends, this many samples before the next beat."""
    return int(min(LAGS, first_lag(interval) + interval / STRIDE + 0.5))


@kernel
def add_beat(
    sums: Floats, source: Floats, anchor: int, lags: tuple[int, int], weight: Floats, noise: Floats, scale: float
) -> None:
    """Add a beat's window, with a weight and a noise power per row. A negative weight removes."""
    rows = len(weight)
    phase, cell = locate(anchor, rows)
    for lag in range(lags[0], lags[1]):
        for row in range(rows):
            own, w = lag * rows + row, weight[row]
            real, imag = scale * source[phase, REAL, cell + own], scale * source[phase, IMAG, cell + own]
            sums[REAL, own] += w * real
            sums[IMAG, own] += w * imag
            sums[POWER, own] += w * (real**2 + imag**2)
            sums[WEIGHT, own] += w
            sums[WEIGHT_SQUARED, own] += w * abs(w)
            sums[NOISE, own] += w * noise[row]


@vector_kernel
def estimate(sums: Floats, shape: Floats) -> None:
    """Fill `shape` with the mean and, as power, the variance beyond the noise.

    Both shrink to zero where they are within their own error. What is equally strong all through
    the window is an engine's tone, not a beat, and is left out of the mean.
    """
    cells = sums.shape[1]
    rows = cells // LAGS
    work = np.zeros((6, cells))
    known, coherent, error, excess, excess_error, gain = (
        work[0], work[1], work[2], work[3], work[4], work[5]
    )  # fmt: skip
    for i in range(cells):
        beats = sums[WEIGHT, i] ** 2 / (sums[WEIGHT_SQUARED, i] + _TINY)
        is_known = beats > _FEWEST_BEATS
        scale = 1 / sums[WEIGHT, i] if is_known else 0.0
        shape[REAL, i], shape[IMAG, i] = sums[REAL, i] * scale, sums[IMAG, i] * scale
        known[i], coherent[i] = is_known, shape[REAL, i] ** 2 + shape[IMAG, i] ** 2
        error[i] = (sums[POWER, i] * scale - coherent[i]) / (max(beats, _FEWEST_BEATS) - 1)
        excess[i] = (sums[POWER, i] - sums[NOISE, i]) * scale
        excess_error[i] = sums[NOISE, i] * scale / np.sqrt(max(beats, _FEWEST_BEATS))
    around, error = _smoothed(coherent, known), _smoothed(error, known)
    for row in range(rows):
        tone = 1 / _TINY
        for i in range(row, cells, rows):
            tone = min(tone, around[i]) if known[i] else tone
        for i in range(row, cells, rows):
            gain[i] = max(0.0, 1 - max(_DOUBT * error[i], tone) / (around[i] + _TINY))
    for i in range(cells):
        shape[REAL, i] *= gain[i]
        shape[IMAG, i] *= gain[i]
        excess[i] -= coherent[i] * gain[i] * (2 - gain[i])
    excess = _smoothed(excess, known)
    for i in range(cells):
        doubt = _DOUBT * (excess_error[i] / (abs(excess[i]) + _TINY)) ** 2
        shape[POWER, i] = known[i] * excess[i] * max(0.0, 1 - doubt)


@vector_kernel
def _smoothed(values: Floats, known: Floats) -> Floats:
    """The mean of each cell and, at half weight, its known neighbours in time."""
    rows = len(values) // LAGS
    out = np.empty(len(values))
    for i in range(len(values)):
        before, after = (i - rows if i >= rows else i), (i + rows if i + rows < len(out) else i)
        weight = 2 + known[before] + known[after]
        out[i] = (2 * values[i] + values[before] + values[after]) / weight
    return out
