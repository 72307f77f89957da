"""Finds a pulse of unknown shape and rate in the last seconds, or finds that there is none.

From several first guesses, it alternates between averaging the beats into a template and finding
the likeliest train of beats for that template. Each beat is judged by a template made of the
others, against noise that is steady, so noise gains little by resembling itself.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.bands import (
    ANCHOR, BANDS, IMAG, KEPT, LAGS, POWER, REAL, STRIDE, Bands, correlate, locate, new_bands, push,
)
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.biosignals.template import SUM_PLANES, add_beat, estimate, first_lag, last_lag
from driver_vitals.biosignals.trains import best_train, rhythm_cost
from driver_vitals.biosignals.whitening import whitened
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

Anchors = NDArray[np.int64]

T = dict(keep=2, rounds=(10,5,3,2), seeds=2, bonus=3, cost=1, level=75, alt=.5, disp=.5, gap=1)
_PERIODS_S = (0.3, 0.45, 0.7, 1.0, 1.5)
_FEWEST_BEATS = 3
_LEAST_VARIANCE = 0.25  # of the steady noise; a beat's quiet parts are trusted no further
_TAIL = 12 * STRIDE  # samples that must follow a beat
_SYSTOLE_S = (0.2, 0.45)


class Pulse(NamedTuple):
    anchors: Anchors
    evidence: float  # log-likelihood ratio against steady noise
    period: float  # samples
    scatter: float


def discover(waves: Floats, known: Anchors) -> tuple[Pulse | None, Pulse | None]:
    """The likeliest pulse, however unlikely."""
    bands = new_bands(len(waves))
    push(bands, np.array([whitened(np.diff(channel, prepend=np.nan)) for channel in waves]), 0, waves.shape[1])
    if T["level"]:
        _level(bands)
    search = _Search(bands, 60)
    guesses = search.first_guesses()
    pulses = [p for group in guesses for p in _best(group, T["keep"])]
    for keep in T["rounds"]:
        pulses = [better for pulse in _best(pulses, keep) if (better := search.improved(pulse))]
    return _best(pulses, 1)[0] if pulses else None, search.judged(known)


def rank(pulse):
    change = np.minimum(np.abs(np.diff(np.log(np.diff(pulse.anchors)))), 0.7).mean()
    return pulse.evidence - (1 - (1 - T["alt"] * change) * (1 - T["disp"] * pulse.scatter)) * max(pulse.evidence, 0)


def _level(bands):
    rows = len(bands.noise)
    frames = int(bands.count[0]) // STRIDE
    raw = bands.raw.reshape(STRIDE, 3, -1, rows)[:, :, :frames]
    white = bands.white.reshape(STRIDE, 3, -1, rows)[:, :, :frames]
    power = raw[:, REAL] ** 2 + raw[:, IMAG] ** 2
    heard = (raw[:, POWER] < 1e120).all(axis=0)
    w = np.hanning(T["level"])
    p = power.mean(axis=0) * heard
    level = np.column_stack([np.convolve(p[:, r], w, "same") / (np.convolve(heard[:, r], w, "same") + 1e-9) for r in range(rows)]) + 1e-100
    gain = heard / np.sqrt(level + power / 20)
    white[:, REAL], white[:, IMAG], white[:, POWER] = raw[:, REAL] * gain, raw[:, IMAG] * gain, np.where(heard, power * gain**2, 0.9)


def _best(pulses, count):
    chosen = []
    for pulse in sorted(pulses, key=lambda pulse: -rank(pulse)):
        if not any(len(p.anchors) == len(pulse.anchors) and np.ptp(p.anchors - pulse.anchors) < 6 for p in chosen):
            chosen.append(pulse)
    return chosen[:count]


class _Search:
    def __init__(self, bands: Bands, start: int) -> None:
        self.white, self.share, self.rows = bands.white, bands.share, len(bands.noise)
        self.end = int(bands.count[0])
        self.start = start
        at = np.arange(start, self.end) % KEPT
        power = bands.white[:, POWER].reshape(STRIDE, -1, self.rows)[at % STRIDE, at // STRIDE]
        self.steady = power.mean(axis=0) + 1e-3
        self.loudness = (power / self.steady - 1)
        window = np.hanning(21); window /= window.sum()
        self.window = window
        self.energy = np.convolve(self.loudness @ np.sqrt(self.share[: self.rows]), window, "same")

        raw = bands.raw.reshape(STRIDE, 3, -1, self.rows)[at % STRIDE, :, at // STRIDE]
        p = raw[:, REAL] ** 2 + raw[:, IMAG] ** 2
        self.power = power
        self.size = np.sqrt(np.convolve(p @ (self.share[: self.rows] / (np.median(p[::8], axis=0) + 1e-100)), np.hanning(41), "same"))

    def first_guesses(self):
        scores = []
        n = self.end - _TAIL - self.start
        band = np.arange(self.rows) % BANDS
        for mask in (band < 4, band >= 3):
            e = np.convolve(self.loudness @ (np.sqrt(self.share[: self.rows]) * mask), self.window, "same")[:n]
            scores.append(3 * e / (e.std() + 1e-9))
        e = (scores[0] + 0.5 * scores[1]).copy()
        e[:40] = -np.inf
        for _ in range(T["seeds"]):
            seed = int(e.argmax()); e[max(0, seed - 120) : seed + 120] = -np.inf
            s = _likeness(self.white, self.share, self.steady, seed + self.start, self.start, self.start + n)
            scores.append(np.minimum(2.5 * s / (s.std() + 1e-9), 8))
        return [[p for score in scores if (p := self.judged(best_train(score, period_s * RATE_HZ) + self.start))] for period_s in _PERIODS_S]

    def judged(self, anchors):
        anchors = anchors[(anchors >= self.start) & (anchors < self.end - _TAIL)]
        if len(anchors) < _FEWEST_BEATS:
            return None
        evidence = _rescore(self.white, self.share, self.steady, anchors, self.end, self.start, np.empty(0))
        intervals = np.sort(np.diff(anchors))
        sizes = np.sort(self.size[anchors - self.start]); k = len(sizes) // 4
        free = np.ones(self.end - self.start, bool)
        for a in anchors - self.start:
            free[max(0, a - 40) : a + 104] = False
        free = free[::4]
        if free.sum() > 5:
            r = self.power[::4][free].mean(axis=0) / self.steady
            v = np.clip(r, 0.25, 1)
            evidence += T["gap"] * np.maximum(0, free.sum() * self.share[: self.rows] * (r - r / v - np.log(v)) - 1).sum()
        return Pulse(anchors, evidence - rhythm_cost(anchors) - T["cost"] * len(anchors), float(intervals[len(intervals) // 2]), 1 - sizes[k] / sizes[-1 - k])

    def improved(self, pulse):
        anchors = pulse.anchors + self.centre(pulse)
        anchors = anchors[(anchors >= self.start) & (anchors < self.end - _TAIL)]
        if len(anchors) < _FEWEST_BEATS:
            return None
        score = np.empty(self.end - _TAIL - self.start)
        _rescore(self.white, self.share, self.steady, anchors, self.end, self.start, score)
        return self.judged(best_train(score + T["bonus"], pulse.period) + self.start)

    def centre(self, pulse):
        half = int(pulse.period / 2)
        offsets = np.arange(-half - 90, half)
        at = np.clip(pulse.anchors[:, None] - self.start + offsets, 0, len(self.energy) - 1)
        profile = self.energy[at].mean(axis=0)
        profile -= profile.min()
        peak = 90 + int(profile[90:].argmax())
        if pulse.period > 0.6 * RATE_HZ:
            lo, hi = peak - int(min(90, 0.46 * pulse.period)), peak - 40
            first = lo + int(profile[lo:hi].argmax())
            if first > lo and profile[first] > 0.3 * profile[peak] and profile[first:peak].min() < 0.5 * profile[first]:
                peak = first
        return int(offsets[peak])


@kernel
def _likeness(white: Floats, share: Floats, steady: Floats, seed: int, start: int, stop: int) -> Floats:
    """How far the waves round each sample resemble those round one seed."""
    rows = len(steady)
    phase, cell = locate(seed, rows)
    weights = np.zeros((3, len(share)))
    for i in range(len(share)):
        for plane in (REAL, IMAG):
            weights[plane, i] = white[phase, plane, cell + i] * min(share[i], 0.12) / steady[i % rows]
    score = np.empty(stop - start)
    for n in range(start, stop):
        score[n - start] = correlate(white, weights, n, ANCHOR - 8, ANCHOR + 12)
    return score


@kernel
def owned_lags(anchors: Anchors, index: int, end: int) -> tuple[int, int]:
    """The part of a beat's window that no neighbour claims, and that has been heard."""
    last = len(anchors) - 1
    before = anchors[max(index, 1)] - anchors[max(index, 1) - 1]
    after = anchors[min(index + 1, last)] - anchors[min(index + 1, last) - 1]
    heard = ANCHOR + (end - 1 - anchors[index]) // STRIDE + 1
    return first_lag(float(before)), min(last_lag(float(after)), heard)


@kernel
def _rescore(
    white: Floats, share: Floats, steady: Floats, anchors: Anchors, end: int, start: int, score: Floats
) -> float:
    """The evidence for these beats; and in `score`, that for a beat at each sample from `start`."""
    sums, shape = np.zeros((SUM_PLANES, len(share))), np.empty((3, len(share)))
    weights, offsets = np.empty((3, len(share))), np.empty(LAGS + 1)
    more, less = np.full(len(steady), 1.0), np.full(len(steady), -1.0)
    for i in range(len(anchors)):
        add_beat(sums, white, anchors[i], owned_lags(anchors, i, end), more, steady, 1.0)
    period = (anchors[-1] - anchors[0]) / (len(anchors) - 1)
    first, usual_last = first_lag(0.85 * period), last_lag(0.85 * period)
    evidence, n = 0.0, start
    for i in range(len(anchors)):
        lags = owned_lags(anchors, i, end)
        add_beat(sums, white, anchors[i], lags, less, steady, 1.0)
        estimate(sums, shape)
        add_beat(sums, white, anchors[i], lags, more, steady, 1.0)
        _weigh(shape, share, steady, weights, offsets)
        evidence += correlate(white, weights, anchors[i], lags[0], lags[1])
        evidence += offsets[lags[1]] - offsets[lags[0]]
        stop = (anchors[i] + anchors[i + 1]) // 2 if i + 1 < len(anchors) else end
        while n < min(stop, start + len(score)):
            last = min(usual_last, ANCHOR + (end - 1 - n) // STRIDE + 1)
            score[n - start] = correlate(white, weights, n, first, last) + offsets[last] - offsets[first]
            n += 1
    return evidence


@vector_kernel
def _weigh(shape: Floats, share: Floats, steady: Floats, weights: Floats, offsets: Floats) -> None:
    """The Gaussian log-likelihood ratio as weights of a window, and its constant up to each lag."""
    rows = len(steady)
    offsets[0] = 0.0
    for lag in range(LAGS):
        constant = 0.0
        for row in range(rows):
            i = lag * rows + row
            variance = max(steady[row] + shape[POWER, i], _LEAST_VARIANCE * steady[row])
            weights[REAL, i] = 2 * share[i] * shape[REAL, i] / variance
            weights[IMAG, i] = 2 * share[i] * shape[IMAG, i] / variance
            weights[POWER, i] = share[i] * (1 / steady[row] - 1 / variance)
            mean_power = shape[REAL, i] ** 2 + shape[IMAG, i] ** 2
            constant -= share[i] * (mean_power / variance + math.log(variance / steady[row]))
        offsets[lag + 1] = offsets[lag] + constant
