"""Finds a sheet's time column and its unit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.options import NO_TIME_COLUMN, SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet

_MIN_RISING_SHARE = 0.999  # of the steps of an unnamed column that is taken for the time
_UNIX_TIMES_S = (1.4e9, 2.5e9)  # 2014 to 2049


def find_time_column(sheet: Sheet, options: ReadOptions) -> Column | None:
    """The column named by flag or header, else a first column that only rises."""
    if options.time_column.lower() == NO_TIME_COLUMN:
        return None
    if options.time_column:
        return sheet.find(options.time_column, "--time-column")
    named = [c for c in sheet.with_role("time") if c.numeric] or sheet.with_role("time")
    if named:
        return max(named, key=lambda column: column.unit in SECONDS_PER)
    if clocks := [column for column in sheet.columns if column.clock]:
        return clocks[0]
    for column in sheet.columns[:2]:
        if column.rate_hz or not column.numeric or column.role not in ("", "index"):
            break
        if not rises(sheet, column):
            break
        counts = column.role == "index" or bool(np.all(np.diff(sheet.head(column)) == 1))
        if not counts or column.unit in SECONDS_PER or options.time_unit:
            return column
        if options.rate_hz:
            return replace(column, role="index")
    return None


def rises(sheet: Sheet, column: Column) -> bool:
    """Whether a column starts as a clock or a counter does."""
    values = sheet.head(column)
    if len(values) < 2 or values[-1] <= values[0]:
        return False
    return bool(np.mean(np.diff(values) >= 0) >= _MIN_RISING_SHARE)


def seconds_per_unit(
    sheet: Sheet, column: Column, options: ReadOptions, guess: Callable[[float], float | None]
) -> float:
    """The unit of a time column. `guess` gets the usual step where neither flag nor file says."""
    if column.clock:
        return 1.0
    if (unit := options.time_unit or column.unit) in SECONDS_PER:
        return SECONDS_PER[unit]
    if column.role == "index" and options.rate_hz:
        return 1 / options.rate_hz
    values = sheet.head(column)
    for unit in ("s", "ms", "us", "ns") if len(values) else ():
        if _UNIX_TIMES_S[0] < values[0] * SECONDS_PER[unit] < _UNIX_TIMES_S[1]:
            return SECONDS_PER[unit]
    step = usual_step(values)
    if scale := guess(step):
        return scale
    raise sheet.error(
        f"{column} steps by {step:g} and names no unit; give --time-unit, "
        "or --rate if it counts samples"
    )


def stamps_s(sheet: Sheet, time: Column, scale: float) -> Iterator[Floats]:
    """The chunks of a time column. Some loggers put a clock's milliseconds in the next one."""
    following = sheet.columns[time.number : time.number + 1]
    beside = time.clock and following and following[0].name.lower() == "ms"
    if beside and np.all(sheet.head(following[0]) < 1000) and not np.any(sheet.head(time) % 1):
        return (chunk[:, 0] + chunk[:, 1] / 1000 for chunk in sheet.read([time, *following]))
    return (chunk[:, 0] * scale for chunk in sheet.read([time]))


def usual_step(values: Floats) -> float:
    """The mean step without the jumps, which holds for stamps that repeat as well."""
    steps = np.diff(values)
    if not np.any(steps > 0):
        return 0.0
    return float(
        np.mean(steps[np.abs(steps) <= 2 * np.quantile(steps[steps > 0], 0.99, method="lower")])
    )


def require_order(sheet: Sheet, times_s: Floats, rows: np.ndarray) -> None:
    """Refuse times that go back. `rows` holds the row of each."""
    if len(back := np.flatnonzero(np.diff(times_s) < 0)):
        before_s, after_s = times_s[back[0] : back[0] + 2]
        cause = f"the time goes back from {before_s:.10g} s to {after_s:.10g} s; sort the rows"
        raise sheet.error(cause, int(rows[back[0] + 1]))
