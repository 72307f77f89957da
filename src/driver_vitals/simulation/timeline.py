"""What can happen during a drive, and what it does to the circulation and to the seat."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import Floats

LONGEST_DRIVE_S = 86400.0
LEAN_MOVEMENT_S = 1.5
COUGH_PERIOD_S = 0.4
ROAD_CHANGE_S = 1.0
LIMP_AFTER_S = 5.0  # the brain's reserve of oxygen
COMING_ROUND_S = 5.0  # from the return of the circulation until the driver steers again
LIMP_HELP = "time until the driver stops steering"


class Rhythm(Enum):
    """What an ECG shows."""

    SINUS = auto()
    TACHYCARDIA = auto()
    FIBRILLATION = auto()
    ASYSTOLE = auto()


@dataclass(frozen=True)
class CirculationState:
    """The state of the circulation at the start of a beat. The default is health."""

    rate_factor: float = 1.0  # speeds the sinus node, and squeezes the ejection in time
    stroke_volume_ml: float | None = None  # replaces the stroke volume law
    stroke_fraction: float = 1.0
    outlet_drop_mmhg: float = 0.0
    unsensed_drop_mmhg: float = 0.0  # the part of the drop to which the reflex is blind
    sinus_factor: float = 1.0  # speeds the sinus node alone
    vagal_factor: float = 1.0  # on the vagus, which slows the heart and swings it with each breath
    drift_factor: float = 1.0  # on the slow swings of the rate
    breathing_factor: float = 1.0  # on the rate of breathing
    rhythm: Rhythm = Rhythm.SINUS


class Surroundings:
    """What the events do to the seat and to the body in it, at each of `times_s`."""

    def __init__(self, times_s: Floats) -> None:
        self.times_s = times_s
        self.contact = np.ones(len(times_s))  # of the back with the seat, 0 to 1
        self.sway = np.zeros(len(times_s))  # size of slow body movement; 1 is a shift in the seat
        self.rustle = np.zeros(len(times_s))  # size of quick vibration: cloth, or a cough
        self.roughness = np.ones(len(times_s))  # factor on the road's amplitude
        self.unplugged = np.zeros(len(times_s), bool)
        self.breathing = np.ones(len(times_s))  # factor on its depth
        self.limp = np.zeros(len(times_s), bool)  # the driver does not steer
        self.pull_deg = np.zeros(len(times_s))  # where a limp body drags the wheel
        self.jerking = np.zeros(len(times_s), bool)  # the arms do, on the wheel
        self.tossing = np.zeros(len(times_s), bool)  # the whole body is thrown about
        self.drowsiness = np.zeros(len(times_s))  # 0 to 1
        self.taken_off: dict[str, NDArray[np.bool_]] = {}  # by the name of a worn sensor

    def during(self, start_s: float, end_s: float) -> NDArray[np.bool_]:
        return (self.times_s >= start_s) & (self.times_s < end_s)

    def move(self, start_s: float, duration_s: float, size: float) -> None:
        envelope = size * np.sin(np.pi * _ramp(self.times_s, start_s, duration_s)) ** 2
        self.sway += envelope
        self.rustle += envelope


@dataclass(frozen=True)
class Event(Settings):
    at_s: float = setting(0.0, "when it starts", 0, 2 * LONGEST_DRIVE_S)
    duration_s: float = setting(LONGEST_DRIVE_S, "how long it lasts", 0.01, LONGEST_DRIVE_S)

    @property
    def end_s(self) -> float:
        return self.at_s + self.duration_s

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        """The condition of a beat that starts during the event."""
        return condition

    def disturb(self, seat: Surroundings) -> None:
        """Add the event's effect on the seat."""

    def pass_out(self, seat: Surroundings, after_s: float) -> None:
        """The driver is limp from `after_s` into the event, if it lasts so long."""
        if after_s < self.duration_s:
            seat.limp |= seat.during(self.at_s + after_s, self.end_s + COMING_ROUND_S)


@dataclass(frozen=True)
class AcuteHeartFailure(Event):
    """Section 2.8.2.1 of the report."""

    stroke_volume_ml: float = setting(35.0, "the fixed stroke volume", 0, 200)
    limp_after_s: float = setting(LIMP_AFTER_S, LIMP_HELP, 0, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        return replace(condition, stroke_volume_ml=self.stroke_volume_ml)

    def disturb(self, seat: Surroundings) -> None:
        self.pass_out(seat, self.limp_after_s)


@dataclass(frozen=True)
class VentricularTachycardia(Event):
    """Section 2.8.2.2."""

    rate_factor: float = setting(3.0, "factor on the speed of the sinus node and ejection", 1, 5)
    limp_after_s: float = setting(LIMP_AFTER_S, LIMP_HELP, 0, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        return replace(condition, rate_factor=self.rate_factor, rhythm=Rhythm.TACHYCARDIA)

    def disturb(self, seat: Surroundings) -> None:
        self.pass_out(seat, self.limp_after_s)


@dataclass(frozen=True)
class VentricularFibrillation(Event):
    """Section 2.8.2.3: the rhythm of tachycardia, with no output."""

    limp_after_s: float = setting(LIMP_AFTER_S, LIMP_HELP, 0, LONGEST_DRIVE_S)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        rate_factor = VentricularTachycardia.rate_factor
        return replace(
            condition, rate_factor=rate_factor, stroke_fraction=0.0, rhythm=Rhythm.FIBRILLATION
        )

    def disturb(self, seat: Surroundings) -> None:
        self.pass_out(seat, self.limp_after_s)


@dataclass(frozen=True)
class Hypotension(Event):
    """Blood pools and the small vessels open, while the reflex answers only in part."""

    ramp_s: float = setting(300.0, "time to the full effect", 0.01, LONGEST_DRIVE_S)
    stroke_fraction: float = setting(0.55, "share of the stroke volume that is left", 0, 1)
    drop_mmhg: float = setting(20.0, "fall of the outlet pressure", 0, 60)
    sensed_fraction: float = setting(0.25, "share of that fall that the reflex answers", 0, 1)

    def affect(self, condition: CirculationState, time_s: float) -> CirculationState:
        progress = min((time_s - self.at_s) / self.ramp_s, 1.0)
        drop_mmhg = progress * self.drop_mmhg
        unsensed_mmhg = (1 - self.sensed_fraction) * drop_mmhg
        return replace(
            condition,
            stroke_fraction=condition.stroke_fraction * (1 - progress * (1 - self.stroke_fraction)),
            outlet_drop_mmhg=condition.outlet_drop_mmhg + drop_mmhg,
            unsensed_drop_mmhg=condition.unsensed_drop_mmhg + unsensed_mmhg,
        )


@dataclass(frozen=True)
class LeanForward(Event):
    """A movement, during which the back leaves the seat; another brings it back."""

    contact: float = setting(0.0, "share of the contact that is left", 0, 1)
    size: float = setting(1.0, "size of the two movements", 0, 10)

    def disturb(self, seat: Surroundings) -> None:
        seat.move(self.at_s, LEAN_MOVEMENT_S, self.size)
        seat.move(self.end_s, LEAN_MOVEMENT_S, self.size)
        half_s = LEAN_MOVEMENT_S / 2
        left = _ramp(seat.times_s, self.at_s + half_s, half_s)
        returned = _ramp(seat.times_s, self.end_s + half_s / 2, half_s)
        seat.contact *= 1 - (1 - self.contact) * np.maximum(left - returned, 0)


@dataclass(frozen=True)
class Movement(Event):
    """A shift in the seat."""

    duration_s: float = setting(2.0, "how long it lasts", 0.01, LONGEST_DRIVE_S)
    size: float = setting(1.0, "1 is about eight times a normal beat", 0, 10)

    def disturb(self, seat: Surroundings) -> None:
        seat.move(self.at_s, self.duration_s, self.size)


@dataclass(frozen=True)
class Cough(Event):
    """A bout of sharp jolts of the chest."""

    duration_s: float = setting(1.2, "how long the bout lasts", 0.01, LONGEST_DRIVE_S)
    size: float = setting(1.0, "1 is about ten times a normal beat", 0, 10)

    def disturb(self, seat: Surroundings) -> None:
        age_s = seat.times_s - self.at_s
        during = (age_s >= 0) & (age_s < self.duration_s)
        jolts = self.size * during * (1 - age_s % COUGH_PERIOD_S / COUGH_PERIOD_S) ** 3
        seat.sway += jolts / 2
        seat.rustle += 4 * jolts


@dataclass(frozen=True)
class RoughRoad(Event):
    """A stretch of another surface."""

    louder_db: float = setting(12.0, "rise of the vibration; negative for a smoother road", -60, 60)

    def disturb(self, seat: Surroundings) -> None:
        entered = _ramp(seat.times_s, self.at_s, ROAD_CHANGE_S)
        left = _ramp(seat.times_s, self.end_s, ROAD_CHANGE_S)
        seat.roughness *= 10 ** (self.louder_db * (entered - left) / 20)


@dataclass(frozen=True)
class Unplug(Event):
    """No samples arrive."""

    def disturb(self, seat: Surroundings) -> None:
        seat.unplugged |= seat.during(self.at_s, self.end_s)


EVENT_KINDS: dict[str, type[Event]] = {
    "acute_heart_failure": AcuteHeartFailure,
    "ventricular_tachycardia": VentricularTachycardia,
    "ventricular_fibrillation": VentricularFibrillation,
    "hypotension": Hypotension,
    "lean_forward": LeanForward,
    "movement": Movement,
    "cough": Cough,
    "rough_road": RoughRoad,
    "unplug": Unplug,
}


def condition_at(events: Sequence[Event], time_s: float) -> CirculationState:
    condition = CirculationState()
    for event in events:
        if event.at_s <= time_s < event.end_s:
            condition = event.affect(condition, time_s)
    return condition


def surroundings_at(events: Sequence[Event], times_s: Floats) -> Surroundings:
    seat = Surroundings(times_s)
    aftermath_s = max(LEAN_MOVEMENT_S, ROAD_CHANGE_S, COMING_ROUND_S)
    for event in events:
        if event.at_s <= times_s[-1] and times_s[0] <= event.end_s + aftermath_s:
            event.disturb(seat)
    return seat


def _ramp(times_s: Floats, start_s: float, duration_s: float) -> Floats:
    return np.clip((times_s - start_s) / duration_s, 0, 1)
