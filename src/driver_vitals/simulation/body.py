"""The vibration that the heart and the aorta send to the driver's back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.circulation import ABDOMINAL, AORTIC, BREATHING, INFLOW, Cycle
from driver_vitals.simulation.filters import Filter, low_pass
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, BodyParameters, VesselParameters

NORMAL_PULSE_MMHG = 74.0  # the central pulse pressure that gives a beat of size 1
NORMAL_CLOSING_MMHG = 100.0
FIRST_SOUND_RISE_S, SECOND_SOUND_RISE_S = 0.018, 0.012
WALL_THUD_HZ, WALL_THUD_RISE_S = 17.0, 0.022
SOUND_RISES = 10  # a sound has died away after this many rise times
SOUND_SIZE = 0.55
BREATHING_DEPTH = 0.08  # full lungs muffle the heart
APEX_RELAXATION_HZ, APEX_SIZE_PER_ML_S = 1.5, 0.0012
WALL_SIZE_PER_MMHG = 0.006

CHEST, ABDOMEN = range(2)


@dataclass(frozen=True)
class Pulse:
    """What one beat's pressure waves say about its sounds. Sizes are 1 for a normal beat."""

    time_s: float
    ejection_s: float
    opening_size: float
    closing_size: float
    abdominal_size: float
    abdominal_delay_s: float

    @classmethod
    def of(cls, cycle: Cycle) -> "Pulse":
        aortic_foot, aortic_peak = cycle.upstroke(AORTIC)
        abdominal_foot, abdominal_peak = cycle.upstroke(ABDOMINAL)
        size = (aortic_peak - aortic_foot) / NORMAL_PULSE_MMHG
        closing_mmhg = cycle.waves[int(cycle.ejection.duration_s * WAVE_RATE_HZ), AORTIC]
        return cls(
            time_s=cycle.time_s,
            ejection_s=cycle.ejection.duration_s,
            opening_size=size,
            # The valve shuts as hard as the pressure behind it, but only as far as it opened.
            closing_size=min(size, 1.0) * closing_mmhg / NORMAL_CLOSING_MMHG,
            abdominal_size=(abdominal_peak - abdominal_foot) / NORMAL_PULSE_MMHG,
            abdominal_delay_s=np.diff(cycle.waves[:, ABDOMINAL]).argmax() / WAVE_RATE_HZ,
        )


class Sound(NamedTuple):
    """A tone that swells and dies away."""

    place: int
    time_s: float
    size: float
    pitch_hz: float
    rise_s: float

    @property
    def end_s(self) -> float:
        return self.time_s + SOUND_RISES * self.rise_s

    def add_to(self, vibration: Floats, times_s: Floats) -> None:
        span = slice(*times_s.searchsorted([self.time_s, self.end_s]))
        age_s = times_s[span] - self.time_s
        envelope = self.size * age_s / self.rise_s * np.exp(1 - age_s / self.rise_s)
        vibration[self.place, span] += envelope * np.sin(2 * np.pi * self.pitch_hz * age_s)


class Body:
    """The chest carries both heart sounds and the apex beat; the abdomen, the aorta's pulse."""

    def __init__(self, body: BodyParameters, rate_hz: float, random: np.random.Generator) -> None:
        self._body = body
        self._random = random
        self._sounds: list[Sound] = []
        self._apex = Filter(low_pass(APEX_RELAXATION_HZ, rate_hz, order=1))

    def add(self, pulse: Pulse) -> None:
        body = self._body
        closing_size = pulse.closing_size * body.second_sound_ratio
        for place, delay_s, size, pitch_hz, rise_s in (
            (CHEST, 0.0, pulse.opening_size, body.first_sound_hz, FIRST_SOUND_RISE_S),
            (CHEST, pulse.ejection_s, closing_size, body.second_sound_hz, SECOND_SOUND_RISE_S),
            (
                ABDOMEN,
                pulse.abdominal_delay_s,
                pulse.abdominal_size,
                WALL_THUD_HZ,
                WALL_THUD_RISE_S,
            ),
        ):
            louder, higher = np.exp(body.beat_scatter * self._random.standard_normal(2))
            size *= SOUND_SIZE * louder
            pitch_hz *= np.sqrt(higher)
            self._sounds.append(Sound(place, pulse.time_s + delay_s, size, pitch_hz, rise_s))

    def vibration(self, times_s: Floats, waves: Floats) -> Floats:
        """The rows CHEST and ABDOMEN, given the waves of `Cycle.waves` at `times_s`."""
        vibration = np.zeros((2, len(times_s)))
        for sound in self._sounds:
            sound.add_to(vibration, times_s)
        self._sounds = [sound for sound in self._sounds if sound.end_s > times_s[-1]]
        vibration[CHEST] += APEX_SIZE_PER_ML_S * self._apex(waves[:, INFLOW])
        vibration[CHEST] *= 1 - BREATHING_DEPTH * waves[:, BREATHING]
        swelling_mmhg = waves[:, ABDOMINAL] - VesselParameters.outlet_mmhg
        vibration[ABDOMEN] += WALL_SIZE_PER_MMHG * swelling_mmhg
        return self._body.coupling * vibration
