"""Takes out of each body channel the road vibration that the reference channels predict.

The filter is the weighted least-squares (Wiener) solution over the last 20 s. The compensation
microphone hears a little of the heart too, and in a still vehicle a plain canceller would learn to
cancel the pulse. So the filter's gain is penalised at the frequencies where the pulse is strong.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.biosignals.detectors.interface import KEPT, Roles
from driver_vitals.biosignals.detectors.vibration.tuning import (
    BODY_PENALTY,
    CANCELLER_MEMORY_S,
    CAUTIONS,
    PULSE_PENALTY,
    RIDGE,
    SPECTRUM_BEATS,
)
from driver_vitals.biosignals.numerics import dot
from driver_vitals.biosignals.resampling import FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_FIT_EVERY = round(RATE_HZ)  # samples
_TAPS = 48
_LEAD = 6  # taps that look ahead, for a reference that lags
_LAGS = np.abs(np.arange(_TAPS) - np.arange(_TAPS)[:, None])
_FORGETTING = 1 - _FIT_EVERY / (CANCELLER_MEMORY_S * RATE_HZ)
_HIGH_PASS_POLE = math.exp(-2 * math.pi * 2.0 / RATE_HZ)  # against breathing and body roll
_SPAN = round(0.4 * RATE_HZ)  # of a beat, and of the pause before it
_BEFORE = round(0.2 * RATE_HZ)  # of that span comes before the anchor
_TAPER = np.hanning(_SPAN + 2)[1:-1] ** 0.5


class _PulseSpectrum:
    """The energy of one beat at each frequency, in the uncleaned body channels."""

    def __init__(self, bodies: int) -> None:
        self._mean = np.zeros((bodies, _SPAN + 1), complex)
        self._excess = np.zeros((bodies, _SPAN + 1))  # over the pause before the beat
        self._weight = np.zeros((bodies, 1))

    def add(self, pause_and_beat: Floats) -> None:
        energy = np.sum(pause_and_beat**2, axis=1, keepdims=True)
        if not (energy > 0).all():
            return
        spectra = np.fft.rfft(pause_and_beat.reshape(-1, 2, _SPAN) * _TAPER, 2 * _SPAN)
        pause, beat = spectra[:, 0], spectra[:, 1]
        self._weight += 1 / energy - self._weight / SPECTRUM_BEATS  # quiet moments count most
        step = 1 / (energy * self._weight)
        self._mean += step * (beat - self._mean)
        self._excess += step * (np.abs(beat) ** 2 - np.abs(pause) ** 2 - self._excess)

    def covariances(self) -> Floats:
        return np.fft.irfft(np.maximum(np.abs(self._mean) ** 2, self._excess))[:, _LAGS]


class Canceller:
    """Keeps the last seconds of all channels, high-passed. Samples count from its start."""

    def __init__(self, roles: Roles) -> None:
        self._bodies, self._has_microphone = roles.bodies, roles.has_microphone
        references = len(roles.columns) - roles.bodies
        self.delay = _LEAD if references else 0  # samples
        self.count = 0
        # Each sample is stored twice, so that any stretch is contiguous.
        self._history = np.full((len(roles.columns), 2 * KEPT), np.nan)
        self._high_pass = np.full((len(roles.columns), 2), np.nan)
        # A road shakes along three axes, so the second body channel serves the first as well.
        self._helpers = int(references > 0 and roles.bodies > 1)
        self._inputs = [*range(roles.bodies, len(roles.columns)), 1][: references + self._helpers]
        self._taps = np.zeros((roles.bodies, len(self._inputs) * _TAPS))
        self._forget()

    def _forget(self) -> None:
        bodies, width = self._taps.shape
        self._covariance, self._cross = np.zeros((bodies, width, width)), np.zeros((bodies, width))
        self._weight, self._pulse = np.zeros(bodies), _PulseSpectrum(bodies)

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> Floats:
        """The cleaned body channels for these samples, NaN where missing."""
        first, self.count = self.count, self.count + stop - start
        return _take(values, faults, start, stop, first, self._high_pass, self._history, self._taps)

    def cleaned(self, start: int, stop: int) -> Floats:
        """Past samples as the present filter would have left them."""
        return _cleaned(self._history, self._taps, start, stop)

    def cleaned_with_caution(self, start: int, stop: int) -> Floats:
        """The same by a filter of limited gain, which cannot take away an unknown pulse."""
        waves = self._uncleaned(start, stop)
        for caution in CAUTIONS:
            spectra = np.abs(np.fft.rfft(np.nan_to_num(waves))) ** 2
            covariances = np.fft.irfft(spectra)[:, _LAGS] * _FIT_EVERY / (stop - start)
            waves = _cleaned(self._history, self._solved(caution * covariances), start, stop)
        return waves

    def heard_share(self, start: int, stop: int) -> float:
        """Of these samples, in the body channel that lacks the fewest."""
        return float(np.isfinite(self._stretch(start, stop)[: self._bodies]).mean(axis=1).max())

    def body_and_microphone(self, body: int, start: int, stop: int) -> Floats:
        """One body channel and the first reference, as they were heard."""
        return self._stretch(start - self.delay, stop - self.delay)[[body, self._bodies]]

    def _uncleaned(self, start: int, stop: int) -> Floats:
        return self._stretch(start - self.delay, stop - self.delay)[: self._bodies].copy()

    def adapt(self, anchors: Iterable[int]) -> None:
        """Once a second, learn from that second and from the beats of the one before."""
        if self.delay and self.count % _FIT_EVERY == 0:
            stop = self.count - _FIT_EVERY
            self._hear(anchor for anchor in anchors if stop - _FIT_EVERY <= anchor < stop)
            self._gather(self.count)
            self._solve()

    def restart(self, start: int, anchors: Iterable[int]) -> None:
        """Fit the history afresh, now that its beats are known."""
        if not self.delay:
            return
        self._taps.fill(0.0)
        for _ in range(2):  # the weights depend on the filter
            self._forget()
            self._hear(anchors)
            for stop in range(self.count, start + _FIT_EVERY, -_FIT_EVERY):
                self._gather(stop)
            self._solve()

    def _stretch(self, start: int, stop: int) -> Floats:
        return self._history[:, start % KEPT : start % KEPT + stop - start]

    def _hear(self, anchors: Iterable[int]) -> None:
        for anchor in anchors:
            self._pulse.add(self._uncleaned(anchor - _BEFORE - _SPAN, anchor - _BEFORE + _SPAN))

    def _gather(self, stop: int) -> None:
        start = stop - _FIT_EVERY
        heard = self._stretch(start - _TAPS + 1, stop)[self._inputs]
        heard = np.where(np.isnan(heard), 0.0, heard)
        inputs = np.hstack(list(sliding_window_view(heard, _TAPS, axis=1)))
        covariance = inputs.T @ inputs
        for body, target in enumerate(self._uncleaned(start, stop)):
            error = target - inputs @ self._taps[body]
            if (unexplained := error @ error) > 0:  # weighting by it keeps movements out
                for sums, new in (
                    (self._covariance, covariance),
                    (self._cross, target @ inputs),
                    (self._weight, 1.0),
                ):
                    sums[body] = _FORGETTING * sums[body] + new / unexplained

    def _solve(self) -> None:
        self._taps[:] = self._solved(PULSE_PENALTY * self._pulse.covariances())

    def _solved(self, penalties: Floats) -> Floats:
        matrices = self._covariance.copy()
        if self._has_microphone:
            matrices[:, :_TAPS, :_TAPS] += self._weight[:, None, None] * penalties
        if self._helpers:
            matrices[0, -_TAPS:, -_TAPS:] += self._weight[0] * BODY_PENALTY * penalties[1]
            matrices[1, -_TAPS:] = matrices[1, :, -_TAPS:] = self._cross[1, -_TAPS:] = 0.0
        diagonals = np.einsum("bii->bi", matrices)
        diagonals += np.where(diagonals > 0, RIDGE * diagonals, 1.0)
        taps = np.linalg.solve(matrices, self._cross[:, :, None])
        return np.asarray(taps, np.float64).reshape(self._taps.shape)


@kernel
def _take(
    values: Floats,
    faults: Faults,
    start: int,
    stop: int,
    first: int,
    high_pass: Floats,
    history: Floats,
    taps: Floats,
) -> Floats:
    for channel in range(len(history)):
        last, wave = high_pass[channel, 0], high_pass[channel, 1]
        for i in range(start, stop):
            value = np.nan if faults[channel, i] & (MISSING | FLAT) else values[channel, i]
            wave = _HIGH_PASS_POLE * (0.0 if np.isnan(wave) else wave) + (value - last)
            at, last = (first + i - start) % KEPT, value
            history[channel, at] = history[channel, at + KEPT] = wave
        high_pass[channel, 0], high_pass[channel, 1] = last, wave
    return _cleaned(history, taps, first, first + stop - start)


@kernel
def _cleaned(history: Floats, taps: Floats, start: int, stop: int) -> Floats:
    bodies = len(taps)
    delay = _LEAD if len(history) > bodies else 0
    out = np.empty((bodies, stop - start))
    for body in range(bodies):
        for now in range(start, stop):
            value, oldest = history[body, (now - delay) % KEPT], (now - _TAPS + 1) % KEPT
            for n in range(taps.shape[1] // _TAPS):
                row = bodies + n if bodies + n < len(history) else 1
                road = dot(taps[body, n * _TAPS : (n + 1) * _TAPS], history[row, oldest:])
                value -= 0.0 if np.isnan(road) else road
            out[body, now - start] = value
    return out
