"""A finger's plethysmogram: the wrist's pressure, later and smoother. A normal beat is about 1."""

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.circulation import BREATHING, RADIAL
from driver_vitals.simulation.filters import Filter, high_pass, low_pass, white_noise
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import Surroundings
from driver_vitals.simulation.worn.ecg import motion

FINGER_DELAY_S = 0.03
BAND_HZ = (0.3, 6.0)  # the finger's small vessels, and the oximeter's filters
SIZE_PER_MMHG = 1 / 60
BREATHING_SIZE = 0.03
NOISE_PER_ROOT_HZ, MOTION_PER_ROOT_HZ, MOTION_HZ = 0.001, 0.5, 3.0


class Ppg:
    """Renders block by block; the blocks' sizes do not matter."""

    def __init__(self, rate_hz: float, seed: int) -> None:
        self._rate_hz = rate_hz
        self._random = random_for(seed, "ppg")
        self._finger = Filter(
            high_pass(BAND_HZ[0], rate_hz),
            low_pass(BAND_HZ[1], rate_hz),
            delay_samples=round(FINGER_DELAY_S * rate_hz),
        )
        self._hiss, self._sway = (Filter(low_pass(hz, rate_hz)) for hz in (20.0, MOTION_HZ))

    def render(self, body: Surroundings, waves: Floats) -> Floats:
        """The next samples, given the waves of `Cycle.waves` at the times of `body`."""
        hiss, sway = white_noise(self._random, len(waves), 2, self._rate_hz).T
        samples = (
            SIZE_PER_MMHG * self._finger(waves[:, RADIAL])
            + BREATHING_SIZE * waves[:, BREATHING]
            + NOISE_PER_ROOT_HZ * self._hiss(hiss)
            + MOTION_PER_ROOT_HZ * motion(body) * self._sway(sway)
        )
        return np.where(body.taken_off.get("ppg", False), 0.0, samples)
