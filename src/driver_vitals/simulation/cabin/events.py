"""The sounds and movements of a cabin, as events of a scenario."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import setting
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.cabin import movements, sounds
from driver_vitals.simulation.cabin.levels import switched
from driver_vitals.simulation.cabin.sound_files import read_sound
from driver_vitals.simulation.timeline import Event, Surroundings

SHIFT_S = 2.0  # a slump, or the shift into a slouch
LAST_BREATH_S = 2.0
LONGEST_FIT_S = 300.0


def level(default_db: float) -> float:
    return setting(default_db, "above a normal pulse: left channel, 4 to 80 Hz", -100, 60)


class Take(NamedTuple):
    """One stretch of a sound. A long sound is made in several."""

    duration_s: float
    rate_hz: float
    random: np.random.Generator
    is_first: bool
    is_last: bool


@dataclass(frozen=True)
class Heard(Event):
    """An event that reaches each microphone by a path of its own."""

    level_db: float = level(6.0)
    GENERATOR: ClassVar[str]

    @property
    def heard_s(self) -> float:
        return self.duration_s

    def sound(self, take: Take) -> Floats:
        generators = sounds.SOUNDS | movements.MOVEMENTS
        return generators[self.GENERATOR](take.duration_s, take.rate_hz, take.random)


@dataclass(frozen=True)
class Rhythmic(Heard):
    per_min: float = setting(
        0.0, "beats, sweeps or knocks a minute; 0 lets the seed choose", 0, 600
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.per_min < 1:
            raise InputError(f"per_min must be 0 or at least 1, not {self.per_min:g}")


@dataclass(frozen=True)
class Music(Rhythmic):
    def sound(self, take: Take) -> Floats:
        return sounds.music(take.duration_s, take.rate_hz, take.random, self.per_min)


@dataclass(frozen=True)
class Wipers(Rhythmic):
    def sound(self, take: Take) -> Floats:
        return sounds.wipers(take.duration_s, take.rate_hz, take.random, self.per_min)


@dataclass(frozen=True)
class RoadJoints(Rhythmic):
    def sound(self, take: Take) -> Floats:
        return sounds.road_joints(take.duration_s, take.rate_hz, take.random, self.per_min)


@dataclass(frozen=True)
class Knocking(Rhythmic):
    def sound(self, take: Take) -> Floats:
        return sounds.knocking(take.duration_s, take.rate_hz, take.random, self.per_min)


@dataclass(frozen=True)
class Rain(Heard):
    GENERATOR = "rain"


@dataclass(frozen=True)
class Speech(Heard):
    GENERATOR = "speech"


@dataclass(frozen=True)
class Engine(Heard):
    """It runs up at its start, unless that is the drive's, and down at its end."""

    level_db: float = level(15.0)
    rpm: float = setting(0.0, "turns a minute; 0 lets the seed choose an idling speed", 0, 8000)
    drift: float = setting(0.03, "share by which that speed wanders", 0, 0.5)

    def sound(self, take: Take) -> Floats:
        duration_s, rate_hz, random, is_first, is_last = take
        starts = is_first and self.at_s > 0
        return sounds.engine(duration_s, rate_hz, random, self.rpm, self.drift, starts, is_last)


@dataclass(frozen=True)
class Recorded(Heard):
    """Any sound file, looped."""

    file: str = setting("", "an audio or signal file, relative to the scenario file")
    NEEDS_FILE: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.NEEDS_FILE and not self.file:
            raise InputError("file must name the sound to play")

    def sound(self, take: Take) -> Floats:
        play = read_sound(Path(self.file)).play if self.file else sounds.road_axes
        return play(take.duration_s, take.rate_hz, take.random)


@dataclass(frozen=True)
class RoadAxes(Recorded):
    """A road on three axes: a recording, or else a synthetic one."""

    level_db: float = level(0.0)
    NEEDS_FILE = False


@dataclass(frozen=True)
class Slouch(Heard):
    """A healthy driver slides down the seat, so that less of the pulse arrives."""

    level_db: float = level(6.0)
    contact: float = setting(0.4, "share of the contact that is left", 0, 1)
    ramp_s: float = setting(SHIFT_S, "time to get there, and back before the end", 0.1, 300)
    GENERATOR = "posture_shift"

    @property
    def heard_s(self) -> float:
        return min(self.ramp_s, self.duration_s)

    def disturb(self, seat: Surroundings) -> None:
        away = switched(seat.times_s, self.at_s, self.end_s, self.ramp_s)
        seat.contact *= 1 - (1 - self.contact) * away


@dataclass(frozen=True)
class Slump(Slouch):
    """The body falls aside or on to the wheel, and stays there."""

    level_db: float = level(20.0)
    contact: float = setting(0.5, "share of the contact that is left", 0, 1)
    pull_deg: float = setting(15.0, "how far the body turns the wheel", -180, 180)
    GENERATOR = "slump"

    def disturb(self, seat: Surroundings) -> None:
        super().disturb(seat)
        during = seat.during(self.at_s, self.end_s)
        seat.limp |= during
        seat.pull_deg += self.pull_deg * during
        seat.tossing |= seat.during(self.at_s, self.at_s + self.heard_s)


@dataclass(frozen=True)
class Convulsion(Heard):
    """Stiffening, then jerks that shake the seat, the wheel and whatever the driver wears."""

    duration_s: float = setting(20.0, "how long it lasts", 0.01, LONGEST_FIT_S)
    level_db: float = level(20.0)
    GENERATOR = "convulsion"

    def disturb(self, seat: Surroundings) -> None:
        during = seat.during(self.at_s, self.end_s)
        seat.jerking |= during
        seat.tossing |= during
        self.pass_out(seat, 0.0)


@dataclass(frozen=True)
class Gasping(Heard):
    """Gasps in place of breathing, and after them none."""

    level_db: float = level(0.0)
    gasps_s: float = setting(30.0, "how long the gasps go on", 0.01, LONGEST_FIT_S)
    GENERATOR = "gasping"

    @property
    def heard_s(self) -> float:
        return min(self.gasps_s, self.duration_s)

    def disturb(self, seat: Surroundings) -> None:
        seat.breathing *= 1 - switched(seat.times_s, self.at_s, self.end_s, LAST_BREATH_S)


CABIN_KINDS: dict[str, type[Event]] = {
    "music": Music,
    "wipers": Wipers,
    "road_joints": RoadJoints,
    "knocking": Knocking,
    "rain": Rain,
    "speech": Speech,
    "engine": Engine,
    "sound": Recorded,
    "road_axes": RoadAxes,
    "slouch": Slouch,
    "slump": Slump,
    "convulsion": Convulsion,
    "gasping": Gasping,
}
