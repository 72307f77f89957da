"""The breathing wave.

Kaneko and others (2019), section 3.2.2.2, cube the signal and keep 0.1 to 0.3 Hz, which ends at
18 breaths a minute. Departures: the band spans 6 to 40 a minute, and nothing is cubed. A sensor
with no slow content shows breathing only as a swelling of the pulse, so there the beats'
amplitudes take the signal's place.
"""

from math import isfinite, nan, pi, sqrt

import numpy as np

from driver_vitals.biosignals.events import WAVE_RATE_HZ, Beat, Contact, SignalQuality
from driver_vitals.biosignals.measures.breathing_rate import BreathingRate
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

LOW_HZ, HIGH_HZ = 0.08, 0.9
SLOW_SHARE = 0.001  # of the signal's power; with less in the band, the sensor has no slow content
SHARE_TIME_S = 5.0
SWITCH_RATIO = 3.0  # hysteresis round SLOW_SHARE
AMPLITUDE_STALE_S = 3.0
SETTLING_S = 3.0  # the filter rings this long after a disturbance

_LOW_STEP, _HIGH_STEP = (2 * pi * hz / WAVE_RATE_HZ for hz in (LOW_HZ, HIGH_HZ))
_DAMPING = sqrt(2)  # Butterworth
_SHARE_STEP = 1 / (SHARE_TIME_S * WAVE_RATE_HZ)
_DRIFT, _DRIFT_SLOPE, _WAVE, _WAVE_SLOPE, _BAND_POWER, _POWER = range(6)


class Breathing:
    def __init__(self) -> None:
        self._body_filter, self._swell_filter = _new_filter(), _new_filter()
        self._from_swell = False
        self._amplitude, self._amplitude_s = nan, 0.0
        self._calm_from_s = 0.0
        self._rate = BreathingRate()

    @property
    def rate_per_min(self) -> float:
        return self._rate.per_min

    def process(
        self, time_s: float, signal: SignalQuality, beats: tuple[Beat, ...], body: Floats
    ) -> Floats:
        """Take one tick, and return its stretch of the wave."""
        wave = np.empty(len(body))
        mean, slow_share = _band_pass(body, self._body_filter, wave)
        limit = SLOW_SHARE * SWITCH_RATIO if self._from_swell else SLOW_SHARE
        if (slow_share < limit) != self._from_swell:
            self._from_swell = not self._from_swell
            self._swell_filter, self._rate = _new_filter(), BreathingRate()
        if self._from_swell:
            held = np.full(len(body), self._held_amplitude(time_s, beats))
            mean, _ = _band_pass(held, self._swell_filter, wave)
        if signal.movement or signal.clipping or signal.missing:
            self._calm_from_s = time_s + SETTLING_S
        is_occupied = signal.contact == Contact.PRESENT
        self._rate.add(mean if time_s >= self._calm_from_s else nan, is_occupied)
        return wave

    def _held_amplitude(self, time_s: float, beats: tuple[Beat, ...]) -> float:
        if beats and isfinite(beats[-1].amplitude):
            self._amplitude, self._amplitude_s = beats[-1].amplitude, time_s
        return self._amplitude if time_s - self._amplitude_s <= AMPLITUDE_STALE_S else nan


def _new_filter() -> Floats:
    return np.array([nan, 0.0, 0.0, 0.0, 0.0, 0.0])


@kernel
def _band_pass(samples: Floats, state: Floats, wave: Floats) -> tuple[float, float]:
    """Fill `wave` through two state-variable filters. Returns its mean and its share of power."""
    total = 0.0
    for i, sample in enumerate(samples):
        if not np.isfinite(sample):
            wave[i] = state[_DRIFT] = total = nan
            continue
        if np.isnan(state[_DRIFT]):  # start from the signal's level, so that no step rings
            state[_DRIFT] = np.nanmean(samples[i:])
            state[_DRIFT_SLOPE] = state[_WAVE] = state[_WAVE_SLOPE] = 0.0
        state[_DRIFT] += _LOW_STEP * state[_DRIFT_SLOPE]
        fast = sample - state[_DRIFT] - _DAMPING * state[_DRIFT_SLOPE]
        state[_DRIFT_SLOPE] += _LOW_STEP * fast
        state[_WAVE] += _HIGH_STEP * state[_WAVE_SLOPE]
        state[_WAVE_SLOPE] += _HIGH_STEP * (fast - state[_WAVE] - _DAMPING * state[_WAVE_SLOPE])
        state[_BAND_POWER] += _SHARE_STEP * (state[_WAVE] ** 2 - state[_BAND_POWER])
        state[_POWER] += _SHARE_STEP * (fast**2 - state[_POWER])
        wave[i] = state[_WAVE]
        total += wave[i]
    return total / len(samples), state[_BAND_POWER] / state[_POWER]
