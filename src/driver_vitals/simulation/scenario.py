"""Scenario files and driver files."""

from collections import ChainMap
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from driver_vitals.core.settings import Settings, setting
from driver_vitals.simulation.cabin.events import CABIN_KINDS, Recorded
from driver_vitals.simulation.cabin.fault_events import FAULT_KINDS
from driver_vitals.simulation.documents import (
    Section,
    find_document,
    plain_word,
    read_document,
    suggestion,
    typed,
)
from driver_vitals.simulation.episodes import EPISODE_KINDS
from driver_vitals.simulation.parameters import (
    BodyParameters,
    HeartParameters,
    Physiology,
    StrokeParameters,
    VesselParameters,
)
from driver_vitals.simulation.seat import DEFAULT_BUMPS_PER_MIN, DEFAULT_SNR_DB
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import EVENT_KINDS, LONGEST_DRIVE_S, Event

KINDS = ChainMap(FAULT_KINDS, CABIN_KINDS, EPISODE_KINDS, EVENT_KINDS)
SNR_LIMITS_DB = (-40.0, 100.0)
AFTERMATH_S = 35.0  # time to detect a collapse, to warn and to stop
SECTIONS: dict[str, type[Settings]] = {
    "heart": HeartParameters,
    "stroke": StrokeParameters,
    "vessels": VesselParameters,
    "body": BodyParameters,
}


@dataclass(frozen=True)
class Outline(Settings):
    description: str = setting("", "what happens")
    onset_s: float = setting(40.0, "when the events without at_s start", 0, LONGEST_DRIVE_S)
    duration_s: float = setting(60.0, "the drive's natural length", 0.01, LONGEST_DRIVE_S)


@dataclass(frozen=True)
class RoadOutline(Settings):
    snr_db: float = setting(DEFAULT_SNR_DB, "a normal beat against the road", *SNR_LIMITS_DB)
    bumps_per_min: float = setting(DEFAULT_BUMPS_PER_MIN, "joints and potholes", 0, 600)
    recording: str = setting("", "a file of vibration, relative to the scenario file")


@dataclass(frozen=True)
class Timing(Settings):
    after_onset_s: float = setting(0.0, "start, counted from the onset", 0, LONGEST_DRIVE_S)


@dataclass(frozen=True)
class DriverOutline(Settings):
    description: str = setting("", "who this is")
    anatomy: str = setting("", "a file of arteries, relative to the driver file")


@dataclass(frozen=True)
class Scenario:
    onset_s: float
    duration_s: float
    road: RoadOutline
    road_recording: Path | None
    events: tuple[Event, ...]

    def delayed(self, delay_s: float) -> "Scenario":
        events = tuple(replace(event, at_s=event.at_s + delay_s) for event in self.events)
        onset_s, duration_s = self.onset_s + delay_s, self.duration_s + delay_s
        return replace(self, onset_s=onset_s, duration_s=duration_s, events=events)


def load_scenario(name_or_path: str, onset_s: float | None = None) -> Scenario:
    """Another onset moves the events that hang on it, and the end of the drive with them."""
    document = read_document(find_document(name_or_path, "scenarios"))
    outline = document.build(Outline, besides=("road", "events"))
    onset_s = outline.onset_s if onset_s is None else onset_s
    road = document.section("road").build(RoadOutline)
    entries = document.sections("events")
    events = tuple(sorted((_event(x, onset_s) for x in entries), key=lambda x: x.at_s))
    duration_s = outline.duration_s
    if "duration_s" not in document.values:
        duration_s = max([duration_s, *(event.at_s + AFTERMATH_S for event in events)])
    elif any("at_s" not in entry.values for entry in entries):
        if duration_s <= outline.onset_s:
            cause = f"duration_s ({duration_s:g}) must be after onset_s ({outline.onset_s:g})"
            raise document.error(cause, "duration_s")
        duration_s += onset_s - outline.onset_s
    return Scenario(
        onset_s=onset_s,
        duration_s=duration_s,
        road=road,
        road_recording=document.beside(road.recording) if road.recording else None,
        events=events,
    )


def _event(entry: Section, onset_s: float) -> Event:
    if not isinstance(entry.values.get("kind"), str):
        raise entry.error(f"an event needs a kind: {', '.join(KINDS)}")
    if (name := plain_word(entry.values["kind"])) not in KINDS:
        raise entry.error(f"unknown kind {name!r}; {suggestion(name, KINDS)}", "kind")
    if "at_s" in entry.values and "after_onset_s" in entry.values:
        raise entry.error("give at_s or after_onset_s, not both", "after_onset_s")
    with entry.blaming():
        timing = typed(
            Timing, after_onset_s=entry.values.get("after_onset_s", Timing.after_onset_s)
        )
    at_s = entry.values.get("at_s", onset_s + timing.after_onset_s)
    event = entry.build(KINDS[name], besides=("kind", "after_onset_s"), at_s=at_s)
    if isinstance(event, Recorded) and event.file:
        return replace(event, file=str(entry.beside(event.file)))
    return event


def load_physiology(name_or_path: str, seed: int = 0) -> Physiology:
    """A driver file. A value written as `[low, high]` is drawn evenly from that range by `seed`."""
    document = read_document(find_document(name_or_path, "drivers"))
    files = document.build(DriverOutline, besides=SECTIONS)
    parts: dict[str, Any] = {"anatomy": document.beside(files.anatomy)} if files.anatomy else {}
    for name, kind in SECTIONS.items():
        section = document.section(name)
        section.allow(kind.rules())
        ranges = [key for key, value in section.values.items() if isinstance(value, list)]
        drawn: dict[str, Any] = {key: _draw(section, kind, key, seed) for key in ranges}
        parts[name] = section.build(kind, **drawn)
    return Physiology(**parts)


def _draw(section: Section, kind: type[Settings], key: str, seed: int) -> float:
    with section.blaming(key):
        ends = [getattr(typed(kind, **{key: end}), key) for end in section.values[key]]
    if len(ends) != 2 or isinstance(ends[0], str) or ends[0] > ends[1]:
        raise section.error(f"{key} must be one value, or a range of numbers [low, high]", key)
    # Each key has a stream of its own, so that editing one line leaves the other draws alone.
    return random_for(seed, key).uniform(*ends)
