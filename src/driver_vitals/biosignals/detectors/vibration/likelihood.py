"""How much better a sequence of beats explains a stretch of signal than steady noise does.

Each beat is scored by a template made of other beats, so noise gains little by resembling itself.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import LONGEST
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors, neighbours
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    IMAG,
    LAGS,
    POWER,
    REAL,
    Singles,
    correlate,
    locate,
    owned_lags,
)
from driver_vitals.biosignals.detectors.vibration.template import (
    NOISE,
    SUM_PLANES,
    WEIGHT,
    WEIGHT_SQUARED,
    estimate,
)
from driver_vitals.biosignals.detectors.vibration.tuning import LEAST_VARIANCE
from driver_vitals.biosignals.numerics import rough_log, vector_kernel
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

FOLDS = 5  # odd, so that no fold holds only the even beats


def likelihood_ratio(
    white: Singles, share: Floats, steady: Floats, anchors: Anchors, end: int
) -> tuple[float, Singles, Floats]:
    """The log-likelihood ratio, and for each fold the filter and constants that give it."""
    folds = min(FOLDS, len(anchors))
    others = _sum_others(white, steady, anchors, end, folds)
    shapes = np.empty((folds, 3, len(share)))
    for fold in range(folds):
        estimate(others[fold], shapes[fold], 0.0)
    weights, offsets = _filters(shapes, share, steady)
    return _evidence(white, weights, offsets, anchors, end), weights, offsets


@vector_kernel
def _sum_others(white: Singles, steady: Floats, anchors: Anchors, end: int, folds: int) -> Floats:
    """For each fold, the template's sums over the beats of all other folds."""
    cells = len(steady)
    rows = cells // LAGS
    sums = np.zeros((folds + 1, SUM_PLANES, cells))
    for beat in range(len(anchors)):
        before, after = neighbours(anchors, beat)
        first, last = owned_lags(before, after, end - anchors[beat])
        phase, cell = locate(anchors[beat], rows)
        own = sums[beat % folds]
        for n in range(np.uint64((last - first) * rows)):
            at = np.uint64(first * rows) + np.uint64(n)
            for plane in range(3):
                own[plane, at] += white[phase, plane, np.uint64(cell) + at]
            own[WEIGHT, at] += 1.0
    for plane in range(WEIGHT + 1):
        for fold in range(folds):
            for i in range(cells):
                sums[folds, plane, i] += sums[fold, plane, i]
        for fold in range(folds):
            for i in range(cells):
                sums[fold, plane, i] = sums[folds, plane, i] - sums[fold, plane, i]
    for fold in range(folds):
        for i in range(cells):
            sums[fold, WEIGHT_SQUARED, i] = sums[fold, WEIGHT, i]
            sums[fold, NOISE, i] = sums[fold, WEIGHT, i] * steady[i]
    return sums


@vector_kernel
def _filters(shapes: Floats, share: Floats, steady: Floats) -> tuple[Singles, Floats]:
    """The Gaussian log-likelihood ratio as weights of a window, and its constant up to each lag."""
    rows = len(share) // LAGS
    weights, offsets = np.empty(shapes.shape, np.float32), np.zeros((len(shapes), LAGS + 1))
    constants = np.empty(len(share))
    for fold in range(len(shapes)):
        shape = shapes[fold]
        for i in range(len(share)):
            variance = max(steady[i] + shape[POWER, i], LEAST_VARIANCE * steady[i])
            weights[fold, REAL, i] = 2 * share[i] * shape[REAL, i] / variance
            weights[fold, IMAG, i] = 2 * share[i] * shape[IMAG, i] / variance
            weights[fold, POWER, i] = share[i] * (1 / steady[i] - 1 / variance)
            mean_power = np.square(shape[REAL, i]) + np.square(shape[IMAG, i])
            constants[i] = -share[i] * (mean_power / variance + rough_log(variance / steady[i]))
        for lag in range(LAGS):
            total = offsets[fold, lag]
            for row in range(rows):
                total += constants[lag * rows + row]
            offsets[fold, lag + 1] = total
    return weights, offsets


@kernel
def _evidence(
    white: Singles, weights: Singles, offsets: Floats, anchors: Anchors, end: int
) -> float:
    total = 0.0
    for beat in range(len(anchors)):
        fold, (before, after) = beat % len(weights), neighbours(anchors, beat)
        first, last = owned_lags(before, after, end - anchors[beat])
        total += correlate(white, weights[fold], anchors[beat], (first, last))
        total += offsets[fold, last] - offsets[fold, first]
    return total


@vector_kernel
def alternation(white: Singles, share: Floats, anchors: Anchors, end: int) -> float:
    """How much more each beat is like the next but one than like the next, from 0 to 1.

    It is high where first and second heart sounds are both taken for beats.
    """
    rows = len(share) // LAGS
    to_next = to_second = 0.0
    for beat in range(len(anchors) - 2):
        (phase_a, a), (phase_b, b) = locate(anchors[beat], rows), locate(anchors[beat + 1], rows)
        phase_c, c = locate(anchors[beat + 2], rows)
        first, last = owned_lags(LONGEST, LONGEST, end - anchors[beat + 2])
        for i in range(first * rows, last * rows):
            one = math.sqrt(white[phase_a, POWER, a + i])
            two = math.sqrt(white[phase_b, POWER, b + i])
            three = math.sqrt(white[phase_c, POWER, c + i])
            to_next += share[i] * (np.square(one - two) + np.square(two - three)) / 2
            to_second += share[i] * np.square(one - three)
    return 1 - to_second / to_next if to_next > to_second else 0.0


@kernel
def scan(
    white: Singles, weights: Singles, offsets: Floats, anchors: Anchors, end: int, room: int
) -> Floats:
    """The evidence for a beat at each sample, with neighbours `room` samples away."""
    scores, at = np.empty(end), 0
    for beat in range(len(anchors)):
        fold = beat % len(weights)
        own = weights[fold]
        stop = (anchors[beat] + anchors[beat + 1]) // 2 if beat + 1 < len(anchors) else end
        while at < stop:
            first, last = owned_lags(room, room, end - at)
            constant = offsets[fold, last] - offsets[fold, first]
            scores[at] = correlate(white, own, at, (first, last)) + constant
            at += 1
    return scores
