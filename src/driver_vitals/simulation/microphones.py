"""The three microphones in the seat back, each with its own paths from body and road.

The report (sections 3.2.2.1 and 4.1) gives the layout, the resonance near 20 Hz and the cut-off at
100 Hz. It gives no transfer functions: the figures below are plausible, not measured.
"""

from typing import NamedTuple

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.body import ABDOMEN, CHEST
from driver_vitals.simulation.filters import Filter, high_pass, low_pass, resonance

SENSOR_BAND_HZ = (0.1, 100.0)
SENSOR_QUALITY, SENSOR_GAIN = 4.0, 3.5
TISSUE_CUTOFF_HZ = 60.0
FRAME_QUALITY, FRAME_GAIN, FRAME_SHARE = 2.0, 2.0, 0.35
TORSO_QUALITY, TORSO_GAIN, TORSO_CUTOFF_HZ = 1.5, 2.0, 18.0


class Placement(NamedTuple):
    chest: float  # share of the chest's vibration that arrives
    abdomen: float
    breathing: float
    pulse_delay_s: float
    resonance_hz: float
    fore_aft: float  # weight of the road's second axis
    frame_hz: float  # the path through the frame, which is always there
    frame_delay_s: float
    torso_hz: float  # the path through the torso, which needs contact
    torso_delay_s: float


PLACEMENTS = {
    "left": Placement(1.0, 0.05, 1.0, 0.008, 20.0, 0.3, 23.0, 0.004, 5.0, 0.012),
    "right": Placement(0.1, 0.03, 0.9, 0.014, 20.8, 0.18, 25.0, 0.002, 5.4, 0.009),
    "lumbar": Placement(0.12, 0.5, 0.6, 0.011, 19.3, -0.35, 17.0, 0.001, 4.4, 0.006),
}


class Microphone:
    """One channel. Each method is a streaming filter, to be called once for each block."""

    def __init__(self, place: Placement, rate_hz: float) -> None:
        self.place = place
        self._tissue = Filter(
            low_pass(TISSUE_CUTOFF_HZ, rate_hz), delay_samples=round(place.pulse_delay_s * rate_hz)
        )
        self._frame = Filter(
            resonance(place.frame_hz, FRAME_QUALITY, FRAME_GAIN, rate_hz),
            delay_samples=round(place.frame_delay_s * rate_hz),
        )
        self._torso = Filter(
            resonance(place.torso_hz, TORSO_QUALITY, TORSO_GAIN, rate_hz),
            low_pass(TORSO_CUTOFF_HZ, rate_hz, order=1),
            delay_samples=round(place.torso_delay_s * rate_hz),
        )
        self.sense = Filter(
            resonance(place.resonance_hz, SENSOR_QUALITY, SENSOR_GAIN, rate_hz),
            high_pass(SENSOR_BAND_HZ[0], rate_hz),
            low_pass(SENSOR_BAND_HZ[1], rate_hz),
        )

    def pulse(self, body: Floats) -> Floats:
        return self._tissue(self.place.chest * body[CHEST] + self.place.abdomen * body[ABDOMEN])

    def road(self, axes: Floats, contact: Floats | float) -> Floats:
        shaking = axes[:, 0] + self.place.fore_aft * axes[:, 1]
        return FRAME_SHARE * self._frame(shaking) + contact * self._torso(shaking)
