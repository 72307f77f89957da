"""Streaming linear filters for the mechanical paths between road, body and microphone."""

import numpy as np
from scipy import signal

from driver_vitals.core.signals import Floats

SNR_BAND_HZ = (5.0, 30.0)
HIGHEST_SHARE_OF_RATE = 0.45


class Filter:
    """Second-order sections in series, then a delay. Keeps its state between blocks."""

    def __init__(self, *sections: Floats, delay_samples: int = 0) -> None:
        self._sections = np.vstack(sections)
        self._state = np.zeros((len(self._sections), 2))
        self._waiting = np.zeros(delay_samples)

    def __call__(self, samples: Floats) -> Floats:
        filtered, self._state = signal.sosfilt(self._sections, samples, zi=self._state)
        queue = np.concatenate([self._waiting, filtered])
        self._waiting = queue[len(samples) :]
        return queue[: len(samples)]


def resonance(frequency_hz: float, quality: float, gain: float, rate_hz: float) -> Floats:
    """Passes everything, and `gain` times as much at the resonance."""
    band, poles = signal.iirpeak(frequency_hz, quality, fs=rate_hz)
    return np.concatenate([poles + (gain - 1) * band, poles])


def low_pass(frequency_hz: float, rate_hz: float, order: int = 2) -> Floats:
    highest_hz = HIGHEST_SHARE_OF_RATE * rate_hz
    return signal.butter(order, min(frequency_hz, highest_hz), fs=rate_hz, output="sos")


def high_pass(frequency_hz: float, rate_hz: float) -> Floats:
    return signal.butter(1, frequency_hz, "highpass", fs=rate_hz, output="sos")


def white_noise(random: np.random.Generator, count: int, columns: int, rate_hz: float) -> Floats:
    """Noise with a power of 1 per Hz at any rate. Rows come in the same order in any blocks."""
    return random.standard_normal((count, columns)) * np.sqrt(rate_hz / 2)


def band_power(samples: Floats, rate_hz: float) -> float:
    """The power in the band over which signal-to-noise ratios are stated."""
    frequencies_hz, density = signal.welch(samples, rate_hz, nperseg=round(2 * rate_hz))
    inside = (frequencies_hz >= SNR_BAND_HZ[0]) & (frequencies_hz <= SNR_BAND_HZ[1])
    return float(density[inside].sum() * frequencies_hz[1])
