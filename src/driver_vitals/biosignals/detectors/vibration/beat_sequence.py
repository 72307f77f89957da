"""The likeliest sequence of beats through a stretch of scores, by dynamic programming."""

import math

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.detectors.interface import LONGEST, SHORTEST
from driver_vitals.biosignals.detectors.vibration.tuning import (
    BREAK_COST,
    CHANGE_COST,
    DEAREST_CHANGE,
    INTERVAL_SPAN,
)
from driver_vitals.biosignals.numerics import ranked
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

Anchors = NDArray[np.int64]  # the samples at which beats lie

PEAK_RADIUS = 8  # samples
SYSTOLE = (round(0.2 * RATE_HZ), round(0.45 * RATE_HZ))  # from the first heart sound to the second

_TIMING = 0.03 * RATE_HZ
_LARGEST_CHANGE = 0.7


@kernel
def is_peak(scores: Floats, at: int) -> bool:
    """Whether a score is the highest within the radius."""
    for away in range(1, PEAK_RADIUS + 1):
        if not scores[at - away] < scores[at] >= scores[at + away]:
            return False
    return True


@kernel
def neighbours(anchors: Anchors, beat: int) -> tuple[int, int]:
    """The intervals before and after a beat; at either end, the one that there is."""
    before, after = max(beat, 1), min(beat + 1, len(anchors) - 1)
    return anchors[before] - anchors[before - 1], anchors[after] - anchors[after - 1]


@kernel
def median_interval(anchors: Anchors) -> float:
    intervals = np.empty(len(anchors) - 1)
    for n in range(len(intervals)):
        intervals[n] = anchors[n + 1] - anchors[n]
    return ranked(intervals, len(intervals) // 2)


@kernel
def best_sequence(scores: Floats, period: float, start: int, stop: int) -> Anchors:
    """Peaks of `scores` about `period` apart, with breaks where nothing fits."""
    peaks, count = np.empty(stop, np.int64), 0
    for at in range(start, stop):
        if is_peak(scores, at):
            peaks[count], count = at, count + 1
    shortest, longest = max(SHORTEST, period / INTERVAL_SPAN), min(LONGEST, period * INTERVAL_SPAN)
    total, usual, parent = np.empty(count), np.empty(count), np.empty(count, np.int64)
    best = best_past = -1
    near = 0
    for j in range(count):
        while peaks[j] - peaks[near] > longest:
            best_past = near if best_past < 0 or total[near] > total[best_past] else best_past
            near += 1
        total[j], usual[j], parent[j] = 0.0, period, -1
        if best_past >= 0 and total[best_past] > BREAK_COST:
            total[j], usual[j] = total[best_past] - BREAK_COST, usual[best_past]
            parent[j] = best_past
        for i in range(near, j):
            interval = peaks[j] - peaks[i]
            change = 2 * abs(interval - usual[i]) / (interval + usual[i])
            through = total[i] - min(CHANGE_COST * change, DEAREST_CHANGE + change)
            if interval >= shortest and through > total[j]:
                total[j], usual[j], parent[j] = through, (usual[i] + interval) / 2, i
        total[j] += scores[peaks[j]]
        best = j if best < 0 or total[j] > total[best] else best
    sequence, first = np.empty(count, np.int64), count
    while best >= 0:
        first -= 1
        sequence[first], best = peaks[best], parent[best]
    return sequence[first:]


@kernel
def irregularity(anchors: Anchors) -> tuple[float, float, float]:
    """The information that it takes to place each beat, given the ones before; then the mean
    change between successive intervals, and the part of it that involves one as short as a systole.
    """
    cost = change = limp = 0.0
    usual = float(anchors[1] - anchors[0])
    for beat in range(1, len(anchors) - 1):
        before, after = neighbours(anchors, beat)
        cost += 1 + math.log(1 + 2 * abs(after - usual) / _TIMING)
        usual = (usual + min(after, INTERVAL_SPAN * usual)) / 2
        step = min(abs(math.log(after / before)), _LARGEST_CHANGE) / (len(anchors) - 2)
        change += step
        limp += step if min(before, after) < SYSTOLE[1] else 0.0
    return cost, change, limp
