"""The last seconds of one channel, and the kernels that search them."""

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK
from driver_vitals.biosignals.resampling import CLIPPED, FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

LENGTH = round(4.0 * RATE_HZ)
# Rows. A beat is a peak of FEATURE, and is known again by its stretch of SHAPE.
RAW, WAVE, SHAPE, FEATURE, BAND = range(5)
_BACKGROUND = round(2.0 * RATE_HZ)
_BACKGROUND_STRIDE = 8
_ROUGHNESS = round(0.5 * RATE_HZ)
_SLIDE = 4  # samples by which two shapes may be out of step


@kernel
def append(trace: Floats, values: Floats, faults: Faults, level: Floats) -> tuple[int, int, int]:
    """Move on by a tick, and count its missing, flat and clipped samples.

    `level` is taken off the values, and is set anew after a gap so that no step rings.
    """
    for row in range(len(trace)):
        for i in range(LENGTH - TICK):
            trace[row, i] = trace[row, i + TICK]
    missing = flat = clipped = 0
    for i in range(TICK):
        at = LENGTH - TICK + i
        if faults[i] & MISSING:
            level[0] = values[i] - trace[RAW, at - 1]
            missing += 1
        trace[RAW, at] = values[i] - level[0]
        flat += faults[i] & FLAT > 0
        clipped += faults[i] & CLIPPED > 0
    return missing, flat, clipped


@kernel
def survey(trace: Floats, reach: int, wait: int) -> tuple[int, int, float, float]:
    """The peaks that are now `wait` samples old, or -1; the tick's highest feature and swing.

    A peak is the highest within `reach`, which is over half a tick, so there are two at most.
    """
    feature = trace[FEATURE]
    first = second = -1
    for at in range(LENGTH - TICK - wait, LENGTH - wait):
        height = feature[at]
        if (
            feature[at - 1] < height >= feature[at + 1]
            and height > feature[at - reach : at].max()
            and height >= feature[at : at + reach].max()
        ):
            first, second = (at, second) if first < 0 else (first, at)
    swing = 0.0
    for at in range(LENGTH - TICK, LENGTH):
        swing = max(swing, abs(trace[WAVE, at]))
    return first, second, feature[LENGTH - TICK :].max(), swing


@kernel
def background(trace: Floats) -> float:
    """The feature between beats: what it stays under for a third of the time."""
    values = trace[FEATURE, LENGTH - _BACKGROUND :: _BACKGROUND_STRIDE].copy()
    for i in range(1, len(values)):
        value, k = values[i], i
        while k and values[k - 1] > value:
            values[k] = values[k - 1]
            k -= 1
        values[k] = value
    return float(values[len(values) // 3])


@kernel
def roughness(trace: Floats, at: int) -> float:
    """The root mean square step between samples, in the half second before `at`."""
    total = 0.0
    for i in range(at - _ROUGHNESS, at):
        step = trace[RAW, i] - trace[RAW, i - 1]
        total += step * step
    return float(np.sqrt(total / _ROUGHNESS))


@kernel
def compare(trace: Floats, start: int, shapes: Floats, shape: Floats, likeness: Floats) -> float:
    """Fill `shape` from `start` on and `likeness` with its correlations. Returns the swing."""
    width = len(shape)
    likeness[:] = 0.0
    for step in range(2 * _SLIDE + 1):
        slide = (step + _SLIDE + 1) % (2 * _SLIDE + 1) - _SLIDE  # 0 comes last, and stays
        mean = trace[SHAPE, start + slide : start + slide + width].mean()
        power = 0.0
        for i in range(width):
            shape[i] = trace[SHAPE, start + slide + i] - mean
            power += shape[i] * shape[i]
        scale = 1 / np.sqrt(power) if power > 0 else 0.0
        for i in range(width):
            shape[i] *= scale
        for row in range(len(shapes)):
            total = 0.0
            for i in range(width):
                total += shapes[row, i] * shape[i]
            likeness[row] = max(likeness[row], total)
    swing = 0.0
    for i in range(start, start + width):
        swing = max(swing, abs(trace[WAVE, i]))
    return swing


@kernel
def summit(values: Floats, start: int, stop: int, sign: float) -> float:
    """Where `sign * values` is highest, to a fraction of a sample."""
    at = start
    for i in range(start, stop):
        if sign * values[i] > sign * values[at]:
            at = i
    bend = values[at - 1] - 2 * values[at] + values[at + 1]
    shift = (values[at - 1] - values[at + 1]) / (2 * bend) if bend else 0.0
    return float(at + min(max(shift, -0.5), 0.5))
