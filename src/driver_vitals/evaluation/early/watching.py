"""Runs one record through the chain, and keeps its cautions and its drowsiness."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from driver_vitals.chain import Chain, Event
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.learning.series import Flags
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.risk.scores.events import Drowsiness

T = TypeVar("T")
_BEATS_AT_ONCE = 200
_LONGEST_TICK_S = 1.5


class Spell(NamedTuple):
    """An unbroken time in which the alert had one level and one cause."""

    start_s: float
    end_s: float
    level: Level
    cause: Cause


@dataclass
class Watch:
    spells: list[Spell] = field(default_factory=list)
    times_s: list[float] = field(default_factory=list)
    drowsiness: list[float] = field(default_factory=list)

    def cautions(self, cause: Cause | None = None) -> list[Spell]:
        """A change of cause counts anew, and so does a caution that returns after a dropout."""
        return [x for x in self.spells if x.level is Level.CAUTION and cause in (None, x.cause)]

    def seconds(self, *levels: Level) -> float:
        return sum(x.end_s - x.start_s for x in self.spells if x.level in levels)

    @property
    def judged_hours(self) -> float:
        return self.seconds(Level.NORMAL, Level.CAUTION, Level.DANGER) / 3600


def watch_signal(block: SignalBlock) -> Watch:
    return watch(Chain().process(block))


def watch_beats(beats_s: Floats, after_gap: Flags | None = None) -> Watch:
    chain, gaps = Chain(), np.zeros(len(beats_s), bool) if after_gap is None else after_gap
    parts = (slice(x, x + _BEATS_AT_ONCE) for x in range(0, len(beats_s), _BEATS_AT_ONCE))
    return watch(event for x in parts for event in chain.process_beats(beats_s[x], gaps[x]))


def watch(events: Iterable[Event]) -> Watch:
    found, first, time_s = Watch(), None, 0.0
    for event in events:
        if isinstance(event, Drowsiness):
            found.times_s.append(event.time_s)
            found.drowsiness.append(event.index)
        elif isinstance(event, Alert):
            if first is None:
                first = event
            elif (event.level, event.cause) != (first.level, first.cause):
                end_s = min(event.time_s, time_s + _LONGEST_TICK_S)
                found.spells.append(Spell(first.time_s, end_s, first.level, first.cause))
                first = event
            time_s = event.time_s
    if first is not None:
        found.spells.append(Spell(first.time_s, time_s, first.level, first.cause))
    return found


def files(folder: Path, pattern: str) -> list[Path]:
    if found := sorted(folder.glob(pattern)):
        return found
    raise InputError(f"{folder}: no recordings ({pattern})")


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def is_set_aside(place: int) -> bool:
    """Every third record, in the order of names, is kept out of the choice of limits."""
    return place % 3 == 2


def groups(records: Sequence[T]) -> Iterator[tuple[str, list[T]]]:
    for name, aside in (("development", False), ("set aside", True)):
        if part := [x for place, x in enumerate(records) if is_set_aside(place) == aside]:
            yield name, part
    yield "all", list(records)
