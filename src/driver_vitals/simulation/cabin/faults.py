"""Faults of the sensor. They take and give samples of one channel or of several."""

import numpy as np

from driver_vitals.core.signals import Floats


def broken_wire(
    samples: Floats, rate_hz: float, random: np.random.Generator, at_s: float, noise_rms: float
) -> Floats:
    """From `at_s` on, nothing but the amplifier's own noise."""
    faulty, first = samples.copy(), round(at_s * rate_hz)
    faulty[first:] = random.normal(0, noise_rms, faulty[first:].shape)
    return faulty


def frozen_buffer(samples: Floats, rate_hz: float, at_s: float, buffer_s: float) -> Floats:
    """From `at_s` on, the last `buffer_s` over and over; at least one sample."""
    faulty, first = samples.copy(), max(round(at_s * rate_hz), 1)
    buffer = samples[max(first - max(round(buffer_s * rate_hz), 1), 0) : first]
    faulty[first:] = buffer[np.arange(len(faulty[first:])) % len(buffer)]
    return faulty


def gain_change(samples: Floats, rate_hz: float, at_s: float, gain: float) -> Floats:
    """From `at_s` on, everything times `gain`. A negative gain is a plug turned round."""
    faulty = samples.copy()
    faulty[round(at_s * rate_hz) :] *= gain
    return faulty


def hum_at(times_s: Floats, mains_hz: float, phase: float) -> Floats:
    """Mains and its third harmonic, with a root mean square of 1.

    It enters behind the sensor's filter, so a low sample rate folds it to another pitch.
    """
    # The grid's frequency strays by some hundredths of a hertz.
    angle = 2 * np.pi * mains_hz * times_s + 0.6 * np.sin(2 * np.pi * times_s / 30) + phase
    return (np.sin(angle) + 0.2 * np.sin(3 * angle)) / np.sqrt(1.04 / 2)


def mains_hum(
    duration_s: float, rate_hz: float, random: np.random.Generator, mains_hz: float = 50.0
) -> Floats:
    """Hum to add to a signal."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return hum_at(times_s, mains_hz, random.uniform(0, 2 * np.pi))
