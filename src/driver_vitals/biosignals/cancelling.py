"""Takes out of each body channel the road vibration that the reference channels predict.

The filter is the weighted least-squares (Wiener) solution over the last half minute. The
compensation microphone hears a little of the heart too, and in a still vehicle a plain canceller
would learn to cancel the pulse. So the mean beat is taken out of what the filter is fitted to.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.biosignals.numerics import dot
from driver_vitals.biosignals.resampling import FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

KEPT = 4096  # samples of history
FIT_EVERY = round(RATE_HZ)  # samples

_TAPS = 48
_LEAD = 6  # taps that look ahead, for a reference that lags
_FORGETTING = 1 - FIT_EVERY / (20.0 * RATE_HZ)
_RIDGE = 1e-5
_HIGH_PASS_POLE = math.exp(-2 * math.pi * 2.0 / RATE_HZ)  # against breathing and body roll
_BEFORE, _AFTER = round(0.3 * RATE_HZ), round(0.5 * RATE_HZ)  # the span of a beat
_BEAT_MEMORY = 30
_STILL_RATIO = 2.0


class Canceller:
    """Keeps the last seconds of all channels, high-passed. Samples count from its start."""

    def __init__(self, bodies: int, references: int) -> None:
        self.references = references
        self.delay = _LEAD if references else 0  # samples
        self.count = 0
        # Each sample is stored twice, so that any stretch is contiguous.
        self.history = np.full((bodies + references, 2 * KEPT), np.nan)
        self.memory = np.full((bodies + references, 2), np.nan)
        self.taps = np.zeros((bodies, references * _TAPS))
        self._forget()

    def _forget(self) -> None:
        bodies, width = self.taps.shape
        self._covariance, self._cross = np.zeros((bodies, width, width)), np.zeros((bodies, width))
        self._beat, self._beats_seen = np.zeros((bodies, _BEFORE + _AFTER)), 0
        self._still_power = 0.0

    def take(self, values: Floats, faults: Faults, start: int, stop: int) -> Floats:
        """The cleaned body channels for these samples, NaN where missing."""
        first, self.count = self.count, self.count + stop - start
        return _take(values, faults, start, stop, first, self.memory, self.history, self.taps)

    def cleaned(self, start: int, stop: int) -> Floats:
        """Past samples as the present filter would have left them."""
        return _cleaned(self.history, self.taps, start, stop)

    def uncleaned(self, start: int, stop: int) -> Floats:
        return self._stretch(start - self.delay, stop - self.delay)[: len(self.taps)].copy()

    def refit(self, start: int, anchors: Sequence[int]) -> None:
        """Start afresh from the history, now that its beats are known."""
        self._forget()
        for anchor in anchors:
            self._average(anchor)
        for stop in range(self.count, start + FIT_EVERY, -FIT_EVERY):
            self._gather(stop, anchors)
        self._solve()

    def fit(self, anchors: Sequence[int]) -> None:
        """Learn from the last second but one, whose beats are all decided."""
        stop = self.count - (FIT_EVERY if self._beats_seen else 0)
        self._gather(stop, anchors)
        self._solve()
        for anchor in anchors:
            if stop - FIT_EVERY <= anchor < stop:
                self._average(anchor)

    def _stretch(self, start: int, stop: int) -> Floats:
        return self.history[:, start % KEPT : start % KEPT + stop - start]

    def _average(self, anchor: int) -> None:
        beat = self.uncleaned(anchor - _BEFORE, anchor + _AFTER)
        if anchor + _AFTER <= self.count:
            self._beats_seen = min(self._beats_seen + 1, _BEAT_MEMORY)
            self._beat += np.nan_to_num(beat - self._beat) / self._beats_seen

    def _gather(self, stop: int, anchors: Sequence[int]) -> None:
        start = stop - FIT_EVERY
        heard = self._stretch(start - _TAPS + 1, stop)[len(self.taps) :]
        heard = np.where(np.isnan(heard), 0.0, heard)
        power = float(np.vdot(heard[0], heard[0]))
        if anchors and anchors[-1] > start - FIT_EVERY:
            self._still_power += (power - self._still_power) * (1 - _FORGETTING)
        elif power < _STILL_RATIO * self._still_power:
            return  # no more road than before, and perhaps a pulse that is not being followed
        inputs = np.hstack(list(sliding_window_view(heard, _TAPS, axis=1)))
        covariance = inputs.T @ inputs
        for body, target in enumerate(self.uncleaned(start, stop) - self._heart(start, anchors)):
            error = target - inputs @ self.taps[body]
            if (unexplained := error @ error) > 0:  # weighting by it keeps movements out
                self._covariance[body] *= _FORGETTING
                self._covariance[body] += covariance / unexplained
                self._cross[body] = _FORGETTING * self._cross[body] + target @ inputs / unexplained

    def _heart(self, start: int, anchors: Sequence[int]) -> Floats:
        """The mean beat at each anchor, over one stretch of fitting."""
        span = _BEFORE + _AFTER
        heart = np.zeros((len(self.taps), FIT_EVERY + 2 * span))
        for anchor in anchors:
            if 0 <= (at := anchor - _BEFORE - start + span) < FIT_EVERY + span:
                heart[:, at : at + span] = self._beat
        return heart[:, span:-span]

    def _solve(self) -> None:
        for body, covariance in enumerate(self._covariance):
            diagonal = covariance.diagonal()
            ridge = np.diag(np.where(diagonal > 0, _RIDGE * diagonal, 1.0))
            self.taps[body] = np.linalg.solve(covariance + ridge, self._cross[body])


@kernel
def _take(
    values: Floats,
    faults: Faults,
    start: int,
    stop: int,
    first: int,
    memory: Floats,
    history: Floats,
    taps: Floats,
) -> Floats:
    for channel in range(len(history)):
        last, wave = memory[channel, 0], memory[channel, 1]
        for i in range(start, stop):
            value = np.nan if faults[channel, i] & (MISSING | FLAT) else values[channel, i]
            wave = _HIGH_PASS_POLE * (0.0 if np.isnan(wave) else wave) + value - last
            at, last = (first + i - start) % KEPT, value
            history[channel, at] = history[channel, at + KEPT] = wave
        memory[channel, 0], memory[channel, 1] = last, wave
    return _cleaned(history, taps, first, first + stop - start)


@kernel
def _cleaned(history: Floats, taps: Floats, start: int, stop: int) -> Floats:
    bodies = len(taps)
    delay = _LEAD if len(history) > bodies else 0
    out = np.empty((bodies, stop - start))
    for body in range(bodies):
        for now in range(start, stop):
            value, oldest = history[body, (now - delay) % KEPT], (now - _TAPS + 1) % KEPT
            for n in range(len(history) - bodies):
                own = taps[body, n * _TAPS : (n + 1) * _TAPS]
                road = dot(own, history[bodies + n, oldest:])
                value -= 0.0 if np.isnan(road) else road
            out[body, now - start] = value
    return out
