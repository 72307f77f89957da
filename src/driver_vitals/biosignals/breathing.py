"""The breathing wave and rate."""

from math import nan

import numpy as np
from scipy.signal import butter

from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, SignalQuality
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

BAND_HZ = (0.08, 0.9)
WINDOW_S = 24.0
RENEWAL_S = 2.0
_RATES_PER_MIN = np.arange(5.0, 42.1, 0.5)
_TICKS = round(WINDOW_S / TICK_S)
_FOURIER = np.exp(-2j * np.pi * np.outer(_RATES_PER_MIN / 60, np.arange(_TICKS) * TICK_S))


class Breathing:
    def __init__(self) -> None:
        self._sections = butter(2, BAND_HZ, "bandpass", fs=WAVE_RATE_HZ, output="sos")
        self._state = np.full((len(self._sections) + 1, 2), nan)
        self._history = np.zeros(_TICKS)
        self._ticks = 0
        self.rate_per_min = nan

    def update(self, signal: SignalQuality, body: Floats) -> Floats:
        wave = np.empty(len(body))
        mean = _filter(body, self._sections, self._state, wave)
        self._history[self._ticks % _TICKS] = 0.0 if signal.movement or mean != mean else mean
        self._ticks += 1
        if self._ticks >= _TICKS // 2 and self._ticks % round(RENEWAL_S / TICK_S) == 0:
            power = np.abs(_FOURIER @ np.roll(self._history, -self._ticks))
            self.rate_per_min = float(_RATES_PER_MIN[power.argmax()]) if power.any() else nan
        return wave


@kernel
def _filter(body: Floats, sections: Floats, state: Floats, wave: Floats) -> float:
    total = 0.0
    for i in range(len(body)):
        if not np.isfinite(body[i]):
            wave[i] = state[-1, 0] = total = nan
            continue
        if np.isnan(state[-1, 0]):
            state[:] = 0.0
            state[-1, 0] = body[i]
        x = body[i] - state[-1, 0]
        for k in range(len(sections)):
            y = sections[k, 0] * x + state[k, 0]
            state[k, 0] = sections[k, 1] * x - sections[k, 4] * y + state[k, 1]
            state[k, 1] = sections[k, 2] * x - sections[k, 5] * y
            x = y
        wave[i] = x
        total += x
    return total / len(body)
