"""Rows as a model expects them. Training, `predict` and the live forecast all pass through here."""

import numpy as np
from numpy.typing import NDArray

from driver_vitals.learning.spec import ModelSpec
from driver_vitals.signals import Floats

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

MEAN_PRESSURE = "map_mmhg"
VITALS = ("hr_bpm", "sbp_mmhg", "dbp_mmhg", MEAN_PRESSURE)
# Beyond these a monitor is reading a flushed, open or blocked line, not the patient.
_PLAUSIBLE = {
    "hr_bpm": (20.0, 250.0),
    "sbp_mmhg": (30.0, 280.0),
    "dbp_mmhg": (10.0, 160.0),
    MEAN_PRESSURE: (20.0, 180.0),
}


def plausible(channels: tuple[str, ...], rows: Floats) -> Floats:
    """`rows`, (row, channel), with NaN for the vitals that no living person has."""
    low, high = np.array([_PLAUSIBLE.get(name, (-np.inf, np.inf)) for name in channels]).T
    return np.where((rows >= low) & (rows <= high) & np.isfinite(rows), rows, np.nan)


def steps_back(time_s: Floats, step_s: float) -> Indices:
    """For each time, how many steps before the last one its row lies."""
    gaps_s = np.diff(np.unique(time_s))
    # Half the file's own step, so that a clock's jitter moves no reading into another row.
    slack_s = min(step_s, float(np.median(gaps_s)) if len(gaps_s) else step_s) / 2
    return np.floor((time_s[-1] - time_s + slack_s) / step_s).astype(np.intp)


def on_grid(back: Indices, values: Floats, count: int) -> Floats:
    """The last `count` rows, each the mean of the `values` in its step, or NaN."""
    rows = np.full((count, values.shape[1]), np.nan)
    for row, column in zip(rows.T, values.T, strict=True):
        kept = np.isfinite(column) & (back < count)
        readings = np.bincount(back[kept], minlength=count)
        np.divide(np.bincount(back[kept], column[kept], count), readings, row, where=readings > 0)
    return rows[::-1]


def answerable(spec: ModelSpec, rows: Floats) -> Flags:
    """For each row, whether it and at least half of the window that it ends are complete."""
    complete = np.isfinite(rows).all(axis=1)
    in_window = np.convolve(complete, np.ones(spec.window))[: len(rows)]
    return complete & (2 * in_window >= spec.window)


def windows_at(spec: ModelSpec, rows: Floats, ends: Indices) -> Floats:
    """The model's input, (sample, row, channel), at each of the rows `ends`.

    A gap holds the reading before it. Where there is none, the first reading stands in. Nothing
    after a window's end is looked at.
    """
    padded = np.vstack([np.full((spec.rows - 1, rows.shape[1]), np.nan), rows])
    places = np.arange(spec.rows)
    windows = padded[ends[:, None] + places]
    known = np.isfinite(windows)
    source = np.where(known, places[:, None], known.argmax(axis=1)[:, None])
    return np.take_along_axis(windows, np.maximum.accumulate(source, axis=1), axis=1)
