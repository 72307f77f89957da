"""Finds a sheet's time column and its unit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.contents import counts_rows, is_rising
from driver_vitals.recordings.names import NO_PULSE, to_key
from driver_vitals.recordings.options import NO_TIME_COLUMN, SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, listed

_UNIX_TIMES_S = (1.4e9, 2.5e9)  # 2014 to 2049
_MAX_COLUMNS_JUDGED = 40
_FEWEST_ROWS = 20  # so few ratings may rise by chance
_CLOCKS_AGREE = 0.1  # as a share of their steps
_UNIT_NAMES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}


def find_time_column(sheet: Sheet, options: ReadOptions) -> Column | None:
    """The column that a flag names, else the best clock among those that headers or values show."""
    if options.time_column.lower() == NO_TIME_COLUMN:
        return None
    if options.time_column:
        return sheet.find(options.time_column, "--time-column")
    named = [c for c in sheet.with_role("time") if c.numeric]
    shown = [c for c in sheet.columns if c.clock and c.role not in ("duration", "end")]
    if len(named) == 1 and not named[0].blank and set(shown) <= set(named):
        return named[0]
    found = [c for c in _rising_columns(sheet, options) if not _counts(sheet, c, options)]
    if named and not any(_runs(sheet, column) for column in named):
        filled = [column for column in named if not column.blank]
        if filled or not sheet.title_rate_hz:
            return (filled or named)[0]  # whoever reads it says what is wrong with it
    named = [column for column in named if _runs(sheet, column)]
    if clocks := named + shown if named else found + shown:
        return max(clocks, key=lambda column: _merit(sheet, column))
    if words := [column for column in sheet.with_role("time") if not column.blank]:
        return words[0]
    counters = _rising_columns(sheet, options) if options.rate_hz else []
    return replace(counters[0], role="index") if counters else None


def _rising_columns(sheet: Sheet, options: ReadOptions) -> list[Column]:
    """Those of no known name that may be a clock or a count of samples."""
    columns = [
        column
        for column in sheet.columns[:_MAX_COLUMNS_JUDGED]
        if column.numeric
        and not (column.rate_hz or column.clock)
        and (column.role in ("", "index") or (len(sheet.columns) == 1 and column.role == NO_PULSE))
    ]
    if options.rate_hz or sheet.title_rate_hz:  # one further right may as well be a distance
        columns = [column for column in columns if column.number <= 2]
    return [
        column
        for column in columns
        if is_rising(values := sheet.glance(column))
        and (column.number <= 2 or len(values) >= _FEWEST_ROWS)
        and not completes_clock(sheet, column)
    ]


def _counts(sheet: Sheet, column: Column, options: ReadOptions) -> bool:
    if known_scale(sheet, column):
        return False
    if column.role == "index" or counts_rows(sheet.glance(column)):
        others = [c for c in _rising_columns(sheet, options) if not counts_rows(sheet.glance(c))]
        return not options.time_unit or bool([c for c in others if c != column])
    return False


def _runs(sheet: Sheet, column: Column) -> bool:
    values = sheet.head(column) if column.role == "time" else sheet.glance(column)
    return len(values) > 1 and values[-1] > values[0]


def _merit(sheet: Sheet, column: Column) -> tuple[float, ...]:
    """A device's own fine clock is better than the coarse one of the computer that listened."""
    values = sheet.glance(column)
    steps = np.diff(values)
    advancing = round(float(np.mean(steps > 0)), 1) if len(steps) else 0.0
    return (
        to_key(column.name) == "time_s",
        bool(known_scale(sheet, column)) or not counts_rows(values),
        advancing,
        column.unit in SECONDS_PER and not column.clock,
        column.clock if column.role != "time" else 2 - column.clock,
        not _unix_scale(values),
    )


def rises(sheet: Sheet, column: Column) -> bool:
    """Whether a column starts as a clock or a counter does."""
    return is_rising(sheet.head(column))


def known_scale(sheet: Sheet, column: Column) -> float | None:
    """Seconds per unit, where a column's header or the size of a Unix time shows it."""
    if column.clock:
        return 1.0
    return SECONDS_PER.get(column.unit) or _unix_scale(sheet.glance(column))


def _unix_scale(values: Floats) -> float | None:
    scales = _UNIT_NAMES if len(values) else ()
    return next((s for s in scales if _UNIX_TIMES_S[0] < values[0] * s < _UNIX_TIMES_S[1]), None)


def require_one_clock(sheet: Sheet, time: Column, options: ReadOptions) -> None:
    """Refuse to choose between clocks that run at different speeds, whatever their units."""
    if options.time_column or time.role == "index" or to_key(time.name) == "time_s":
        return
    others = [c for c in sheet.columns if c.numeric and (c.role == "time" or c.clock)]
    if time.role != "time":
        others += [c for c in _rising_columns(sheet, options) if not _counts(sheet, c, options)]
    others = [c for c in others if c.number != time.number and _runs(sheet, c)]
    if time.unit in SECONDS_PER:  # one with no unit may count a device's ticks
        others = [column for column in others if known_scale(sheet, column)]
    if others and _runs(sheet, time) and not any(_agree(sheet, time, other) for other in others):
        clocks = listed([time, *others])
        raise sheet.error(f"{clocks} each look like the time, and disagree; give --time-column")


def _agree(sheet: Sheet, one: Column, other: Column) -> bool:
    rows = min(len(sheet.head(column)) for column in (one, other))
    span, other_span = (float(np.ptp(sheet.head(column)[:rows])) for column in (one, other))
    slack = _CLOCKS_AGREE + 2 / len(np.unique(sheet.head(other)[:rows]))
    scales, other_scales = (
        [s] if (s := known_scale(sheet, c)) else _UNIT_NAMES for c in (one, other)
    )
    return any(
        abs(span * scale - other_span * other_scale) <= slack * span * scale
        for scale in scales
        for other_scale in other_scales
    )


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
    step = usual_step(values)
    if scale := _unix_scale(values) or guess(step):
        unit = _UNIT_NAMES.get(scale, "days" if scale == SECONDS_PER["d"] else "samples")
        if step and unit != "samples":
            sheet.note(f"{column} taken as the time in {unit}; --time-unit changes that")
        return scale
    raise sheet.error(
        f"{column} steps by {step:g} and names no unit; give --time-unit, "
        "or --rate if it counts samples"
    )


def completes_clock(sheet: Sheet, column: Column) -> bool:
    """Whether a column holds the milliseconds of a clock of whole seconds on its left."""
    if column.number < 2 or column.name.lower() != "ms":
        return False
    clock = sheet.columns[column.number - 2]
    if not clock.clock or np.any((seconds := sheet.glance(clock)) % 1):
        return False
    parts = sheet.glance(column)
    if len(parts) != len(seconds) or np.any(parts >= 1000):
        return False
    return is_rising(seconds + parts / 1000) and bool(np.ptp(parts) > 500 or not np.ptp(seconds))


def stamps_s(sheet: Sheet, time: Column, scale: float) -> Iterator[Floats]:
    """The chunks of a time column. Some loggers put a clock's milliseconds in the next one."""
    following = sheet.columns[time.number : time.number + 1]
    if following and completes_clock(sheet, following[0]):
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
