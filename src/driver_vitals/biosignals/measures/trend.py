"""Slope time series, after Kaneko and others (2019), chapter 4.

The report gives the 180 s window and the 18 s step. The rest is ours: a peak and a trough are the
pulse wave's extremes in each 2 s, which hold a beat at any rate from 30 bpm, and the rule for a
sudden change is not the report's, which is unpublished.
"""

from dataclasses import replace
from math import inf, isnan, nan

import numpy as np

from driver_vitals.biosignals.events import WAVE_RATE_HZ, SignalQuality, Trend
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

WINDOW_S = 180.0
STEP_S = 18.0
BIN_S = 2.0
MIN_COVERAGE = 0.6  # share of a window's bins that must be undisturbed
# A change is sudden when the fitted line moves this far within one window.
SUDDEN_RATE_BPM = 40.0
SUDDEN_SWING = 0.6  # of the mean distance from trough to peak
SUDDEN_FREQUENCY = 0.6  # of the mean frequency
QUIET_NOISE_LEVEL = 0.3  # above this the road, not the driver, may be what changes the wave

_BINS = round(WINDOW_S / BIN_S)
_PEAK, _TROUGH, _FREQUENCY, _RATE = range(4)
_SAMPLES, _LAST = 3, 4  # the open bin holds peak, trough, crossings, then these


class Trends:
    """Sums the pulse wave and the heart rate up in bins, and fits lines through the bins."""

    def __init__(self) -> None:
        self._bins = np.full((_BINS, 4), nan)
        self._open = np.array([-inf, inf, 0.0, 0.0, 0.0])
        self._index = 0
        self._disturbed = False
        self._wave_trusted_from_s = 0.0
        self._latest = Trend()

    def process(
        self, time_s: float, signal: SignalQuality, pulse: Floats | None, heart_rate_bpm: float
    ) -> Trend:
        """Take one tick, with no `pulse` for a list of beats, and return the latest trend."""
        if pulse is not None:
            _gather(pulse, self._open)
            self._disturbed |= signal.movement or signal.clipping or signal.missing
            if signal.movement or signal.noise_level > QUIET_NOISE_LEVEL:
                self._wave_trusted_from_s = time_s
        index = int(time_s // BIN_S)
        if index != self._index:
            _close(self._open, self._disturbed, heart_rate_bpm, self._bins, self._index, index)
            if time_s >= WINDOW_S and time_s // STEP_S > self._index * BIN_S // STEP_S:
                self._latest = self._fit(time_s, index, beats_only=pulse is None)
            self._index, self._disturbed = index, False
        return self._latest

    def _fit(self, time_s: float, index: int, beats_only: bool) -> Trend:
        means, slopes = _fit_lines(self._bins, index).tolist()
        valid = not isnan(means[_RATE]) and (beats_only or not isnan(means[_PEAK]))
        trend = Trend(
            time_s=time_s,
            valid=valid,
            peak_mean=means[_PEAK],
            peak_slope_per_s=slopes[_PEAK],
            trough_mean=means[_TROUGH],
            trough_slope_per_s=slopes[_TROUGH],
            heart_rate_slope_bpm_per_s=slopes[_RATE],
            frequency_slope_hz_per_s=slopes[_FREQUENCY],
        )
        is_trusted = time_s - self._wave_trusted_from_s >= WINDOW_S
        quickened = abs(slopes[_FREQUENCY]) * WINDOW_S > SUDDEN_FREQUENCY * means[_FREQUENCY]
        sudden = has_rate_turned(trend) or (is_trusted and (has_wave_turned(trend) or quickened))
        return replace(trend, sudden_change=valid and sudden)


def has_rate_turned(trend: Trend) -> bool:
    return abs(trend.heart_rate_slope_bpm_per_s) * WINDOW_S >= SUDDEN_RATE_BPM


def has_wave_turned(trend: Trend) -> bool:
    change = abs(trend.peak_slope_per_s - trend.trough_slope_per_s) * WINDOW_S
    return change > SUDDEN_SWING * (trend.peak_mean - trend.trough_mean)


@kernel
def _gather(pulse: Floats, bin_: Floats) -> None:
    for value in pulse:
        if np.isfinite(value):
            bin_[_PEAK] = max(bin_[_PEAK], value)
            bin_[_TROUGH] = min(bin_[_TROUGH], value)
            bin_[_FREQUENCY] += (value > 0) != (bin_[_LAST] > 0)
            bin_[_SAMPLES] += 1
            bin_[_LAST] = value


@kernel
def _close(
    bin_: Floats, disturbed: bool, heart_rate_bpm: float, bins: Floats, index: int, following: int
) -> None:
    """Store the open bin at `index`, and blank those that a jump in time has passed over."""
    for passed in range(index, min(following, index + _BINS)):
        for column in range(bins.shape[1]):
            bins[passed % _BINS, column] = nan
    row = bins[index % _BINS]
    if following - index <= _BINS:
        row[_RATE] = heart_rate_bpm
        if bin_[_SAMPLES] and not disturbed:
            row[_PEAK], row[_TROUGH] = bin_[_PEAK], bin_[_TROUGH]
            row[_FREQUENCY] = bin_[_FREQUENCY] / 2 * WAVE_RATE_HZ / bin_[_SAMPLES]
    bin_[_PEAK], bin_[_TROUGH], bin_[_FREQUENCY], bin_[_SAMPLES] = -inf, inf, 0.0, 0.0


@kernel
def _fit_lines(bins: Floats, oldest: int) -> Floats:
    """Each column's mean, and below it its least-squares slope per second."""
    lines = np.zeros((2, bins.shape[1]))
    for column in range(bins.shape[1]):
        n = t = tt = y = ty = 0.0
        for age in range(_BINS):
            value = bins[(oldest + age) % _BINS, column]
            if not np.isnan(value):
                n, t, tt, y, ty = n + 1, t + age, tt + age * age, y + value, ty + age * value
        covered = n >= MIN_COVERAGE * _BINS
        lines[0, column] = y / n if covered else nan
        lines[1, column] = (n * ty - t * y) / (n * tt - t * t) / BIN_S if covered else nan
    return lines
