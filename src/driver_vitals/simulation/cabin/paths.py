"""The ways by which a vibration reaches the microphones."""

import numpy as np

from driver_vitals.core.signals import SEAT_CHANNELS, Floats
from driver_vitals.simulation.cabin.levels import normalised
from driver_vitals.simulation.filters import Filter, low_pass, resonance

MODES_HZ = ((4.0, 12.0), (15.0, 40.0))  # a resonance of the torso, and one of the seat
LONGEST_DELAY_S = 0.015
GAIN_SPREAD_DB = 3.0


def through_paths(
    source: Floats,
    rate_hz: float,
    random: np.random.Generator,
    microphones: int = len(SEAT_CHANNELS),
) -> Floats:
    """One column for each microphone, the first with a `band_rms` of 1.

    Each column of `source` reaches each microphone with resonances, a delay, a gain and a sign of
    its own. So no one microphone can cancel several axes from another.
    """
    axes = source.reshape(len(source), -1).T
    heard = [sum(_path(axis, rate_hz, random) for axis in axes) for _ in range(microphones)]
    return normalised(np.column_stack(heard), rate_hz)


def _path(samples: Floats, rate_hz: float, random: np.random.Generator) -> Floats:
    modes = [
        resonance(
            random.uniform(*range_hz), random.uniform(1.5, 4), random.uniform(1.5, 3), rate_hz
        )
        for range_hz in MODES_HZ
    ]
    delay = round(random.uniform(0, LONGEST_DELAY_S) * rate_hz)
    gain = random.choice([-1, 1]) * 10 ** (random.uniform(-1, 1) * GAIN_SPREAD_DB / 20)
    damping = low_pass(random.uniform(60, 100), rate_hz)
    return gain * Filter(*modes, damping, delay_samples=delay)(samples)
