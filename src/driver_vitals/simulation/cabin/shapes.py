"""The few shapes from which sounds and movements are put together."""

import numpy as np
from scipy.signal import sosfilt

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.filters import HIGHEST_SHARE_OF_RATE, high_pass, low_pass

RING_DECAYS = 7  # a knock has died away after this many time constants


def add_knock(
    samples: Floats, rate_hz: float, at_s: float, size: float, pitch_hz: float, decay_s: float
) -> None:
    """Add a damped tone. A pitch that the rate cannot carry is lowered until it can."""
    first = max(int(np.ceil(at_s * rate_hz)), 0)
    end = min(int((at_s + RING_DECAYS * decay_s) * rate_hz), len(samples))
    if first < end:
        age_s = np.arange(first, end) / rate_hz - at_s
        pitch_hz = min(pitch_hz, HIGHEST_SHARE_OF_RATE * rate_hz)
        samples[first:end] += size * np.exp(-age_s / decay_s) * np.sin(2 * np.pi * pitch_hz * age_s)


def band_noise(
    count: int, rate_hz: float, random: np.random.Generator, low_hz: float, high_hz: float
) -> Floats:
    """Noise of unit power between two frequencies, with soft edges."""
    low_hz = min(low_hz, HIGHEST_SHARE_OF_RATE * rate_hz / 2)
    edge = high_pass(low_hz, rate_hz)
    settling = round(rate_hz)
    noise = random.standard_normal(count + settling)
    noise = sosfilt(np.vstack([edge, edge, low_pass(high_hz, rate_hz)]), noise)
    return noise[settling:] / noise.std()


def wander(times_s: Floats, random: np.random.Generator, period_s: float) -> Floats:
    """A smooth curve within -1 to 1 that takes a new course about every `period_s`."""
    position = (times_s - times_s[0]) / period_s + random.random()
    knots = random.uniform(-1, 1, int(position[-1]) + 2)
    index = position.astype(int)
    share = (1 - np.cos(np.pi * (position - index))) / 2
    return knots[index] + share * (knots[index + 1] - knots[index])


def overtones(pitch_hz: Floats, sizes: dict[float, float], rate_hz: float) -> Floats:
    """Multiples of a gliding pitch, each with its size. Those beyond the rate's reach are mute."""
    phase = 2 * np.pi * np.cumsum(pitch_hz) / rate_hz
    samples = np.zeros(len(pitch_hz))
    for order, size in sizes.items():
        carried = order * pitch_hz < HIGHEST_SHARE_OF_RATE * rate_hz
        samples += size * carried * np.sin(order * phase)
    return samples
