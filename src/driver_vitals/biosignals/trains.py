"""The likeliest train of beats through a stretch of scores, by dynamic programming."""

import math

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.detector import LONGEST, SHORTEST
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

PEAK_RADIUS = 8  # samples

_SPAN = 1.7  # intervals lie within this factor of the period
_CHANGE_COST = 12.0  # per unit of relative change between successive intervals
_DEAREST_CHANGE = 3.5
_BEAT_COST = 1.5
_BREAK_COST = 6.0
_TIMING_S = 0.03


@kernel
def is_peak(score: Floats, at: int) -> bool:
    """Whether a point of a ring of scores is the highest within the radius."""
    here = score[at % len(score)]
    for away in range(1, PEAK_RADIUS + 1):
        if not score[(at - away) % len(score)] < here >= score[(at + away) % len(score)]:
            return False
    return True


@kernel
def best_train(score: Floats, period: float) -> NDArray[np.int64]:
    """Peaks of `score` about `period` apart, with breaks where nothing fits."""
    peaks, count = np.empty(len(score), np.int64), 0
    for at in range(PEAK_RADIUS, len(score) - PEAK_RADIUS):
        if score[at] > score[at - 1] and is_peak(score, at):
            peaks[count], count = at, count + 1
    shortest, longest = max(SHORTEST, period / _SPAN), min(LONGEST, period * _SPAN)
    total, usual, parent = np.empty(count), np.empty(count), np.empty(count, np.int64)
    best = -1
    for j in range(count):
        total[j], usual[j], parent[j] = 0.0, period, -1
        for i in range(j):
            interval = peaks[j] - peaks[i]
            if interval < shortest:
                break
            if interval > longest:
                through, expected = total[i] - _BREAK_COST, usual[i]
            else:
                change = 2 * abs(interval - usual[i]) / (interval + usual[i])
                through = total[i] - min(_CHANGE_COST * change, _DEAREST_CHANGE + change)
                expected = (usual[i] + interval) / 2
            if through > total[j]:
                total[j], usual[j], parent[j] = through, expected, i
        total[j] += score[peaks[j]] - _BEAT_COST
        if best < 0 or total[j] > total[best]:
            best = j
    train, first = np.empty(count, np.int64), count
    while best >= 0:
        first -= 1
        train[first], best = peaks[best], parent[best]
    return train[first:]


@kernel
def rhythm_cost(anchors: NDArray[np.int64]) -> float:
    """The information that it takes to say where each beat lies, given the ones before."""
    cost, timing = 0.0, _TIMING_S * RATE_HZ
    usual = float(anchors[1] - anchors[0])
    for i in range(2, len(anchors)):
        interval = anchors[i] - anchors[i - 1]
        cost += 1 + math.log(1 + 2 * abs(interval - usual) / timing)
        usual = (usual + min(interval, _SPAN * usual)) / 2
    return cost
