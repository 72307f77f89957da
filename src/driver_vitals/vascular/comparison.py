"""Time constants of two conditions with their analysed lengths matched, after Kotani and others.

The time constant depends on how much of the fall is fitted. So in each pair, the falls of the
condition with the longer ones are cut by the ratio of the mean lengths (their eq. 3).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isfinite, nan

import numpy as np
from scipy.stats import ttest_rel

from driver_vitals.core.errors import InputError
from driver_vitals.vascular.events import VascularBeat

MIN_BEATS = 10
MIN_LENGTH_RATIO = 0.1

# Measures one recording, given the share of each fall to analyse.
Measure = Callable[[float], Sequence[VascularBeat]]


@dataclass(frozen=True)
class Session:
    """One person in one condition."""

    name: str
    beats: int
    fall_s: float  # mean length of the whole falls
    analysed_length: float
    tau_s: float  # the beats' median; the paper does not say how it averages


def match_pair(*pair: tuple[str, Measure]) -> list[Session]:
    """Each of one person's named conditions, at the mean length of the shortest falls."""
    whole = [_summary(name, measure, 1.0) for name, measure in pair]
    shortest_s = min(condition.fall_s for condition in whole)
    return [
        condition
        if condition.fall_s == shortest_s
        else _summary(name, measure, max(shortest_s / condition.fall_s, MIN_LENGTH_RATIO))
        for condition, (name, measure) in zip(whole, pair, strict=True)
    ]


def paired_test(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """The t statistic of first minus second, and its two-sided P. NaN without two unlike pairs."""
    if len(first) < 2 or np.ptp(np.subtract(first, second)) == 0:
        return nan, nan
    result = ttest_rel(first, second)
    return float(result.statistic), float(result.pvalue)


def _summary(name: str, measure: Measure, analysed_length: float) -> Session:
    beats = measure(analysed_length)
    taus_s = [beat.tau_s for beat in beats if isfinite(beat.tau_s)]
    if len(taus_s) < MIN_BEATS:
        raise InputError(
            f"{name}: {len(taus_s)} beats have a time constant; a comparison takes {MIN_BEATS}"
        )
    fall_s = np.mean([beat.fall_s for beat in beats if isfinite(beat.fall_s)])
    return Session(name, len(taus_s), float(fall_s), analysed_length, float(np.median(taus_s)))
