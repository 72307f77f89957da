"""Users' labelled tables, read as series to train on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.learning.mining import Series
from driver_vitals.learning.series import VITALS, on_grid, own_step_s, plausible, require_columns
from driver_vitals.learning.spec import MAX_CLASSES, ModelSpec
from driver_vitals.recordings.columns.time_columns import find_time_column
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import NO_TIME_COLUMN, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet
from driver_vitals.recordings.text.cells import is_missing
from driver_vitals.recordings.text.tables import TextTable
from driver_vitals.recordings.trends import trend_of

MAX_SERIES_ROWS = 5_000_000
_NO_EVENT = ("normal", "none", "stable", "healthy", "ok", "正常", "なし")


@dataclass(frozen=True, eq=False)
class LabelledTable:
    path: Path
    time_s: Floats
    channels: tuple[str, ...]
    values: Floats  # (row, channel)
    labels: list[str]  # empty where a row has none

    def series(self, spec: ModelSpec) -> Series:
        numbers = {name: float(number) for number, name in enumerate(spec.classes)} | {"": np.nan}
        if unknown := set(self.labels) - numbers.keys():
            classes = ", ".join(spec.classes)
            raise InputError(f"{self.path}: the label {min(unknown)!r} is not among {classes}")
        rows = plausible(self.channels, self.values)
        labels = np.array([numbers[name] for name in self.labels])
        if spec.step_s:
            both = gridded(self.path, self.time_s, np.column_stack([rows, labels]), spec.step_s)
            # A step's label is its middle one, unless that falls between two classes.
            rows, labels = both[:, :-1], np.where(both[:, -1] % 1 == 0, both[:, -1], np.nan)
        return Series(self.path.stem, rows, labels)


def read_labelled(
    path: Path, options: ReadOptions, label: str, channels: Sequence[str], timed: bool
) -> LabelledTable:
    """With no `channels` named, the table's heart rate and pressures, or else all its numbers.

    Unless `timed`, each row stands alone and the table needs no times.
    """
    sheet = open_sheet(path, options, short_clock_is_hours=True)
    column = sheet.find(label, "--label")
    if not timed:
        options = replace(options, time_column=NO_TIME_COLUMN, rate_hz=1.0)
    table = trend_of(sheet, options)
    others = [name for name in table.columns if name != to_key(column.name)]
    names = tuple(channels or [name for name in VITALS if name in others] or others)
    if not names or to_key(column.name) in names:
        raise sheet.error(f"the channels must be columns other than the label, {column}")
    for left_out in sheet.columns:
        if to_key(left_out.name) in {*names} - table.columns.keys():
            sheet.read_whole([left_out])  # names the cell that is no number
    labels = _labels(sheet, column)
    if time := find_time_column(sheet, options):
        labels = list(compress(labels, np.isfinite(sheet.read_whole([time])[:, 0])))
    return LabelledTable(
        path, table.time_s, names, require_columns(path, table.columns, names), labels
    )


def classes_of(tables: Sequence[LabelledTable]) -> tuple[str, ...]:
    """The labels in use, in alphabetical order but with a name for "no event" first."""
    names = {name for table in tables for name in table.labels} - {""}
    if not 2 <= len(names) <= MAX_CLASSES:
        found = f"{len(names)} different labels"
        raise InputError(f"{tables[0].path}: {found}; a model has 2 to {MAX_CLASSES} classes")
    return tuple(sorted(names, key=lambda name: (name not in _NO_EVENT, name)))


def usual_step_s(tables: Sequence[LabelledTable]) -> float:
    """The longest of the tables' own steps, which every table can fill."""
    steps_s = [step_s for table in tables if np.isfinite(step_s := own_step_s(table.time_s))]
    return float(f"{max(steps_s, default=0):.3g}")


def gridded(path: Path, time_s: Floats, values: Floats, step_s: float) -> Floats:
    """A whole table with one row a step."""
    steps = (time_s[-1] - time_s[0]) / step_s
    if steps >= MAX_SERIES_ROWS:
        raise InputError(f"{path}: spans over {MAX_SERIES_ROWS:,} steps of {step_s:g} s; split it")
    return on_grid(time_s, values, step_s, round(steps) + 1)


def to_label(cell: str) -> str:
    """One spelling for `Shock` and `shock`, and for `1.0` and `1`. Empty if there is no label."""
    text = cell.strip().rstrip(".。").casefold()
    if is_missing(text) and text not in _NO_EVENT:
        return ""
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", text)


def _labels(sheet: Sheet, column: Column) -> list[str]:
    cells = (
        sheet.texts(column) if isinstance(sheet, TextTable) else sheet.read_whole([column])[:, 0]
    )
    return [to_label(str(cell)) for cell in cells]
