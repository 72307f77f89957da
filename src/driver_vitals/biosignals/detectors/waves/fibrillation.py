"""Fibrillation, flutter and wide tachycardia: an ECG that swings without ever resting.

A conducted beat is a brief, sharp complex on a resting line. These rhythms are close to a sine
wave instead.
"""

from math import inf, nan

import numpy as np

from driver_vitals.biosignals.detectors.waves.trace import LENGTH, WAVE
from driver_vitals.biosignals.events import TICK_S, SourceState
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

WINDOW_S = 3.0
LAG_S = 2.0  # a rhythm has lasted about this long when the window first shows it
TACHYCARDIA_HZ, FLUTTER_HZ, HIGHEST_HZ = 2.0, 2.7, 9.0  # 120, 162 and 540 a minute
MOST_KURTOSIS = 4.6  # of the slope: 1.5 for a sine, 3 for noise, over 8 with QRS complexes
LEAST_EVENNESS = 0.22  # the calmest half second over the wildest; motion comes in bursts
LEAST_CONCENTRATION = 0.45  # share of the power from 0.7 to 1.4 times the peak's frequency
MUSCLE_HZ, MOST_MUSCLE = 12.0, 0.09  # above this frequency lie muscle noise and QRS complexes
LEAST_SIZE = 0.06  # root mean square over the learned beat's swing; less is a resting line
SHOWN_FROM_S = 0.5  # of evidence
LAPSE_S = 1.5  # fibrillation waxes and wanes, and may fail the test for this long

_STRIDE, _PARTS, _PADDED = 2, 6, 512
_COUNT = round(WINDOW_S * RATE_HZ / _STRIDE)
_TAPER = np.sqrt(np.hanning(_COUNT))
_BIN_HZ = RATE_HZ / _STRIDE / _PADDED


class Oscillation:
    """`state` is None, TACHYCARDIA or FIBRILLATION."""

    def __init__(self) -> None:
        self.state: SourceState | None = None
        self.state_s = 0.0
        self.rate_bpm = nan
        self._any_s = self._fast_s = 0.0  # the evidence for either rhythm, and for fibrillation
        self._lapse_s = inf

    def process(self, trace: Floats, learned_swing: float, is_ruled_out: bool) -> None:
        frequency_hz = nan if is_ruled_out else _frequency_hz(trace, learned_swing)
        is_found = TACHYCARDIA_HZ <= frequency_hz <= HIGHEST_HZ
        self._lapse_s = 0.0 if is_found else self._lapse_s + TICK_S
        if self._lapse_s > LAPSE_S:
            self.state, self._any_s, self._fast_s = None, 0.0, 0.0
            return
        if is_found:
            self.rate_bpm = 60 * frequency_hz
            self._any_s += TICK_S
            if frequency_hz >= FLUTTER_HZ:
                self._fast_s += TICK_S
            else:
                self._fast_s = max(min(self._fast_s, 2 * WINDOW_S) - TICK_S, 0.0)
        if self._fast_s >= SHOWN_FROM_S:
            self.state, self.state_s = SourceState.FIBRILLATION, self._fast_s + LAG_S
        elif self._any_s >= SHOWN_FROM_S:
            self.state, self.state_s = SourceState.TACHYCARDIA, self._any_s + LAG_S


def _frequency_hz(trace: Floats, learned_swing: float) -> float:
    """The frequency of a steady, smooth oscillation, or NaN where there is none."""
    size, kurtosis, evenness = _moments(trace)
    if size < LEAST_SIZE * learned_swing or not (
        kurtosis < MOST_KURTOSIS and evenness > LEAST_EVENNESS
    ):
        return nan
    wave = trace[WAVE, -_COUNT * _STRIDE :: _STRIDE]
    power = np.abs(np.fft.rfft(wave * _TAPER, _PADDED)) ** 2
    peak, total = int(power.argmax()), power.sum()
    near = power[round(0.7 * peak) : round(1.4 * peak) + 1].sum()
    muscle = power[round(MUSCLE_HZ / _BIN_HZ) :].sum()
    is_narrow = near > LEAST_CONCENTRATION * total and muscle < MOST_MUSCLE * total
    return peak * _BIN_HZ if is_narrow else nan


@kernel
def _moments(trace: Floats) -> tuple[float, float, float]:
    """The window's root mean square, its slope's kurtosis, and its evenness."""
    at = LENGTH - _COUNT * _STRIDE
    total = squares = fourths = most = 0.0
    least = np.inf
    for _ in range(_PARTS):
        power = 0.0
        for _ in range(_COUNT // _PARTS):
            value = trace[WAVE, at]
            slope = value - trace[WAVE, at - _STRIDE]
            power += value * value
            squares += slope * slope
            fourths += slope * slope * slope * slope
            at += _STRIDE
        total, least, most = total + power, min(least, power), max(most, power)
    return np.sqrt(total / _COUNT), _COUNT * fourths / (squares * squares), np.sqrt(least / most)
