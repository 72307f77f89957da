"""Removes an engine's orders and mains hum: narrow lines that start, drift and stop.

Each line is followed by a phase-locked loop and subtracted. A line must stand alone in the
spectrum, so the harmonics of even the fastest heart, 4 Hz apart, are left as they are.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.vibration.tuning import (
    LOWEST_TONE_HZ,
    MOST_TONES,
    NOTCH_HZ,
    NOTCH_SHARE,
    TONE_END_RATIO,
    TONE_SPECTRUM_RATE,
    TONE_START_RATIO,
    TONES_APART_HZ,
)
from driver_vitals.biosignals.numerics import SPECTRUM_SAMPLES, spectrum, spectrum_basis
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_HOP = SPECTRUM_SAMPLES // 2
_BINS = 96
_NEAR, _FAR = 3, 5  # bins from a line to the floor beside it
_TONE = np.dtype([(name, "f8") for name in ("real", "imag", "turn", "power", "cos", "sin", "step")])


class ToneRemover:
    def __init__(self, channels: int) -> None:
        self._tones = np.zeros((channels, MOST_TONES), _TONE)  # one with no turn is free
        self._history = np.zeros((channels, SPECTRUM_SAMPLES))
        self._spectra = np.zeros((channels, _BINS))
        self._count = 0

    def process(self, waves: Floats) -> Floats:
        """Samples of shape (channel, sample) without their lines. NaN stays NaN."""
        first, self._count = self._count, self._count + waves.shape[1]
        return _remove(waves, first, self._tones, self._history, self._spectra, spectrum_basis())


@kernel
def _remove(
    waves: Floats, first: int, tones: np.ndarray, history: Floats, spectra: Floats, basis: Floats
) -> Floats:
    out = np.empty(waves.shape)
    for channel in range(len(waves)):
        own, past = tones[channel], history[channel]
        for i in range(waves.shape[1]):
            left = waves[channel, i]
            for tone in own:
                left -= tone["real"]
            out[channel, i], place = left, (first + i) % _HOP
            past[_HOP + place] = left = 0.0 if np.isnan(left) else left
            for tone in own:
                if tone["turn"]:
                    _follow(tone, left, place % 5 == 0)
            if place == _HOP - 1:
                if first + i >= SPECTRUM_SAMPLES - 1:
                    _update_lines(own, past, spectra[channel], basis)
                for n in range(_HOP):
                    past[n] = past[_HOP + n]
    return out


@kernel
def _follow(tone: np.void, error: float, renew: bool) -> None:
    step, imag = tone["step"], tone["imag"]
    real = tone["real"] + 2 * step * error
    power = real * real + imag * imag
    tone["power"] += (power - tone["power"]) / _HOP
    tone["turn"] -= step * step * 2 * error * imag / (power + tone["power"])
    if renew:
        tone["cos"], tone["sin"] = math.cos(tone["turn"]), math.sin(tone["turn"])
    tone["real"] = real * tone["cos"] - imag * tone["sin"]
    tone["imag"] = real * tone["sin"] + imag * tone["cos"]


@kernel
def _update_lines(tones: np.ndarray, past: Floats, powers: Floats, basis: Floats) -> None:
    """Drop the lines that have faded or met, and take up new ones from what is left."""
    latest = np.empty(_BINS)
    spectrum(past, basis, latest)
    for n in range(_BINS):
        powers[n] += TONE_SPECTRUM_RATE * (latest[n] - powers[n])
    for index, tone in enumerate(tones):
        hz = tone["turn"] * RATE_HZ / (2 * math.pi)
        is_kept = LOWEST_TONE_HZ - 1 < hz < _BINS - _FAR - 1 and not _is_taken(tones[:index], hz)
        if not (is_kept and tone["power"] > TONE_END_RATIO * _floor(powers, round(hz))):
            tone["turn"] = tone["real"] = tone["imag"] = 0.0
    for n in range(LOWEST_TONE_HZ, _BINS - _FAR - 2):
        before, power, after = powers[n - 1], powers[n], powers[n + 1]
        if before < power >= after and power > TONE_START_RATIO * _floor(powers, n):
            hz = n + (after - before) / (after + power + before) * 1.5
            for tone in tones:
                if not tone["turn"] and not _is_taken(tones, hz):
                    tone["turn"], tone["power"] = 2 * math.pi * hz / RATE_HZ, power
                    tone["step"] = math.pi * (NOTCH_HZ + NOTCH_SHARE * hz) / RATE_HZ


@kernel
def _floor(powers: Floats, line: int) -> float:
    below = above = 0.0
    for away in range(_NEAR, _FAR + 1):
        below, above = below + powers[line - away], above + powers[line + away]
    return max(below, above) / (_FAR - _NEAR + 1)


@kernel
def _is_taken(tones: np.ndarray, hz: float) -> bool:
    for tone in tones:  # noqa: SIM110 - numba has no `any`
        if abs(tone["turn"] * RATE_HZ / (2 * math.pi) - hz) < TONES_APART_HZ:
            return True
    return False
