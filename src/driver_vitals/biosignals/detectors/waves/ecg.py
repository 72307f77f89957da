"""R peaks of one ECG lead of any size and polarity, and the rhythms that carry no pulse.

The feature is the signal's envelope in the band of the QRS complex.
"""

from math import inf

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK, Roles, SensorKind, View
from driver_vitals.biosignals.detectors.waves import tuning
from driver_vitals.biosignals.detectors.waves.detector import WaveDetector
from driver_vitals.biosignals.detectors.waves.fibrillation import WINDOW_S, Oscillation
from driver_vitals.biosignals.detectors.waves.filters import butterworth, filtered
from driver_vitals.biosignals.detectors.waves.trace import (
    BAND,
    FEATURE,
    LENGTH,
    RAW,
    SHAPE,
    WAVE,
    summit,
)
from driver_vitals.biosignals.events import SourceState
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

WAVE_HZ = (1.5, 30.0)  # without wander and mains
QRS_HZ = (6.0, 22.0)
POLARITY_STEP, POLARITY_MARGIN = 0.1, 0.08  # a beat; so that the mark does not hop between R and S
CONDUCTED_BPM = 140.0  # sure beats under this rate are a rhythm, however wide they are
AFTER_FIBRILLATION_S = 8.0  # an amplifier recovers from a shock within this
_ENVELOPE = np.hanning(round(0.14 * RATE_HZ) + 2)[1:-1]
_SEARCH = round(0.17 * RATE_HZ), round(0.02 * RATE_HZ)  # R lies this far before the feature's peak
_DELAY = 0.011 * RATE_HZ  # of the wave's filter, in samples


class EcgDetector(WaveDetector):
    KIND = SensorKind.ECG
    TUNING = tuning.ECG

    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self._wave = butterworth(WAVE_HZ[1], 4, WAVE_HZ[0])
        self._shape = self._wave.copy()
        self._band = butterworth(QRS_HZ[1], 4, QRS_HZ[0])
        self._upright, self._sign = 0.0, 1.0
        self._oscillation = Oscillation()
        self._fibrillated_s = -inf

    def filter_tick(self) -> None:
        _filter(self.trace, self._wave, self._shape, self._band, _ENVELOPE)

    def may_learn(self) -> bool:
        return self._oscillation.state is None

    def is_proven(self, quiet_from_s: float) -> bool:
        """A fibrillation that ends in a resting line, by itself or by a shock, is an asystole."""
        is_sequel = max(self.sound_s, quiet_from_s - AFTER_FIBRILLATION_S) < self._fibrillated_s
        return is_sequel or super().is_proven(quiet_from_s)

    def view(self) -> View:
        view, oscillation, picker = super().view(), self._oscillation, self.picker
        # Slow, wide beats swing in their harmonics too.
        is_beating = view.state is SourceState.PULSE and picker.interval_s > 60 / CONDUCTED_BPM
        is_ruled_out = is_beating or self.time_s - max(self.off_s, 0.0) < WINDOW_S
        oscillation.process(self.trace, picker.swing, is_ruled_out)
        if oscillation.state is None or is_beating or view.state is SourceState.OFF:
            return view
        is_fibrillation = oscillation.state is SourceState.FIBRILLATION
        if is_fibrillation and oscillation.state_s > 2 * WINDOW_S and view.locked:
            self._fibrillated_s = self.time_s
        return view._replace(
            quality=0.0,
            visible=view.locked,
            state=oscillation.state,
            state_s=oscillation.state_s,
            rate_bpm=oscillation.rate_bpm,
        )

    def place(self, at: int) -> float:
        start, stop = at - _SEARCH[0], at - _SEARCH[1]
        self._upright += POLARITY_STEP * (_uprightness(self.trace, start, stop) - self._upright)
        if self._sign * self._upright < -POLARITY_MARGIN:
            self._sign = -self._sign
        return summit(self.trace[WAVE], start, stop, self._sign) - _DELAY


@kernel
def _filter(trace: Floats, wave: Floats, shape: Floats, band: Floats, envelope: Floats) -> None:
    for i in range(LENGTH - TICK, LENGTH):
        trace[WAVE, i] = filtered(wave, trace[RAW, i])
        # A pacemaker's spike is no beat, and is too short to pass the median.
        value = _median_of_five(trace[RAW], i - 4)
        trace[SHAPE, i], trace[BAND, i] = filtered(shape, value), filtered(band, value)
        power = 0.0
        for k in range(len(envelope)):
            power += envelope[k] * trace[BAND, i - k] * trace[BAND, i - k]
        trace[FEATURE, i] = np.sqrt(power)


@kernel
def _median_of_five(values: Floats, start: int) -> float:
    a, b, c, d = values[start], values[start + 1], values[start + 2], values[start + 3]
    low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
    return float(max(min(low, high), min(max(low, high), values[start + 4])))


@kernel
def _uprightness(trace: Floats, start: int, stop: int) -> float:
    """From 1 for a complex that only rises to -1 for one that only falls."""
    high, low = trace[WAVE, start:stop].max(), trace[WAVE, start:stop].min()
    return float((high + low) / (high - low)) if high > low else 0.0
