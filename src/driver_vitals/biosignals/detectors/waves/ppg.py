"""Beats of a PPG or an arterial pressure, placed at the steepest point of the upstroke.

The feature is the rise over the length of an upstroke. A pressure that drains away after an
arrest has none.
"""

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK, Roles, SensorKind
from driver_vitals.biosignals.detectors.waves import tuning
from driver_vitals.biosignals.detectors.waves.beats import DOUBTFUL
from driver_vitals.biosignals.detectors.waves.detector import WaveDetector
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
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

LOW_HZ, HIGH_HZ = 0.5, 8.0
# A photodiode's own signal falls with each pulse. The steeper flank is the upstroke, so the
# slope's skewness, averaged over some seconds, tells which way up the wave is.
SKEW_STEP, UPSIDE_DOWN_SKEW = 0.03, 0.25
RISEN = 0.6  # of the learned upstroke, above the mean
STILL, DRAINS_S = 0.003, 3.0  # of that upstroke in a second; no vessel is so still so soon
_STILL_WINDOW = round(RATE_HZ)
_UPSTROKE = round(0.12 * RATE_HZ)
_DELAY = 0.054 * RATE_HZ  # of the low pass, in samples
_SKEW_WINDOW = round(2.0 * RATE_HZ)


class PulseWaveDetector(WaveDetector):
    KIND = SensorKind.PULSE_WAVE
    TUNING = tuning.PULSE_WAVE

    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self._smooth, self._wave = butterworth(HIGH_HZ, 4), butterworth(HIGH_HZ, 2, LOW_HZ)
        self._sign, self._skew = 1.0, 0.0
        self._mean = 0.0  # of the last seconds, as of the last sure beat

    def filter_tick(self) -> None:
        skew = _filter(self.trace, self._smooth, self._wave, self._sign)
        # Once beats have been learned, a fall that no beat follows must not turn the wave over.
        if self.time_s - self.picker.last.time_s < 1.5 or not self.picker.height > 0:
            self._skew += SKEW_STEP * (min(max(skew, -1.0), 1.0) - self._skew)
        if self._skew < -UPSIDE_DOWN_SKEW:
            self._sign, self._skew = -self._sign, -self._skew

    def is_proven(self, quiet_from_s: float) -> bool:
        """After an arrest the vessels drain. A clamped line fills, and a blanked probe stands."""
        level, height = self.trace[BAND, -_STILL_WINDOW:], self.picker.height
        has_risen = self._sign * level[-1] > self._mean + RISEN * height
        is_draining = self.time_s - quiet_from_s < DRAINS_S
        if has_risen or (is_draining and np.ptp(level) < STILL * height):
            self.jolt_s = self.time_s
        return super().is_proven(quiet_from_s)

    def place(self, at: int) -> float:
        if self.picker.last.quality > DOUBTFUL:
            self._mean = self._sign * float(self.trace[BAND].sum()) / LENGTH
        return summit(self.trace[SHAPE], at - _UPSTROKE, at + 1, 1.0) - _DELAY


@kernel
def _filter(trace: Floats, smooth: Floats, wave: Floats, sign: float) -> float:
    """Returns the skewness of the last seconds' slope."""
    for i in range(LENGTH - TICK, LENGTH):
        trace[BAND, i] = filtered(smooth, trace[RAW, i])
        trace[WAVE, i] = sign * filtered(wave, trace[RAW, i])
        trace[SHAPE, i] = sign * (trace[BAND, i] - trace[BAND, i - 1])
        trace[FEATURE, i] = max(sign * (trace[BAND, i] - trace[BAND, i - _UPSTROKE]), 0.0)
    mean = trace[SHAPE, LENGTH - _SKEW_WINDOW :].mean()
    squares = cubes = 0.0
    for i in range(LENGTH - _SKEW_WINDOW, LENGTH):
        slope = trace[SHAPE, i] - mean
        squares += slope * slope
        cubes += slope * slope * slope
    spread = squares * np.sqrt(squares / _SKEW_WINDOW)
    return cubes / spread if spread > 0 else 0.0
