"""Compares a window of the bands with the template."""

import math

import numpy as np

from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    IMAG,
    LAGS,
    POWER,
    REAL,
    Singles,
    correlate,
    locate,
)
from driver_vitals.biosignals.detectors.vibration.tuning import BEAT_MISFIT, CEILING, DRIFT, SCATTER
from driver_vitals.biosignals.numerics import rough_log, vector_kernel
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

CORE_END = ANCHOR + 8  # lags up to here hold the first sound, which keeps its shape at any rate
PEAK = 3  # a model's plane after REAL, IMAG and POWER: the highest power of the cell's row
BURSTS = 4  # and the next: the density of foreign bursts in that row
MODEL_PLANES = 5
MISFIT = 0.003  # of the peak power counts as noise, however quiet the seat is
REFINE_REACH = 5  # samples

_DRIFT_LAGS = 3


@kernel
def make_model(shape: Floats, model: Floats, energy: Floats) -> None:
    """The template with allowances for all that it cannot know, and each row's summed power."""
    rows = len(energy)
    power = np.empty(LAGS)
    for row in range(rows):
        peak = energy[row] = 0.0
        for lag in range(LAGS):
            i = lag * rows + row
            power[lag] = shape[REAL, i] ** 2 + shape[IMAG, i] ** 2 + max(shape[POWER, i], 0.0)
            peak = max(peak, power[lag])
            energy[row] += power[lag]
        for lag in range(LAGS):
            i, nearby = lag * rows + row, 0.0
            if lag >= CORE_END:
                for n in range(max(CORE_END, lag - _DRIFT_LAGS), min(LAGS, lag + _DRIFT_LAGS + 1)):
                    nearby = max(nearby, power[n])
            model[REAL, i], model[IMAG, i], model[PEAK, i] = shape[REAL, i], shape[IMAG, i], peak
            model[POWER, i] = max(shape[POWER, i], SCATTER * power[lag], DRIFT * nearby)


@vector_kernel
def weigh(model: Floats, share: Floats, noise: Floats, weights: Singles) -> None:
    """The matched filter for the whitened bands under the present noise."""
    rows = len(noise)
    for lag in range(LAGS):
        for row in range(rows):
            i = np.uint64(lag * rows + row)
            scale = share[i] / (noise[row] + model[POWER, i] + MISFIT * model[PEAK, i])
            weights[REAL, i] = 2 * scale * math.sqrt(noise[row]) * model[REAL, i]
            weights[IMAG, i] = 2 * scale * math.sqrt(noise[row]) * model[IMAG, i]
            weights[POWER, i] = scale * model[POWER, i]


@vector_kernel
def cell_likelihood_ratio(
    power: float, noise: float, error: float, variance: float, bursts: float
) -> float:
    """A beat that leaves `error` against noise alone, where a burst of any size may add to both."""
    with_beat = _student(error, variance) + bursts * variance / (error + variance)
    without = _student(power, noise) + bursts * noise / (power + noise)
    return with_beat * noise / (without * variance)


@vector_kernel
def _student(power: float, variance: float) -> float:
    """The complex Student density with six degrees of freedom, relative to its peak."""
    base = 6 * variance / (6 * variance + power)
    return np.square(base * np.square(base)) * base


@vector_kernel
def add_evidence(
    raw: Floats,
    share: Floats,
    model: Floats,
    anchor: int,
    lags: tuple[int, int],
    size: float,
    cells: Floats,
    sums: Floats,
) -> None:
    """Extend `sums`, the log-likelihood ratio up to each lag of a beat of `size` against noise."""
    rows = len(share) // LAGS
    phase, cell = locate(anchor, rows)
    begin, offset = np.uint64(lags[0] * rows), np.uint64(cell)
    for n in range(np.uint64((lags[1] - lags[0]) * rows)):
        i = begin + np.uint64(n)
        real, imag = raw[phase, REAL, offset + i], raw[phase, IMAG, offset + i]
        power, peak = np.square(real) + np.square(imag), model[PEAK, i]
        # What no beat could account for is noise, however sudden.
        noise = max(raw[phase, POWER, offset + i] + BEAT_MISFIT * peak, power - CEILING * peak)
        variance = noise + np.square(size) * model[POWER, i]
        error = np.square(real - size * model[REAL, i]) + np.square(imag - size * model[IMAG, i])
        ratio = cell_likelihood_ratio(power, noise, error, variance, model[BURSTS, i])
        cells[i] = share[i] * rough_log(ratio)
    for lag in range(lags[0], lags[1]):
        total = sums[lag]
        for row in range(rows):
            total += cells[np.uint64(lag * rows + row)]
        sums[lag + 1] = total


@kernel
def refined(white: Singles, weights: Singles, anchor: int, lags: tuple[int, int]) -> float:
    """The matched filter's highest point near an anchor, between samples."""
    scores, best = np.empty(2 * REFINE_REACH + 1), REFINE_REACH
    for n in range(len(scores)):
        scores[n] = correlate(white, weights, anchor + n - REFINE_REACH, lags)
    while 1 < best < len(scores) - 2 and max(scores[best - 1], scores[best + 1]) > scores[best]:
        best += 1 if scores[best + 1] > scores[best - 1] else -1
    before, after = scores[best - 1], scores[best + 1]
    bend = 2 * scores[best] - before - after
    fraction = min(max((after - before) / (2 * bend), -0.5), 0.5) if bend > 0 else 0.0
    return anchor + best - REFINE_REACH + fraction
