"""The rate of a breathing wave, from the lengths of its last breaths.

Kaneko and others (2019) count troughs. Departure: a real sensor's wave often has two or three
troughs to a breath, and noise has troughs too. So the spectrum first says whether there is a
rhythm, and roughly which; breaths are then sought at about that spacing.
"""

from math import isnan, nan

import numpy as np

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

WINDOW_S = 30.0
RENEWAL_S = 2.0
MIN_KNOWN_S = 10.0  # of a window, undisturbed
HOLD_S = 10.0  # how long the last rate stands while the spectrum is unclear
SLOWEST_PER_MIN, FASTEST_PER_MIN, STEP_PER_MIN = 5.0, 42.0, 0.5  # a margin round 6 to 40
MEMORY = 0.3  # weight of the earlier spectra
MIN_SHARE = 0.24  # of the wave's power, that a rate and its harmonics must explain
MIN_SHARE_UNOCCUPIED = 0.45  # where nothing else shows a body; noise seldom reaches it
DRIFT_PER_MIN = 4.5  # towards this rate the demand rises to all of it, for drift looks alike
FUNDAMENTAL_SHARE = 0.5  # a peak this high at a half or a third of the top one is the true rate
SAME_RATE = 0.15  # within this share of the last rate, half that height will do
MIN_CYCLES = 2.2  # that the undisturbed part of the window must hold
BREATH_SPREAD = 0.4  # a breath's length lies within this share of the spectrum's period
MIN_BREATHS = 3
BURST_RATIO = 2.0  # stretches this much larger than the usual are movements, and are faded out

_TICKS = round(WINDOW_S / TICK_S)
_TICKS_PER_MIN = 60 / TICK_S
_RENEWAL_TICKS = round(RENEWAL_S / TICK_S)
_BURST_TICKS = round(2.0 / TICK_S)  # each side of a tick
_BINS = round(FASTEST_PER_MIN / STEP_PER_MIN) + 2
_FIRST_BIN = round(SLOWEST_PER_MIN / STEP_PER_MIN)
_PHASES = 2 * np.pi * np.outer(np.arange(_TICKS) * TICK_S, np.arange(_BINS) * STEP_PER_MIN / 60)
_BASIS = np.hstack([np.cos(_PHASES), np.sin(_PHASES)])
_TAPER = np.sqrt(np.sin(np.pi * (np.arange(_TICKS) + 0.5) / _TICKS))


class BreathingRate:
    def __init__(self) -> None:
        self.per_min = nan
        self._wave = np.full(_TICKS, nan)
        self._spectrum = np.zeros(_BINS)
        self._ticks = self._clear_tick = 0

    def add(self, value: float, is_occupied: bool) -> None:
        """Take one tick's mean of the wave; NaN where it is missing or disturbed."""
        self._wave[self._ticks % _TICKS] = value
        self._ticks += 1
        if self._ticks % _RENEWAL_TICKS:
            return
        share = MIN_SHARE if is_occupied else MIN_SHARE_UNOCCUPIED
        per_min = nan
        # A window that only loses its old breaths ends by showing their harmonic.
        if not isnan(value):
            wave, spectrum = self._wave, self._spectrum
            per_min = _estimate(wave, self._ticks, _BASIS, spectrum, self.per_min, share)
        if not isnan(per_min):
            self.per_min, self._clear_tick = per_min, self._ticks
        elif (self._ticks - self._clear_tick) * TICK_S > HOLD_S:
            self.per_min = nan


@kernel
def _estimate(
    ring: Floats,
    oldest: int,
    basis: Floats,
    spectrum: Floats,
    last_per_min: float,
    min_share: float,
) -> float:
    """Add the window to `spectrum`, as shares of its power, and return a clear rate or NaN."""
    wave, weights = _weighted(ring, oldest)
    sums = np.zeros(2 * _BINS)
    power = weight = 0.0
    for i in range(_TICKS):
        value = weights[i] * wave[i]
        power += value * wave[i]
        weight += weights[i]
        for k in range(2 * _BINS):
            sums[k] += value * basis[i, k]
    for k in range(_BINS):
        spectrum[k] *= MEMORY
        if power > 0:
            spectrum[k] += (
                (1 - MEMORY) * 2 * (sums[k] ** 2 + sums[_BINS + k] ** 2) / (power * weight)
            )
    per_min = _pick(spectrum, last_per_min / STEP_PER_MIN, min_share) if power > 0 else nan
    cycles = per_min * weight / _TAPER.mean() / _TICKS_PER_MIN
    return _time_breaths(wave, weights, per_min) if cycles >= MIN_CYCLES else nan


@kernel
def _weighted(ring: Floats, oldest: int) -> tuple[Floats, Floats]:
    """The window in order, and how much each tick counts. All zeros if too little is known."""
    wave, weights = np.zeros(_TICKS), np.zeros(_TICKS)
    known = 0
    for i in range(_TICKS):
        if not np.isnan(ring[(oldest + i) % _TICKS]):
            wave[i], weights[i] = ring[(oldest + i) % _TICKS], _TAPER[i]
            known += 1
    if known * TICK_S < MIN_KNOWN_S:
        return np.zeros(_TICKS), weights
    sizes, mean_log = np.zeros(_TICKS), 0.0
    for i in range(_TICKS):
        for j in range(max(i - _BURST_TICKS, 0), min(i + _BURST_TICKS + 1, _TICKS)):
            sizes[i] = max(sizes[i], abs(wave[j]))
        mean_log += np.log(sizes[i]) / known if weights[i] else 0.0
    limit = BURST_RATIO * np.exp(mean_log)
    for i in range(_TICKS):
        if sizes[i] > limit:
            weights[i] *= (limit / sizes[i]) ** 3
    return wave, weights


@kernel
def _pick(spectrum: Floats, last_bin: float, min_share: float) -> float:
    peak = top = _highest_peak(spectrum, _FIRST_BIN, _BINS)
    for harmonic in range(2, 4):
        below = _highest_peak(spectrum, top // harmonic - 2, top // harmonic + 3)
        least = FUNDAMENTAL_SHARE / (2 if abs(below / last_bin - 1) < SAME_RATE else 1)
        if below and spectrum[below] >= least * spectrum[top]:
            peak = below
    if not peak:
        return nan
    share = spectrum[peak]
    for harmonic in range(2, 4):
        above = _highest_peak(spectrum, harmonic * (peak - 1) - 1, harmonic * (peak + 1) + 2)
        share += spectrum[above] if above else 0.0
    if share < min_share + (1 - min_share) * (DRIFT_PER_MIN / (peak * STEP_PER_MIN)) ** 2:
        return nan
    return STEP_PER_MIN * _vertex(spectrum, peak)


@kernel
def _time_breaths(wave: Floats, weights: Floats, rough_per_min: float) -> float:
    """The mean of the breath-by-breath rates, or the rough rate if too few breaths are found."""
    period = _TICKS_PER_MIN / rough_per_min
    skew = 0.0
    for i in range(_TICKS):
        skew += weights[i] * wave[i] ** 3
    sign = 1.0 if skew > 0 else -1.0  # the sharper side of the wave times a breath better
    reach = int((1 - BREATH_SPREAD) * period)
    rates, count, earlier = 0.0, 0, nan
    for i in range(reach // 2, _TICKS - reach // 2):
        if not (weights[i] > 0 and sign * wave[i - 1] < sign * wave[i] >= sign * wave[i + 1]):
            continue
        is_crest = True
        for j in range(max(i - reach, 0), min(i + reach + 1, _TICKS)):
            is_crest &= sign * wave[i] >= sign * wave[j]
        if is_crest:
            crest = _vertex(wave, i)
            if abs((crest - earlier) / period - 1) < BREATH_SPREAD:
                rates, count = rates + _TICKS_PER_MIN / (crest - earlier), count + 1
            earlier = crest
    return rates / count if count >= MIN_BREATHS else rough_per_min


@kernel
def _vertex(values: Floats, at: int) -> float:
    """The position of an extreme between samples, by a parabola."""
    before, after = values[at - 1], values[at + 1]
    return float(at + (before - after) / (2 * (before - 2 * values[at] + after)))


@kernel
def _highest_peak(spectrum: Floats, start: int, stop: int) -> int:
    """The bin of the highest local maximum in a range, or 0."""
    best = 0
    for k in range(max(start, _FIRST_BIN), min(stop, _BINS - 1)):
        if spectrum[k - 1] < spectrum[k] >= spectrum[k + 1] and (
            not best or spectrum[k] > spectrum[best]
        ):
            best = k
    return best
