"""Tables of things that happened during a drive, with optional ratings of each."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.channels import value_columns
from driver_vitals.recordings.columns.time_columns import find_time_column, seconds_per_unit
from driver_vitals.recordings.formats.containers import open_table
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, listed
from driver_vitals.recordings.text.cells import clean
from driver_vitals.recordings.text.clocks import DAY_S
from driver_vitals.recordings.text.tables import TextTable

DEFAULT_DURATION_S = 6.0  # the report's time of presentation
MAX_EVENTS, MAX_KINDS, MAX_RATINGS = 10_000, 12, 32
_NUMBERING = ("id", "trial", "trial_no", "subject", "participant", "試行")


@dataclass(frozen=True, eq=False)
class TimedEvents:
    time_s: Floats  # as in the file; `onto_drive` turns them into the drive's time
    duration_s: Floats
    kinds: list[str]
    ratings: dict[str, Floats]
    notes: tuple[str, ...] = ()  # what was assumed, for the user


def read_timed_events(path: Path, options: ReadOptions) -> TimedEvents:
    """Read a time and, where given, a kind and a duration or end. Other numbers are ratings."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    table = open_table(path, options)
    time = find_time_column(table, options)
    if time is None:
        raise table.error(f"no time among {listed(table.columns)}; name that column time_s")
    scale = seconds_per_unit(table, time, options, lambda step: 1.0)
    time_s = table.read_whole([time])[:, 0] * scale
    for row in np.flatnonzero(np.isnan(time_s))[:1]:
        raise table.error(f"{time} is empty", int(row))
    kind = _kind_column(table)
    kinds = _one_spelling(table.texts(kind)) if kind else ["event"] * len(time_s)
    rated = [
        column
        for column in value_columns(table, time)
        if column.role not in ("kind", "duration", "end") and column.name.lower() not in _NUMBERING
    ]
    for count, limit, what in (
        (len(time_s), MAX_EVENTS, "events"),
        (len(set(kinds)), MAX_KINDS, "kinds of event"),
        (len(rated), MAX_RATINGS, "ratings"),
    ):
        if count > limit:
            raise table.error(f"{count} {what}; the limit is {limit}")
    ratings = {_rating_name(table, c): table.read_whole([c])[:, 0] for c in rated}
    ratings = {name: values for name, values in ratings.items() if np.isfinite(values).any()}
    return TimedEvents(time_s, _durations_s(table, time_s, scale), kinds, ratings, table.notes)


def onto_drive(time_s: Floats, origin_s: float, duration_s: float) -> Floats:
    """Times from the drive's start, whether they were given so or on the recording's own clock."""
    choices = [time_s, time_s - origin_s, time_s - origin_s + DAY_S]
    return max(choices, key=lambda times: np.count_nonzero((times >= 0) & (times <= duration_s)))


def _kind_column(table: TextTable) -> Column | None:
    texts = [c for c in table.columns if c.name and not c.numeric and c.role != "date"]
    return next(iter(table.with_role("kind") + texts), None)


def _one_spelling(texts: list[str]) -> list[str]:
    """`Horn`, `horn` and `horn.` are one kind, called as it most often is."""
    usual: dict[str, str] = {}
    keys = {text: text.casefold().rstrip(".。") for text in texts}
    for text, _ in Counter(texts).most_common():
        usual.setdefault(keys[text], text)
    return [usual[keys[text]] or "unnamed" for text in texts]


def _rating_name(table: TextTable, column: Column) -> str:
    table.require_decoded(column.name, f"the header of column {column.number}")
    return clean(column.name) or f"column {column.number}"


def _durations_s(table: TextTable, time_s: Floats, time_scale: float) -> Floats:
    for column in (table.with_role("duration") + table.with_role("end"))[:1]:
        scale = 1.0 if column.clock else SECONDS_PER.get(column.unit, time_scale)
        values = table.read_whole([column])[:, 0] * scale - (time_s if column.role == "end" else 0)
        for row in np.flatnonzero(values < 0)[:1]:
            raise table.error(f"{column}: the event ends before it starts", int(row))
        return np.where(values > 0, values, DEFAULT_DURATION_S)
    return np.full(len(time_s), DEFAULT_DURATION_S)
