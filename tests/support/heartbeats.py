"""Plain made-up signals at the detector's own rate, for tests of its parts."""

import numpy as np

RATE_HZ = 200
# Each wave of a beat: its delay, pitch, width and size.
WAVES = ((0.0, 22, 0.03, 1.0), (0.06, 9, 0.06, 0.6), (0.02, 45, 0.015, 0.4), (0.31, 36, 0.02, 0.5))


def beats_at(beats_s, duration_s):
    since_s = np.arange(duration_s * RATE_HZ)[:, None] / RATE_HZ - np.asarray(beats_s, float)
    return sum(
        size
        * np.exp(-(((since_s - at_s) / width_s) ** 2))
        * np.cos(2 * np.pi * hz * (since_s - at_s))
        for at_s, hz, width_s, size in WAVES
    ).sum(axis=1)


def knocks(duration_s, period_s, start_s=0.0):
    since_s = np.arange(duration_s * RATE_HZ) / RATE_HZ - start_s
    phase_s = since_s % period_s
    return np.exp(-phase_s / 0.06) * np.sin(2 * np.pi * 16 * phase_s) * (since_s > 0)


def noise(duration_s, seed=0):
    return np.random.default_rng(seed).normal(0, 0.04, duration_s * RATE_HZ)


def anchors_of(beats_s):
    """Where the bands, which lag by 10 samples, show these beats."""
    return np.round(np.asarray(beats_s) * RATE_HZ).astype(np.int64) + 10
