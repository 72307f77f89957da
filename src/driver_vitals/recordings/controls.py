"""Tables of the driver's controls: steering and, where there are any, speed, torque and pedals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import degrees
from pathlib import Path

import numpy as np

from driver_vitals.controls.events import Controls
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.time_columns import (
    find_time_column,
    require_one_clock,
    require_order,
    seconds_per_unit,
)
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, listed
from driver_vitals.recordings.timed_events import onto_drive

# In the order of the fields of `Controls`: each role's usual header, and its units.
_SIGNALS = {
    "steering": ("steering_deg", {"deg": 1.0, "rad": degrees(1.0)}),
    "speed": ("speed_mps", {"mps": 1.0, "kmh": 1 / 3.6, "mph": 0.44704}),
    "torque": ("steering_torque_nm", {"nm": 1.0, "": 1.0}),
    "accelerator": ("accelerator", {"": 1.0, "percent": 0.01}),
    "brake": ("brake", {"": 1.0, "percent": 0.01}),
    "lane_keeping": ("lane_keeping", {"": 1.0}),
}
# Beyond these, in the units of `Controls`, a column holds something else than its header says.
_LIMITS = {
    "steering": 1800.0,
    "speed": 120.0,
    "accelerator": 1.05,
    "brake": 1.05,
    "lane_keeping": 1.0,
}
_FULL_LOCK_RAD = 16.0  # an angle with no unit that goes further is in degrees
_LONGEST_STEP_S = 1.0  # the corrections of a driver are lost between rows further apart
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class ControlsTable:
    """Iterating gives each row as `Controls`. Gaps stay gaps."""

    path: Path
    time_s: Floats
    values: Floats  # (row, the other fields of `Controls`)
    notes: tuple[str, ...] = ()  # what was assumed, for the user

    def __iter__(self) -> Iterator[Controls]:
        for start in range(0, len(self.time_s), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            for time_s, row in zip(
                self.time_s[rows].tolist(), self.values[rows].tolist(), strict=True
            ):
                steering, speed, torque, accelerator, brake, keeping = row
                yield Controls(time_s, steering, speed, torque, accelerator, brake, keeping > 0)

    def on_drive(self, origin_s: float, duration_s: float) -> "ControlsTable":
        """With times from the start of a drive, whose own clock then showed `origin_s`."""
        time_s = onto_drive(self.time_s, origin_s, duration_s)
        if not np.any((time_s >= 0) & (time_s <= duration_s)):
            cause = f"no row lies within the {duration_s:.0f} s of the drive"
            raise InputError(f"{self.path}: {cause}; give time_s from its start")
        return replace(self, time_s=time_s[time_s >= 0], values=self.values[time_s >= 0])


def read_controls(path: Path | str, options: ReadOptions | None = None) -> ControlsTable:
    """Read a table of any format that `open_sheet` knows. Its times stay as they are."""
    options = options or ReadOptions()
    sheet = open_sheet(Path(path), options)
    mapped = {role: column for role in _SIGNALS if (column := _only(sheet, role))}
    if "steering" not in mapped:
        raise sheet.error(f"no steering among {listed(sheet.columns)}; name it steering_deg")
    read = sheet.read_whole(list(mapped.values()))
    time_s = _times_s(sheet, list(mapped.values()), len(read), options)
    values = np.full((len(read), len(_SIGNALS)), np.nan)
    for (role, column), given in zip(mapped.items(), read.T, strict=True):
        values[:, list(_SIGNALS).index(role)] = _converted(sheet, role, column, given)
    for row in np.flatnonzero(np.isnan(time_s) & np.isfinite(values).any(axis=1))[:1]:
        raise sheet.error("the time is empty, so the row's values have none", int(row))
    rows = np.flatnonzero(np.isfinite(time_s))
    if not np.isfinite(values[rows, 0]).any():
        raise sheet.error(f"{mapped['steering']} holds no values")
    require_order(sheet, time_s[rows], rows)
    if len(rows) > 1 and (step_s := np.median(np.diff(time_s[rows]))) > _LONGEST_STEP_S:
        cause = f"the rows lie {step_s:g} s apart, too far to show steering"
        raise sheet.error(
            f"{cause}; if they are not in seconds, name the column time_ms or the like"
        )
    return ControlsTable(sheet.path, time_s[rows], values[rows], sheet.notes)


def _only(sheet: Sheet, role: str) -> Column | None:
    header, named = _SIGNALS[role][0], sheet.with_role(role)
    named = [column for column in named if to_key(column.name) == header] or named
    if len(named) > 1:
        raise sheet.error(f"{listed(named)} could each be {header}; rename all but one")
    return named[0] if named else None


def _times_s(sheet: Sheet, columns: list[Column], rows: int, options: ReadOptions) -> Floats:
    if rate_hz := max(column.rate_hz for column in columns):
        return sheet.origin_s + np.arange(rows) / rate_hz
    if (time := find_time_column(sheet, options)) is None:
        raise sheet.error(f"no time among {listed(sheet.columns)}; name that column time_s")
    require_one_clock(sheet, time, options)
    scale = seconds_per_unit(sheet, time, options, _guess_unit)
    return sheet.read_whole([time])[:, 0] * scale


def _guess_unit(step: float) -> float | None:
    """Vehicles report their controls 2 to 500 times a second. A step of 1 may count rows."""
    return next((scale for scale in (1.0, 1e-3, 1e-6) if 0.002 <= step * scale <= 0.5), None)


def _converted(sheet: Sheet, role: str, column: Column, values: Floats) -> Floats:
    (header, scales), unit = _SIGNALS[role], column.unit
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    if not unit and role == "steering" and largest > _FULL_LOCK_RAD:
        unit = "deg"
    elif not unit and "percent" in scales and _LIMITS[role] < largest <= 100:
        unit = "percent"
    if unit != column.unit:
        sheet.note(f"{column} reaches {largest:g}, and is taken to be in {unit}")
    if unit not in scales and largest:
        stem = header.rpartition("_")[0] if "" not in scales else header
        names = " or ".join(f"{stem}_{known}".rstrip("_") for known in scales)
        raise sheet.error(f"the unit of {column} is not known; name it {names}")
    values = values * scales.get(unit, 1.0)
    for row in np.flatnonzero(np.abs(values) > _LIMITS.get(role, np.inf))[:1]:
        cause = f"{column}: {header} cannot be {values[row]:g}; its limit is {_LIMITS[role]:g}"
        raise sheet.error(cause, int(row))
    return values
