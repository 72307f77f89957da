"""The public people, sounds and roads, and which of them are kept out of tuning."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.rendering.road import resample
from driver_vitals.simulation.cabin.sound_files import SoundFile, read_sound

RATE_HZ = 400.0
IDLING_ROAD = "road_axes/idling_bus_3"


def names(data: Path, pattern: str, held_out: bool | None = None) -> list[str]:
    """Records such as `people/patient_*`. Of a folder, every third by name is held out."""
    found = sorted(data.glob(f"{pattern}.flac"))
    if not found:
        raise InputError(f"{data}: no records match {pattern}.flac")
    aside = sorted(found[0].parent.glob("*.flac"))[2::3]
    return [f"{x.parent.name}/{x.stem}" for x in found if held_out in (None, x in aside)]


def roads(data: Path) -> list[str]:
    return [name for name in names(data, "road_axes/*") if name != IDLING_ROAD]


@lru_cache(maxsize=256)
def person(data: Path, name: str) -> tuple[Floats, Floats | None]:
    """A record at `RATE_HZ`, and its reference beats where it has any."""
    samples, rate_hz = soundfile.read(data / f"{name}.flac", always_2d=True)
    marks = data / f"{name}.beats.csv"
    beats_s = np.loadtxt(marks, delimiter=",", skiprows=1, usecols=0) if marks.exists() else None
    return resample(samples[:, 0], rate_hz, RATE_HZ), beats_s


@lru_cache
def sound(data: Path, name: str) -> SoundFile:
    return read_sound(data / f"{name}.flac")
