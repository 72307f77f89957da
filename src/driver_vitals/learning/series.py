"""Rows as a model expects them. Training, `predict` and the live forecast all pass through here."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.learning.spec import ModelSpec

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

MEAN_PRESSURE = "map_mmhg"
VITALS = ("hr_bpm", "sbp_mmhg", "dbp_mmhg", MEAN_PRESSURE)
HELD_ROWS = 5
# Beyond these a monitor is reading a flushed, open or blocked line, not the patient.
_PLAUSIBLE = {
    "hr_bpm": (20.0, 250.0),
    "sbp_mmhg": (30.0, 280.0),
    "dbp_mmhg": (10.0, 160.0),
    MEAN_PRESSURE: (20.0, 180.0),
}


def require_columns(path: Path, columns: Mapping[str, Floats], channels: Sequence[str]) -> Floats:
    """The named columns of a file, as (row, channel)."""
    if lacking := [name for name in channels if name not in columns]:
        present = ", ".join(columns)
        raise InputError(f"{path}: no numbers for {', '.join(lacking)}; the file has {present}")
    return np.column_stack([columns[name] for name in channels])


def plausible(channels: tuple[str, ...], rows: Floats) -> Floats:
    """`rows`, (row, channel), with NaN for the vitals that no living person has."""
    low, high = np.array([_PLAUSIBLE.get(name, (-np.inf, np.inf)) for name in channels]).T
    return np.where((rows >= low) & (rows <= high) & np.isfinite(rows), rows, np.nan)


def own_step_s(time_s: Floats) -> float:
    """The usual time between a table's rows; infinite if it has only one."""
    gaps_s = np.diff(np.unique(time_s))
    return float(np.median(gaps_s)) if len(gaps_s) else np.inf


def on_grid(time_s: Floats, values: Floats, step_s: float, count: int) -> Floats:
    """`count` rows that end at the last time: the median of the `values` in each step, or NaN."""
    # Half the table's own step, so that a clock's jitter moves no reading into another row.
    slack_s = min(step_s, own_step_s(time_s)) / 2
    places = count - 1 - np.floor((time_s[-1] - time_s + slack_s) / step_s)
    rows = np.full((count, values.shape[1]), np.nan)
    for channel, column in enumerate(values.T):
        kept = np.isfinite(column) & (places >= 0)
        ordered = column[kept][np.lexsort((column[kept], places[kept]))]
        filled, first, size = np.unique(places[kept], return_index=True, return_counts=True)
        middle = ordered[first + (size - 1) // 2] + ordered[first + size // 2]
        rows[filled.astype(np.intp), channel] = middle / 2
    return rows


def count_behind(flags: Flags, length: int) -> Indices:
    """For each row, how many flags are true among the `length` rows that end with it."""
    totals = np.cumsum(flags)
    return totals - np.concatenate([np.zeros(length, np.intp), totals])[: len(flags)]


def count_ahead(flags: Flags, length: int) -> Indices:
    """For each row, how many flags are true among the `length` rows that start with it."""
    return count_behind(flags[::-1], length)[::-1]


def onsets(flags: Flags) -> Indices:
    """The first row of each run of true flags."""
    return np.flatnonzero(np.diff(flags.astype(int), prepend=0) > 0)


def answerable(spec: ModelSpec, rows: Floats) -> Flags:
    """For each row, whether it and at least half of the recent rows are complete."""
    complete = np.asarray(np.isfinite(rows).all(axis=1))
    return complete & (2 * count_behind(complete, spec.recent_rows) >= spec.recent_rows)


def windows_at(spec: ModelSpec, rows: Floats, ends: Indices) -> Floats:
    """The model's input, (sample, row, channel), at each of the rows `ends`.

    A short gap holds the reading before it, and a longer one is closed up. What history is then
    lacking is the mirror image of what there is: unlike a constant, that keeps its spread.
    Each end must be a complete row. Nothing after it is looked at.
    """
    padded = np.vstack([np.full((spec.rows - 1, rows.shape[1]), np.nan), rows])
    windows = padded[ends[:, None] + np.arange(spec.rows)]
    for sample, channel in np.argwhere(np.isnan(windows).any(axis=1)):
        windows[sample, :, channel] = _filled(windows[sample, :, channel])
    return windows


def _filled(values: Floats) -> Floats:
    places = np.arange(len(values))
    latest = np.maximum.accumulate(np.where(np.isnan(values), -HELD_ROWS - 1, places))
    kept = values[latest[places - latest <= HELD_ROWS]]
    return np.resize(np.concatenate([kept[::-1], kept]), len(values))[::-1]
