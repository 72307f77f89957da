"""Tables of slow values over time, such as a monitor's heart rate and pressures."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.channels import (
    TREND_COLUMNS,
    mapped_by_flag,
    mapped_by_name,
    value_columns,
)
from driver_vitals.recordings.columns.time_columns import (
    find_time_column,
    require_order,
    seconds_per_unit,
)
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.names import UNDECODED, to_key
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, listed
from driver_vitals.recordings.text.clocks import DAY_S

_KNOWN_COLUMNS = (*TREND_COLUMNS, "breaths_per_min")
_MMHG_PER_KPA = 7.50062
_PLAINLY_SECONDS = (20.0, 900.0)  # steps that no monitor takes in minutes or milliseconds
_SPREADSHEET_DAYS = (36_526, 54_789)  # 2000 to 2049, as a date that lost its format


@dataclass(frozen=True, eq=False)
class TrendTable:
    """The known vitals stand under their standard names, other numbers under their headers."""

    time_s: Floats  # never falling; clock times count from the first row
    columns: dict[str, Floats]  # NaN where missing, which for the known vitals includes zero
    origin_s: float = 0.0  # the file's own time at `time_s` = 0
    notes: tuple[str, ...] = ()  # what was assumed, for the user


def read_trend(path: Path | str, options: ReadOptions | None = None) -> TrendTable:
    """Read a trend table of any format that `open_sheet` knows."""
    options = options or ReadOptions()
    return trend_of(open_sheet(Path(path), options, short_clock_is_hours=True), options)


def trend_of(sheet: Sheet, options: ReadOptions) -> TrendTable:
    time = find_time_column(sheet, options)
    known = mapped_by_name(sheet, _KNOWN_COLUMNS, mapped_by_flag(sheet, options))
    others = [column for column in value_columns(sheet, time) if column not in known.values()]
    read = _read_columns(sheet, list(known.values()), others)
    columns = {name: _vital(read[column], column) for name, column in known.items()}
    for column in filter(read.__contains__, others):
        columns.setdefault(to_key(column.name) or f"column_{column.number}", read[column])
    if not known and all(UNDECODED in name for name in columns):
        wanted = ", ".join(TREND_COLUMNS)
        raise sheet.error(f"none of {wanted} among {listed(sheet.columns)}; see --channel")
    time_s = _times_s(sheet, time, [*known.values(), *others][0], options)
    columns = {name: values for name, values in columns.items() if len(values) == len(time_s)}
    dated = np.isfinite(time_s)
    filled = np.any([np.isfinite(values) for values in columns.values()], axis=0)
    for row in np.flatnonzero(filled & ~dated)[:1]:
        raise sheet.error(f"{time} is empty, so the row's values have no time", int(row))
    if not dated.any():
        raise sheet.error("no rows of data")
    require_order(sheet, time_s[dated], np.flatnonzero(dated))
    first_s = float(time_s[dated][0])
    origin_s = first_s if (time and time.clock) or first_s > _SPREADSHEET_DAYS[0] * DAY_S else 0.0
    time_s = np.round(time_s[dated] - origin_s, 3) if origin_s else time_s[dated]
    return TrendTable(time_s, {k: v[dated] for k, v in columns.items()}, origin_s, sheet.notes)


def _read_columns(sheet: Sheet, known: list[Column], others: list[Column]) -> dict[Column, Floats]:
    """In one pass if all is well. A column that nobody asked for may hold anything."""
    wanted = known + others
    if len({(column.length, column.rate_hz) for column in wanted}) == 1:
        with suppress(InputError):
            return dict(zip(wanted, sheet.read_whole(wanted).T, strict=True))
    read = {column: sheet.read_whole([column])[:, 0] for column in known}
    for column in others:
        with suppress(InputError):
            read[column] = sheet.read_whole([column])[:, 0]
    return read


def _vital(values: Floats, column: Column) -> Floats:
    values = values * (_MMHG_PER_KPA if column.unit == "kpa" else 1.0)
    return np.where(values > 0, values, np.nan)


def _times_s(sheet: Sheet, time: Column | None, first: Column, options: ReadOptions) -> Floats:
    if time is not None:
        scale = seconds_per_unit(sheet, time, options, partial(_guess_unit, sheet.head(time)))
        return sheet.read_whole([time])[:, 0] * scale
    if not (rate_hz := options.rate_hz or first.rate_hz or sheet.title_rate_hz):
        raise sheet.error("no time column; give --time-column, or --rate in rows per second")
    return np.round(np.arange(len(sheet.read_whole([first]))) / rate_hz, 3)


def _guess_unit(times: Floats, step: float) -> float | None:
    shortest_s, longest_s = _PLAINLY_SECONDS
    if not step or shortest_s <= step <= longest_s:
        return 1.0
    is_date = _SPREADSHEET_DAYS[0] <= times[0] < _SPREADSHEET_DAYS[1]
    return DAY_S if is_date and step * DAY_S <= longest_s else None
