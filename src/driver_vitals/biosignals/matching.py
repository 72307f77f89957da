"""Compares a window of the bands with the template."""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.bands import (
    ANCHOR, BANDS, IMAG, LAGS, POWER, REAL, correlate, locate,
)
from driver_vitals.biosignals.numerics import rough_log, vector_kernel
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

CORE = (ANCHOR - 6, ANCHOR + 8)  # lags of the first heart sound, which keeps its shape at any rate
MISFIT, CEILING = 3, 4  # planes of a model, after REAL, IMAG and POWER
MODEL_PLANES = 5

_TAILS = 4.0  # degrees of freedom of the errors
TUNE = np.array([0.05, 0.15, 0.003, 6.0])
_DRIFT_LAGS = 3


@kernel
def make_model(shape: Floats, scale: float, model: Floats, tune: Floats) -> None:
    """The template at a given size, with allowances for all that it cannot know."""
    cells = shape.shape[1]
    rows = cells // LAGS
    power = np.empty(cells)
    for i in range(cells):
        model[REAL, i], model[IMAG, i] = scale * shape[REAL, i], scale * shape[IMAG, i]
        model[POWER, i] = scale**2 * max(shape[POWER, i], 0.0)
        power[i] = model[REAL, i] ** 2 + model[IMAG, i] ** 2 + model[POWER, i]
    for row in range(rows):
        peak = 0.0
        for i in range(row, cells, rows):
            peak = max(peak, power[i])
        for lag in range(LAGS):
            i, nearby = lag * rows + row, 0.0
            if lag >= CORE[1]:
                for other in range(max(CORE[1], lag - _DRIFT_LAGS), min(LAGS, lag + _DRIFT_LAGS + 1)):
                    nearby = max(nearby, power[other * rows + row])
            model[POWER, i] = max(model[POWER, i], tune[0] * power[i], tune[1] * nearby)
            model[MISFIT, i], model[CEILING, i] = tune[2] * peak, tune[3] * peak


@vector_kernel
def weigh(model: Floats, share: Floats, noise: Floats, weights: Floats) -> None:
    """The matched filter for the whitened bands under the present noise."""
    rows = len(noise)
    for row in range(rows):
        root = math.sqrt(noise[row])
        for i in range(row, len(share), rows):
            scale = share[i] / (noise[row] + model[POWER, i] + model[MISFIT, i])
            weights[REAL, i] = 2 * scale * root * model[REAL, i]
            weights[IMAG, i] = 2 * scale * root * model[IMAG, i]
            weights[POWER, i] = scale * model[POWER, i]


@vector_kernel
def add_evidence(
    raw: Floats, share: Floats, model: Floats, anchor: int, lags: tuple[int, int], size: float, cells: Floats, sums: Floats
) -> None:
    """Extend `sums`, the log-likelihood ratio up to each lag of a beat of `size` against noise."""
    rows = len(share) // LAGS
    phase, cell = locate(anchor, rows)
    begin, offset = np.uint64(lags[0] * rows), np.uint64(cell)
    for n in range(np.uint64((lags[1] - lags[0]) * rows)):
        i = begin + np.uint64(n)
        real, imag = raw[phase, REAL, offset + i], raw[phase, IMAG, offset + i]
        power = real**2 + imag**2
        # What no beat could account for is noise, however sudden.
        noise = max(raw[phase, POWER, offset + i] + model[MISFIT, i], power - model[CEILING, i])
        variance = noise + size**2 * model[POWER, i]
        error = (real - size * model[REAL, i]) ** 2 + (imag - size * model[IMAG, i]) ** 2
        spread = variance / noise
        gain = spread * (_TAILS * noise + power) / (_TAILS * variance + error)
        cells[i] = share[i] * ((_TAILS + 1) * rough_log(gain) - rough_log(spread))
    for lag in range(lags[0], lags[1]):
        total = sums[lag]
        for row in range(rows):
            total += cells[np.uint64(lag * rows + row)]
        sums[lag + 1] = total


@kernel
def refined(white: Floats, weights: Floats, anchor: int, lags: tuple[int, int]) -> float:
    """The matched filter's nearest peak, between samples."""
    before = correlate(white, weights, anchor - 1, lags[0], lags[1])
    here = correlate(white, weights, anchor, lags[0], lags[1])
    after = correlate(white, weights, anchor + 1, lags[0], lags[1])
    for _ in range(REFINE_REACH - 1):
        if after > here:
            anchor, before, here = anchor + 1, here, after
            after = correlate(white, weights, anchor + 1, lags[0], lags[1])
        elif before > here:
            anchor, after, here = anchor - 1, here, before
            before = correlate(white, weights, anchor - 1, lags[0], lags[1])
    bend = 2 * here - before - after
    return anchor + (min(max((after - before) / (2 * bend), -0.5), 0.5) if bend > 0 else 0.0)


REFINE_REACH = 5  # samples


@kernel
def measure(
    raw: Floats, share: Floats, model: Floats, noise: Floats, anchor: int, channels: tuple[int, int], coherent: bool
) -> tuple[float, float, float]:
    """A beat's size relative to the model, its standard error, and how badly the shape fits."""
    rows = len(noise)
    phase, cell = locate(anchor, rows)
    along = information = excess = excess_information = total = fitted = weight_sum = 0.0
    for lag in range(CORE[0], CORE[1]):
        for row in range(channels[0] * BANDS, channels[1] * BANDS):
            i = lag * rows + row
            real, imag = raw[phase, REAL, cell + i], raw[phase, IMAG, cell + i]
            level = max(noise[row], raw[phase, POWER, cell + i]) + model[MISFIT, i]
            mean_power = model[REAL, i] ** 2 + model[IMAG, i] ** 2
            weight = share[i] / (level + model[POWER, i])
            along += weight * (real * model[REAL, i] + imag * model[IMAG, i])
            information += weight * mean_power
            power = mean_power + model[POWER, i]
            loud = share[i] * power / (level + power) / level
            excess += loud * (real**2 + imag**2 - level)
            excess_information += loud * power
            weight_sum += share[i] * (power / (level + power)) ** 2
            total += weight**2 * mean_power * level / share[i]
    size_by_power = math.sqrt(max(excess / excess_information, 0.0)) if excess_information > 0 else 0.0
    if coherent and information > 0:
        return along / information, math.sqrt(total / 2) / information, size_by_power
    if not excess_information > 0:
        return 0.0, math.inf, 0.0
    return size_by_power, math.sqrt(math.sqrt(weight_sum) / excess_information / 2), size_by_power


@vector_kernel
def visibility(model: Floats, share: Floats, noise: Floats) -> tuple[float, float]:
    """The evidence that one absent beat would give, and the noise relative to the pulse."""
    rows = len(noise)
    evidence = pulse = weights = 0.0
    for lag in range(LAGS):
        for row in range(rows):
            i = lag * rows + row
            mean_power = model[REAL, i] ** 2 + model[IMAG, i] ** 2
            spread = 1 + model[POWER, i] / (noise[row] + model[MISFIT, i])
            evidence += share[i] * (rough_log(spread) + (1 + mean_power / (noise[row] + model[MISFIT, i])) / spread - 1)
            ratio = (mean_power + model[POWER, i]) / noise[row]
            pulse += share[i] * ratio
    return evidence, pulse
