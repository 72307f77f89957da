"""Heart rate and its variability.

After Kaneko and others (2019), sections 3.2.2.3 and 3.3: a Hamming periodogram of 60 s of
intervals, splined to 4 Hz, and CVRR, RMSSD and pNN50 over 30 s. Departures: gaps and doubtful
beats are left out, and the spectrum bridges them with a straight line, where a spline would swing.
A beat that is both early and weak, so ectopic or false, counts for the rate alone.
"""

from bisect import bisect_right
from math import isnan, nan

import numpy as np

from driver_vitals.biosignals.events import Beat, Variability
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

DOUBTFUL_QUALITY = 0.5
RATE_WINDOW_S = 6.0
RATE_STALE_S = 4.0  # without a new interval, the rate is unknown
MISSED_BEAT_RATIO = 1.75  # an interval this many times the median probably hides a beat
ODD_RATIO = 0.7  # of the previous beat's interval and strength: under it in both, a beat is odd
RENEWAL_S = 10.0
SPECTRUM_WINDOW_S = 60.0
STATISTICS_WINDOW_S = 30.0
SPLINE_RATE_HZ = 4.0
LF_LOW_HZ, LF_HIGH_HZ, HF_HIGH_HZ = 0.04, 0.15, 0.40
MIN_COVERAGE = 0.75  # share of a window that the kept intervals must fill
NN50_MS = 50.0
_ROUNDING_MS = 1e-3  # a step of exactly 50 ms counts, whatever its floating-point error
_ADJACENT_MS = 20.0  # far below any interval, far above any rounding of beat times

_GRID_S = np.arange(0.0, SPECTRUM_WINDOW_S, 1 / SPLINE_RATE_HZ)
_BINS_HZ = np.arange(1, round(HF_HIGH_HZ * SPECTRUM_WINDOW_S)) / SPECTRUM_WINDOW_S
_BINS_HZ = _BINS_HZ[_BINS_HZ >= LF_LOW_HZ]
_TAPER = np.hamming(len(_GRID_S))
# Scaled so that a bin's squared magnitude is its share of the variance.
_FOURIER = np.exp(-2j * np.pi * np.outer(_BINS_HZ, _GRID_S)) * (
    _TAPER * np.sqrt(2 / (len(_TAPER) * np.sum(_TAPER**2)))
)
_LF_BINS = int(np.sum(_BINS_HZ < LF_HIGH_HZ))


class Rhythm:
    """Keeps the last minute of trusted intervals."""

    def __init__(self) -> None:
        self._ends_s: list[float] = []
        self._intervals_s: list[float] = []
        self._odd: list[bool] = []  # whether a beat at either end is
        self._previous, self._previous_odd = Beat(nan, -1), False
        self._rate_bpm = nan
        self._renewal = -1
        self._variability = Variability()

    def add(self, beat: Beat) -> None:
        previous = self._previous
        if beat.time_s <= previous.time_s:
            return
        is_odd = (
            beat.strength < ODD_RATIO * previous.strength
            and beat.interval_s < ODD_RATIO * previous.interval_s
        )
        if min(beat.quality, previous.quality) >= DOUBTFUL_QUALITY and beat.interval_s > 0:
            self._ends_s.append(beat.time_s)
            self._intervals_s.append(beat.interval_s)
            self._odd.append(is_odd or self._previous_odd)
            recent = bisect_right(self._ends_s, beat.time_s - RATE_WINDOW_S)
            self._rate_bpm = _rate_bpm(self._intervals_s[recent:])
        self._previous, self._previous_odd = beat, is_odd

    def heart_rate_bpm(self, time_s: float) -> float:
        fresh = self._ends_s and time_s - self._ends_s[-1] <= RATE_STALE_S
        return self._rate_bpm if fresh else nan

    def variability(self, time_s: float) -> Variability:
        """The latest figures. Call it at every tick; it computes once in `RENEWAL_S`."""
        renewal = int(time_s // RENEWAL_S)
        if renewal != self._renewal:
            self._renewal = renewal
            old = bisect_right(self._ends_s, time_s - SPECTRUM_WINDOW_S)
            del self._ends_s[:old], self._intervals_s[:old], self._odd[:old]
            ends_s, intervals_s = np.array(self._ends_s), np.array(self._intervals_s)
            if any(self._odd):
                normal = ~np.array(self._odd)
                ends_s, intervals_s = ends_s[normal], intervals_s[normal]
            self._variability = measure_variability(ends_s, intervals_s, time_s)
        return self._variability


def _rate_bpm(intervals_s: list[float]) -> float:
    """The mean rate, less the intervals that hide a beat."""
    ordered = sorted(intervals_s)
    kept = ordered[: bisect_right(ordered, MISSED_BEAT_RATIO * ordered[len(ordered) // 2])]
    return 60.0 * len(kept) / sum(kept)


def measure_variability(ends_s: Floats, intervals_s: Floats, time_s: float) -> Variability:
    """Variability at `time_s` of the last minute's intervals, each dated by its second beat."""
    if not len(ends_s):
        return Variability()
    kept = intervals_s <= MISSED_BEAT_RATIO * np.sort(intervals_s)[len(intervals_s) // 2]
    at_s, intervals_ms = ends_s[kept] - (time_s - SPECTRUM_WINDOW_S), 1000.0 * intervals_s[kept]
    cvrr, rmssd_ms, pnn50 = _statistics(at_s, intervals_ms)
    lf, hf = (
        _band_powers(at_s, intervals_ms, _FOURIER) if time_s >= SPECTRUM_WINDOW_S else (nan, nan)
    )
    # A paced heart has no variability to share out between the bands.
    if isnan(hf) or hf < _ROUNDING_MS**2:
        return Variability(lf, hf, nan, nan, nan, cvrr, rmssd_ms, pnn50)
    return Variability(lf, hf, lf / (lf + hf), hf / (lf + hf), lf / hf, cvrr, rmssd_ms, pnn50)


@kernel
def _statistics(at_s: Floats, intervals_ms: Floats) -> tuple[float, float, float]:
    """CVRR, RMSSD and pNN50. Only neighbouring intervals are differenced."""
    count = steps = large_steps = 0
    total = squares = step_squares = 0.0
    for i in range(len(at_s)):
        if at_s[i] <= SPECTRUM_WINDOW_S - STATISTICS_WINDOW_S:
            continue
        if count and 1000.0 * (at_s[i] - at_s[i - 1]) < intervals_ms[i] + _ADJACENT_MS:
            step = abs(intervals_ms[i] - intervals_ms[i - 1])
            steps += 1
            step_squares += step * step
            large_steps += step >= NN50_MS - _ROUNDING_MS
        count += 1
        total += intervals_ms[i]
        squares += intervals_ms[i] ** 2
    if total < 1000.0 * MIN_COVERAGE * STATISTICS_WINDOW_S or not steps:
        return nan, nan, nan
    variance = max(squares - total * total / count, 0.0) / (count - 1)
    return variance**0.5 * count / total, (step_squares / steps) ** 0.5, large_steps / steps


@kernel
def _band_powers(at_s: Floats, intervals_ms: Floats, fourier: np.ndarray) -> tuple[float, float]:
    if intervals_ms.sum() < 1000.0 * MIN_COVERAGE * SPECTRUM_WINDOW_S:
        return nan, nan
    series = _spline(at_s, intervals_ms)
    mean = series.sum() / len(series)
    lf = hf = 0.0
    for row in range(len(fourier)):
        value = 0j
        for i in range(len(series)):
            value += fourier[row, i] * (series[i] - mean)
        if row < _LF_BINS:
            lf += abs(value) ** 2
        else:
            hf += abs(value) ** 2
    return lf, hf


@kernel
def _spline(at_s: Floats, intervals_ms: Floats) -> Floats:
    """A natural cubic spline through each unbroken run, on the 4 Hz grid.

    SciPy's would take most of the time of a long beat list.
    """
    count = len(at_s)
    curvature, factor = np.zeros(count), np.zeros(count)
    for i in range(1, count - 1):
        before, after = at_s[i] - at_s[i - 1], at_s[i + 1] - at_s[i]
        if 1000.0 * (before + after) > intervals_ms[i] + intervals_ms[i + 1] + _ADJACENT_MS:
            continue
        bend = (intervals_ms[i + 1] - intervals_ms[i]) / after
        bend -= (intervals_ms[i] - intervals_ms[i - 1]) / before
        pivot = 2 * (before + after) - before * factor[i - 1]
        factor[i] = after / pivot
        curvature[i] = (6 * bend - before * curvature[i - 1]) / pivot
    for i in range(count - 2, 0, -1):
        curvature[i] -= factor[i] * curvature[i + 1]
    series = np.zeros(len(_GRID_S))
    i = 0
    for k in range(len(series)):
        while i < count - 2 and at_s[i + 1] < _GRID_S[k]:
            i += 1
        width = at_s[i + 1] - at_s[i]
        b = min(max((_GRID_S[k] - at_s[i]) / width, 0.0), 1.0)
        a = 1 - b
        bow = (a**3 - a) * curvature[i] + (b**3 - b) * curvature[i + 1]
        series[k] = a * intervals_ms[i] + b * intervals_ms[i + 1] + bow * width**2 / 6
    return series
