"""Decides whether a table is a list of beats, and which column holds its intervals."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.channels import (
    CONTACT,
    INTERVALS,
    is_left_out,
    mapped_by_flag,
    measured,
    value_columns,
)
from driver_vitals.recordings.columns.contents import (
    interval_scale,
    looks_like_intervals,
    steps_evenly,
)
from driver_vitals.recordings.columns.time_columns import known_scale, usual_step
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet
from driver_vitals.recordings.text.cells import is_missing
from driver_vitals.recordings.text.tables import TextTable

_SHORTEST_BEAT_ROW_S = 0.1  # rows that follow each other sooner are samples of a signal
_SHORTEST_SIGNAL_S = 6.0
# Such as `857 883` or `[0.86, 0.88]`, but not `1 012` or `857,375`, which are one number.
_INTERVAL = r"(\d{3,4}(\.\d*)?|\d\.\d+)"
_SEVERAL = re.compile(rf"\[.*\]|{_INTERVAL}((, |[ ;|/]+){_INTERVAL})+")
_TELLING_FILE_NAME = re.compile(r"(^|[_\d])(rri?|ibi|nn|ppi)([_\d]|$)")


def interval_column(sheet: Sheet, time: Column | None, options: ReadOptions) -> Column | None:
    """The column that a flag or its header calls intervals, else a lone one that looks so."""
    if flagged := mapped_by_flag(sheet, options).get(INTERVALS):
        return flagged
    if is_left_out(sheet, options, INTERVALS):
        return None
    for column in sheet.with_role("interval"):
        values = sheet.glance(column)
        # On a bedside monitor, RR is the respiratory rate.
        breaths = to_key(column.name) == "rr" and len(values) and 6 < np.median(values) < 100
        if not breaths or column.unit in SECONDS_PER:
            return column
    if options.channels or sheet.title_rate_hz or has_sampled_rows(sheet, time):
        return None
    free = [
        column
        for column in value_columns(sheet, time)
        if column.role in ("", "duration") and not column.blank
    ]
    free = measured(sheet, free)
    if time and time.role != "index":
        free = [column for column in free if _keeps_pace(sheet, column, time)]
    if len(free) != 1 or free[0].rate_hz:
        return None
    values = sheet.glance(free[0])
    if options.rate_hz and free[0].length > _SHORTEST_SIGNAL_S * options.rate_hz:
        return None  # the user says that it is a signal, and it is long enough for one
    is_told = _TELLING_FILE_NAME.search(to_key(sheet.path.stem)) and interval_scale(values)
    if looks_like_intervals(values) or (is_told and not options.rate_hz and not time):
        return replace(free[0], role="")
    return None


def _keeps_pace(sheet: Sheet, column: Column, time: Column) -> bool:
    """Whether values are as long as the steps of the time, in seconds or milliseconds."""
    values, step = sheet.glance(column), usual_step(sheet.glance(time))
    if not (scale := interval_scale(values)) or steps_evenly(sheet.glance(time)):
        return bool(scale)
    units = [known] if (known := known_scale(sheet, time)) else [1.0, 1e-3]
    return any(abs(step * unit / (np.mean(values) * scale) - 1) < 0.05 for unit in units)


def several_in_a_cell(sheet: Sheet, column: Column) -> tuple[NDArray[np.int64], Floats] | None:
    """The row and the value of each interval, where a cell lists all those of one report."""
    if not isinstance(sheet, TextTable):
        return None
    if not any(map(_SEVERAL.fullmatch, sheet.top_cells(column))):
        return None
    rows, values = list[int](), list[float]()
    for row, cell in enumerate(sheet.texts(column)):
        parts = [] if is_missing(cell) else re.findall(r"[^][()\s,;|/]+", cell)
        if not all(re.fullmatch(r"\d+(\.\d*)?", part) for part in parts):
            raise sheet.error(f"{column}: {cell[:40]!r} is not a list of intervals", row)
        values += map(float, parts or ["nan"])
        rows += [row] * max(1, len(parts))
    return np.array(rows), np.array(values)


def contact_column(sheet: Sheet, options: ReadOptions) -> Column | None:
    if is_left_out(sheet, options, CONTACT):
        return None
    return mapped_by_flag(sheet, options).get(CONTACT) or next(iter(sheet.with_role(CONTACT)), None)


def has_sampled_rows(sheet: Sheet, time: Column | None) -> bool:
    """Whether the rows are too close in time to be beats."""
    if time is None:
        return False
    step = usual_step(sheet.glance(time))
    if scale := known_scale(sheet, time):
        return 0 < step * scale < _SHORTEST_BEAT_ROW_S
    # Neither seconds nor milliseconds from beat to beat.
    return 0 < step < _SHORTEST_BEAT_ROW_S or 1.9 < step < 1000 * _SHORTEST_BEAT_ROW_S


def holds_only_times(sheet: Sheet, time: Column | None) -> bool:
    values = measured(sheet, value_columns(sheet, time))
    return time is not None and all(column.blank and not column.role for column in values)
