"""Illnesses and states beyond the report's three: arrests, faints, surges, breathing and sleep."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from driver_vitals.core.settings import setting
from driver_vitals.simulation.timeline import (
    COMING_ROUND_S,
    LIMP_AFTER_S,
    LIMP_HELP,
    LONGEST_DRIVE_S,
    CirculationState,
    Event,
    Rhythm,
    Surroundings,
)

RAMP_HELP = "time to the full effect, and back from it before the end"

# A faint at its start, the end of the pooling, the lowest pressure, and after the recovery.
FAINT_STROKE_FRACTION = (1.0, 0.8, 0.35, 1.0)
FAINT_DROP_MMHG = (0.0, 8.0, 38.0, 0.0)
# What the reflex is told beyond the truth. An emptied ventricle signals as if it were overfull.
FAINT_FALSE_MMHG = (0.0, 0.0, 47.0, 0.0)
FAINT_LIMP_SHARE = 0.85  # of the fall, after which the driver passes out
SURGE_VAGAL_FACTOR = 0.2


@dataclass(frozen=True)
class PulselessActivity(Event):
    """The ECG goes on as before, and no blood moves."""

    limp_after_s: float = setting(LIMP_AFTER_S, LIMP_HELP, 0, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        return replace(condition, stroke_fraction=0.0)

    def disturb(self, seat: Surroundings) -> None:
        self.pass_out(seat, self.limp_after_s)


@dataclass(frozen=True)
class Asystole(PulselessActivity):
    """The heart stands still."""

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        return replace(condition, stroke_fraction=0.0, rhythm=Rhythm.ASYSTOLE)


@dataclass(frozen=True)
class Faint(Event):
    """The vasovagal reflex.

    Blood pools, and the baroreflex quickens the heart. Then the reflex turns: the sympathetic
    nerves fall silent, the vagus slows the heart, and the small vessels open.
    """

    pooling_s: float = setting(100.0, "time for which the rate rises", 0.01, LONGEST_DRIVE_S)
    fall_s: float = setting(50.0, "time from then to the lowest pressure", 0.01, LONGEST_DRIVE_S)
    recovery_s: float = setting(60.0, "time from then back to health", 0.01, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        stages_s = self.at_s + np.cumsum([0, self.pooling_s, self.fall_s, self.recovery_s])
        stroke_fraction, drop_mmhg, false_mmhg = (
            float(np.interp(time_s, stages_s, course))
            for course in (FAINT_STROKE_FRACTION, FAINT_DROP_MMHG, FAINT_FALSE_MMHG)
        )
        return replace(
            condition,
            stroke_fraction=condition.stroke_fraction * stroke_fraction,
            outlet_drop_mmhg=condition.outlet_drop_mmhg + drop_mmhg,
            unsensed_drop_mmhg=condition.unsensed_drop_mmhg + false_mmhg,
        )

    def disturb(self, seat: Surroundings) -> None:
        out_s = self.at_s + self.pooling_s + FAINT_LIMP_SHARE * self.fall_s
        round_s = self.at_s + self.pooling_s + self.fall_s + self.recovery_s
        if out_s < self.end_s:
            seat.limp |= seat.during(out_s, min(round_s, self.end_s + COMING_ROUND_S))


@dataclass(frozen=True)
class Gradual(Event):
    """An event that swells, stays, and fades before its end."""

    ramp_s: float = setting(20.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)

    def progress(self, time_s: Any) -> Any:
        """From 0 to 1, at one time or at many."""
        return np.clip(np.minimum(time_s - self.at_s, self.end_s - time_s) / self.ramp_s, 0, 1)

    def towards(self, factor: float, time_s: Any) -> Any:
        return 1 + (factor - 1) * self.progress(time_s)


@dataclass(frozen=True)
class Drowsiness(Gradual):
    """A slower heart with wider slow swings, slower breathing, and lapses in the steering."""

    ramp_s: float = setting(300.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)
    rate_factor: float = setting(0.89, "factor on the speed of the sinus node", 0.5, 1)
    swing_factor: float = setting(2.5, "factor on the slow swings of the rate", 1, 5)
    breathing_factor: float = setting(0.8, "factor on the rate of breathing", 0.5, 1)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        breathing_factor = self.towards(self.breathing_factor, time_s)
        return replace(
            condition,
            sinus_factor=condition.sinus_factor * self.towards(self.rate_factor, time_s),
            drift_factor=condition.drift_factor * self.towards(self.swing_factor, time_s),
            breathing_factor=condition.breathing_factor * breathing_factor,
        )

    def disturb(self, seat: Surroundings) -> None:
        seat.drowsiness = np.maximum(seat.drowsiness, self.progress(seat.times_s))


@dataclass(frozen=True)
class OverBreathing(Gradual):
    """Quick, deep breaths, as in panic."""

    ramp_s: float = setting(10.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)
    breathing_factor: float = setting(2.6, "factor on the rate of breathing", 1, 5)
    depth: float = setting(1.8, "factor on its depth", 0, 5)
    rate_factor: float = setting(1.1, "factor on the speed of the sinus node", 1, 2)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        breathing_factor = self.towards(self.breathing_factor, time_s)
        return replace(
            condition,
            sinus_factor=condition.sinus_factor * self.towards(self.rate_factor, time_s),
            breathing_factor=condition.breathing_factor * breathing_factor,
        )

    def disturb(self, seat: Surroundings) -> None:
        seat.breathing *= self.towards(self.depth, seat.times_s)


@dataclass(frozen=True)
class BreathingPause(Gradual):
    """Breathing stops, and its swing of the heart rate with it."""

    duration_s: float = setting(40.0, "how long it lasts", 0.01, LONGEST_DRIVE_S)
    ramp_s: float = setting(2.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        factor = condition.breathing_factor * self.towards(0.0, time_s)
        return replace(condition, breathing_factor=factor)

    def disturb(self, seat: Surroundings) -> None:
        seat.breathing *= self.towards(0.0, seat.times_s)


@dataclass(frozen=True)
class RateSurge(Gradual):
    """A sinus tachycardia, as in a seizure: the vagus lets go, and the heart is driven."""

    ramp_s: float = setting(25.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)
    rate_factor: float = setting(1.24, "factor on the speed of the sinus node", 1, 4)
    stroke_factor: float = setting(1.45, "factor on the stroke volume", 0.5, 2)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        return replace(
            condition,
            sinus_factor=condition.sinus_factor * self.towards(self.rate_factor, time_s),
            vagal_factor=condition.vagal_factor * self.towards(SURGE_VAGAL_FACTOR, time_s),
            stroke_fraction=condition.stroke_fraction * self.towards(self.stroke_factor, time_s),
        )


@dataclass(frozen=True)
class PressureSurge(Gradual):
    """A harder beat into narrower vessels, with the reflex reset to the higher pressure."""

    ramp_s: float = setting(45.0, RAMP_HELP, 0.01, LONGEST_DRIVE_S)
    rise_mmhg: float = setting(20.0, "rise of the outlet pressure", 0, 60)
    stroke_factor: float = setting(1.9, "factor on the stroke volume", 1, 2.5)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        rise_mmhg = self.rise_mmhg * self.progress(time_s)
        return replace(
            condition,
            stroke_fraction=condition.stroke_fraction * self.towards(self.stroke_factor, time_s),
            outlet_drop_mmhg=condition.outlet_drop_mmhg - rise_mmhg,
            unsensed_drop_mmhg=condition.unsensed_drop_mmhg - rise_mmhg,
        )


@dataclass(frozen=True)
class Limp(Event):
    """The driver stops steering, with no other sign: sleep, a stroke, low blood sugar."""

    pull_deg: float = setting(0.0, "how far the arms' weight turns the wheel", -180, 180)

    def disturb(self, seat: Surroundings) -> None:
        during = seat.during(self.at_s, self.end_s)
        seat.limp |= during
        seat.pull_deg += self.pull_deg * during


EPISODE_KINDS: dict[str, type[Event]] = {
    "asystole": Asystole,
    "pulseless_activity": PulselessActivity,
    "faint": Faint,
    "drowsiness": Drowsiness,
    "over_breathing": OverBreathing,
    "breathing_pause": BreathingPause,
    "rate_surge": RateSurge,
    "pressure_surge": PressureSurge,
    "limp": Limp,
}
