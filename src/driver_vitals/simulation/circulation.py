"""The heart and its load, coupled beat by beat (Kaneko and others, 2019, section 2.3.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.heart import Heart
from driver_vitals.simulation.parameters import (
    REFERENCE_INTERVAL_S,
    REFERENCE_SYSTOLIC_MMHG,
    WAVE_RATE_HZ,
    Physiology,
)
from driver_vitals.simulation.timeline import CirculationState, Event, Rhythm, condition_at

SETTLING_S = 16.0  # run before time zero, so that a drive starts in a steady state

# The columns of `Cycle.waves`. The pressure and flow of each probed artery follow them.
BREATHING, INFLOW, AORTIC, ABDOMINAL, RADIAL = range(5)


class Load(Protocol):
    """What the heart pumps into: the arterial network, or a Windkessel."""

    diastolic_mmhg: float  # at the baroreceptors, at the end of the last beat

    def beat(self, time_s: float, samples: int, ejection: Ejection, outlet_mmhg: float) -> Floats:
        """One beat's waves, from the column AORTIC on."""


@dataclass(frozen=True, eq=False)
class Cycle:
    """From one firing of the sinus node to the next."""

    time_s: float
    ejection: Ejection
    waves: Floats  # at WAVE_RATE_HZ
    breaths_per_min: float
    rhythm: Rhythm = Rhythm.SINUS

    @property
    def duration_s(self) -> float:
        return len(self.waves) / WAVE_RATE_HZ

    @property
    def systolic_mmhg(self) -> float:
        return self.upstroke(RADIAL)[1]

    @property
    def diastolic_mmhg(self) -> float:
        return self.upstroke(RADIAL)[0]

    def upstroke(self, column: int) -> tuple[float, float]:
        """The pressure at the foot and at the peak of one wave."""
        wave = self.waves[:, column]
        peak = int((wave - np.minimum.accumulate(wave)).argmax())
        return float(wave[: peak + 1].min()), float(wave[peak])


class Circulation:
    """Yields one cardiac cycle after another, starting SETTLING_S before time zero."""

    def __init__(
        self,
        physiology: Physiology,
        load: Load,
        events: Sequence[Event] = (),
        seed: int = 0,
    ) -> None:
        self._stroke, self._vessels = physiology.stroke, physiology.vessels
        self._heart = Heart(physiology.heart, np.random.default_rng(seed))
        self._load = load
        self._events = events
        self._sample = -round(SETTLING_S * WAVE_RATE_HZ)
        self._healthy_volume_ml = self._stroke.volume_ml
        self._systolic_mmhg = REFERENCE_SYSTOLIC_MMHG

    @property
    def time_s(self) -> float:
        """When the next cycle starts."""
        return self._sample / WAVE_RATE_HZ

    def cycles(self, start_s: float, end_s: float) -> Iterator[Cycle]:
        """Run on, and yield the cycles that start between the two times."""
        while self.time_s < end_s:
            if (cycle := self.next_cycle()).time_s >= start_s:
                yield cycle

    def next_cycle(self) -> Cycle:
        time_s, offset_mmhg = self.time_s, self._vessels.offset_mmhg
        condition = condition_at(self._events, time_s)
        sensed_mmhg = self._load.diastolic_mmhg - offset_mmhg + condition.unsensed_drop_mmhg
        breath_phase = self._heart.beat(
            time_s,
            sensed_mmhg,
            condition.rate_factor * condition.sinus_factor,
            condition.breathing_factor,
            condition.drift_factor,
            condition.vagal_factor,
        )
        samples = len(breath_phase)
        ejection = self._eject(samples / WAVE_RATE_HZ, condition)
        outlet_mmhg = self._vessels.resting_mmhg - condition.outlet_drop_mmhg
        waves = np.column_stack(
            [
                np.cos(2 * np.pi * breath_phase),
                ejection.flow_ml_s(np.arange(samples) / WAVE_RATE_HZ),
                self._load.beat(time_s, samples, ejection, outlet_mmhg),
            ]
        )
        self._sample += samples
        self._systolic_mmhg = max(waves[:, RADIAL].max() - offset_mmhg, 1.0)
        breaths_per_min = 60 * WAVE_RATE_HZ * (breath_phase[-1] - breath_phase[0]) / (samples - 1)
        return Cycle(time_s, ejection, waves, float(breaths_per_min), condition.rhythm)

    def _eject(self, interval_s: float, condition: CirculationState) -> Ejection:
        """As in the report, the three diseases suspend the stroke volume law."""
        volume_ml = condition.stroke_volume_ml
        if volume_ml is None:
            if condition.rate_factor == 1:
                self._healthy_volume_ml = self._volume_by_law_ml(interval_s)
            volume_ml = self._healthy_volume_ml
        return Ejection.within(
            interval_s,
            volume_ml * condition.stroke_fraction / condition.rate_factor,
            self._stroke.ejection_s / condition.rate_factor,
        )

    def _volume_by_law_ml(self, interval_s: float) -> float:
        """Equation 2.29, with each factor taken relative to the reference driver."""
        law = self._stroke
        return float(
            law.volume_ml
            * (self._systolic_mmhg / REFERENCE_SYSTOLIC_MMHG) ** law.systolic_exponent
            * (self._healthy_volume_ml / law.volume_ml) ** law.volume_exponent
            * (interval_s / REFERENCE_INTERVAL_S) ** law.interval_exponent
        )
