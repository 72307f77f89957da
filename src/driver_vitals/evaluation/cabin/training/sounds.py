"""A wide, random family of foreign rhythms, for training alone."""

import numpy as np
from scipy import signal

from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.cabin.records import RATE_HZ


def foreign_rhythm(length: int, random: np.random.Generator) -> Floats:
    """One or two kinds of hit, in the time of a machine, a road, a song or the rain."""
    kind = random.choice(["machine", "road", "song", "rain"], p=[0.35, 0.25, 0.2, 0.2])
    period_s, count = np.exp(random.uniform(np.log(0.35), np.log(1.9))), 400
    jitter_s = random.choice([0, 0.002, 0.006, 0.02], p=[0.4, 0.25, 0.25, 0.1])
    steps_s = period_s + random.normal(0, jitter_s, count)
    scatter = random.choice([0, 0.05, 0.15, 0.3])
    if kind == "road":
        steps_s *= 1 + random.uniform(0, 0.15) * np.sin(np.arange(count) / random.uniform(4, 20))
    elif kind == "rain":
        steps_s, scatter = (
            random.exponential(1 / random.uniform(1, 15), count),
            random.uniform(0.2, 0.8),
        )
    times_s = np.cumsum(steps_s) - random.uniform(1, 3)
    first = _hit(random)
    hits = [(0.0, 1.0, first)]
    if kind == "road":  # the second axle
        hits.append((random.uniform(0.08, 0.35), random.uniform(0.5, 1.1), first))
    elif kind != "rain" and random.random() < 0.5:  # the return stroke, or the off-beat
        hits.append((period_s * random.uniform(0.4, 0.55), random.uniform(0.3, 1), _hit(random)))
    sound = np.zeros(length)
    for delay_s, size, hit in hits:
        at = np.round((times_s + delay_s) * RATE_HZ).astype(int)
        at = at[(at >= 0) & (at < length)]
        impulses = np.bincount(at, size * random.lognormal(0, scatter, len(at)), length)
        sound += signal.fftconvolve(impulses, hit)[:length]
    if kind == "song":
        phase = (np.arange(length) / RATE_HZ - times_s[0]) / (period_s / random.choice([1, 2]))
        pitches_hz = random.uniform(35, 90, count)[phase.astype(int) % count]
        notes = np.sin(2 * np.pi * np.cumsum(pitches_hz) / RATE_HZ) * np.exp(-2 * (phase % 1))
        sound += notes * sound.std() * random.uniform(0, 2)
    return sound


def coloured(sound: Floats, random: np.random.Generator) -> Floats:
    """As heard through up to two resonances of a seat."""
    for _ in range(random.integers(3)):
        peak = signal.iirpeak(random.uniform(5, 40), random.uniform(1, 4), RATE_HZ)
        sound = sound + random.uniform(0.5, 3) * signal.lfilter(*peak, sound)
    return sound


def _hit(random: np.random.Generator) -> Floats:
    times_s = np.arange(round(0.8 * RATE_HZ)) / RATE_HZ
    hit = np.zeros(len(times_s))
    for _ in range(random.choice([1, 2, 3], p=[0.55, 0.3, 0.15])):
        pitch_hz, decay_s = np.exp(random.uniform(np.log([7, 0.015]), np.log([70, 0.14])))
        glide = random.choice([0, 1.2], p=[0.85, 0.15]) * (1 - np.exp(-times_s / 0.03))
        wave = np.sin(2 * np.pi * (pitch_hz * times_s + glide))
        if random.random() < 0.15:
            wave = signal.lfilter(
                *signal.iirpeak(pitch_hz, 1, RATE_HZ), random.normal(size=len(wave))
            )
        attack = 1 - np.exp(-times_s / random.choice([1e-4, 0.01, 0.04], p=[0.6, 0.25, 0.15]))
        mode = wave * attack * np.exp(-times_s / decay_s)
        hit += random.uniform(0.3, 1) * mode / mode.std()
    return hit
