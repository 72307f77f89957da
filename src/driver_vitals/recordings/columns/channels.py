"""Decides which column is which channel."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import (
    BEDSIDE_CHANNELS,
    ECG_CHANNELS,
    IMU_CHANNEL,
    PPG_CHANNELS,
    PULSE_CHANNELS,
    SEAT_CHANNELS,
)
from driver_vitals.recordings.columns.contents import is_bookkeeping
from driver_vitals.recordings.columns.time_columns import completes_clock
from driver_vitals.recordings.names import axis_of, to_key
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, listed

TREND_COLUMNS = ("hr_bpm", "sbp_mmhg", "dbp_mmhg", "map_mmhg")
SINGLE_CHANNEL = "lumbar"
AXES = ("x", "y", "z")  # of an accelerometer, which are combined into one seat channel
INTERVALS, CONTACT = "rr", "contact"
_NO_COLUMN = "none"
_ROLES = (*SEAT_CHANNELS, IMU_CHANNEL, *AXES, *PULSE_CHANNELS, INTERVALS, CONTACT, *TREND_COLUMNS)
_ROLE_ALIASES = {"ppg": "pleth", "ekg": "ecg", "interval": INTERVALS, "ibi": INTERVALS}
_NUMBERED = re.compile(
    r"|(\w*?_)?(ch|chan|channel|ai|mic|sensor|data|signal|val|x|y)?_?\d+(_[^_\d]+)?"
)
_LEAD = re.compile(
    r"(iii|av[rlf]|mcl\d?|ml_?i{1,3}|cm[25]|cs\d+|cc5|lead_?(i{1,3}|v?\d|av.))(_mv)?"
)
_LEAD_OR_UNIT = re.compile(r"(i|v[1-6]?|mv[1-6]|d[1-3])(_mv)?")
_ARTERIAL_MMHG = (20.0, 250.0)  # the median of a column that is just called `pressure`
_MAX_COLUMNS_JUDGED = 40


class SeatSignalMissing(InputError):
    """The file holds pulse signals, and nothing that is plainly a seat signal."""


def _flags(sheet: Sheet, options: ReadOptions) -> dict[str, Column | None]:
    mapped: dict[str, Column | None] = {}
    for item in options.channels:
        role, _, wanted = item.partition("=") if "=" in item else (SINGLE_CHANNEL, "", item)
        role, wanted = role.strip().lower(), wanted.strip()
        role = _ROLE_ALIASES.get(role, role)
        if role not in _ROLES:
            raise sheet.error(f"--channel {item}: the role must be one of {', '.join(_ROLES)}")
        if role in mapped:
            raise sheet.error(f"--channel {item}: {role} is given twice")
        left_out = wanted.lower() == _NO_COLUMN
        mapped[role] = None if left_out else sheet.find(wanted, f"--channel {item}")
    return mapped


def mapped_by_flag(sheet: Sheet, options: ReadOptions) -> dict[str, Column]:
    """The columns that `--channel` names. A bare column is the one seat channel."""
    return {role: column for role, column in _flags(sheet, options).items() if column}


def is_left_out(sheet: Sheet, options: ReadOptions, role: str) -> bool:
    return _flags(sheet, options).get(role, True) is None


def mapped_by_name(
    sheet: Sheet, roles: Sequence[str], taken: dict[str, Column]
) -> dict[str, Column]:
    """For each of `roles`, in order, the column that a flag or else its header gives it."""
    mapped = {}
    for role in roles:
        named = [column for column in sheet.with_role(role) if column not in taken.values()]
        if role in taken:
            mapped[role] = taken[role]
        elif len(named) > 1 and role != "ecg":
            raise sheet.error(f"{listed(named)} could each be {role}; give --channel {role}=NUMBER")
        elif named:
            mapped[role] = named[0]
    return mapped


def value_columns(sheet: Sheet, time: Column | None) -> list[Column]:
    """The numeric columns whose headers say that they neither tell the time nor count the rows."""
    time_number = time.number if time else 0
    has_header = any(column.name for column in sheet.columns)
    return [
        column
        for column in sheet.columns
        if column.numeric
        and not column.clock
        and column.number != time_number
        and column.role not in ("time", "date", "index")
        and not completes_clock(sheet, column)
        and (column.name or column.number > time_number or not has_header)
    ]


def measured(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """`columns` without those of no known name that hold a counter or a clock."""
    if len(columns) > _MAX_COLUMNS_JUDGED:
        return list(columns)
    return [c for c in columns if c.role or not is_bookkeeping(sheet.glance(c))]


def pulse_channels(sheet: Sheet, options: ReadOptions) -> dict[str, Column]:
    """The ECG leads, plethysmograms and arterial pressure, in the order of `PULSE_CHANNELS`."""
    flags = _flags(sheet, options)
    free = [c for c in sheet.columns if c.numeric and not c.clock and c not in flags.values()]
    kinds = (
        (ECG_CHANNELS, _leads(sheet, free)),
        (PPG_CHANNELS, [column for column in free if column.role == "pleth"]),
        (("abp",), [column for column in free if _is_arterial(sheet, column)]),
    )
    mapped: dict[str, Column] = {}
    for roles, named in kinds:
        if flags.keys() & roles:
            mapped |= {role: column for role in roles if (column := flags.get(role))}
            continue
        named = _one_of_each(named)
        mapped |= dict(zip(roles, named, strict=False))
        if len(named) > len(roles):
            sheet.note(f"{listed(named[len(roles) :])} not used; see --channel")
    return mapped


def _leads(sheet: Sheet, free: Sequence[Column]) -> list[Column]:
    """`V` is a lead only where the format or its neighbours say so."""
    leads = [c for c in free if c.role == "ecg" or _LEAD.fullmatch(to_key(c.name))]
    has_numerals = any(re.match("(ml)?ii", to_key(column.name)) for column in leads)
    if sheet.names_leads or has_numerals or sheet.with_role("pleth") or sheet.with_role("abp"):
        leads += [column for column in free if _LEAD_OR_UNIT.fullmatch(to_key(column.name))]
    return leads


def _one_of_each(named: list[Column]) -> list[Column]:
    """A raw and a filtered copy of one sensor must not pass for two witnesses."""
    copies = re.compile(r"_(raw|clean(ed)?|filt(ered)?|(un)?cal|[lhb][ps]f)(?=_|$)")
    firsts: dict[str, Column] = {}
    for column in named:
        first = firsts.setdefault(copies.sub("", to_key(column.name)), column)
        if first.name == column.name:  # two leads may both be called ECG
            firsts[f"{column.number}"] = column
    return list(dict.fromkeys(firsts.values()))


def _is_arterial(sheet: Sheet, column: Column) -> bool:
    if column.role != "abp" or not to_key(column.name).startswith("pressure"):
        return column.role == "abp"
    values, (low, high) = sheet.glance(column), _ARTERIAL_MMHG
    if column.unit or not len(values):
        return column.unit == "mmhg"
    return bool(low < np.median(values) < high)


def bedside_channels(sheet: Sheet, options: ReadOptions) -> dict[str, Column]:
    """The first ECG lead, the arterial pressure and the plethysmogram, as far as they are there."""
    notes, mapped = sheet.notes, pulse_channels(sheet, options)
    sheet.notes = notes  # the other leads are not missed here
    if "abp" not in mapped and options.kind == "bedside":
        mapped |= mapped_by_name(sheet, ["abp"], mapped_by_flag(sheet, options))
    return {role: mapped[role] for role in BEDSIDE_CHANNELS if role in mapped}


def seat_channels(
    sheet: Sheet, time: Column | None, options: ReadOptions
) -> tuple[dict[str, Column], list[str]]:
    """The seat's channels or an accelerometer's `AXES`, and notes on what was assumed."""
    taken = mapped_by_flag(sheet, options)
    roles = (*SEAT_CHANNELS, IMU_CHANNEL)
    if taken.keys() & AXES:
        if not taken.keys() >= {*AXES} or taken.keys() & roles:
            raise sheet.error("--channel: give all of x, y and z, and no other seat channel")
        return {axis: taken[axis] for axis in AXES}, []
    if taken.keys() & SEAT_CHANNELS:
        return {role: taken[role] for role in roles if role in taken}, []
    mapped = mapped_by_name(sheet, roles, taken)
    pulses = pulse_channels(sheet, options)
    values = [c for c in value_columns(sheet, time) if c not in (*taken.values(), *pulses.values())]
    values = [replace(c, role="") if _is_other_pressure(sheet, c) else c for c in values]
    free = [column for column in values if column.role in ("", "signal")]
    free = measured(sheet, [column for column in free if column.role or not column.blank] or free)
    if mapped.keys() & SEAT_CHANNELS:
        return mapped, [f"{listed(free)} not used; see --channel"] if free else []
    named = [column for column in free if column.role]
    if pulses and not named:
        if free:
            sheet.note(f"{listed(free)} not used; --channel lumbar=COLUMN names a seat signal")
        raise SeatSignalMissing(str(_no_seat_signal(sheet, values)))
    if axes := _axes(named or free):
        note = f"{listed(list(axes.values()))} taken as an accelerometer's axes, and combined"
        return axes, [f"{note}; --channel lumbar=COLUMN takes one"]
    if len(single := named or free) == 1:
        others = [column for column in free if column not in single]
        notes = [f"{listed(others)} not used; see --channel"] if others else []
        return {SINGLE_CHANNEL: single[0], **mapped}, notes
    if 1 < len(free) <= len(SEAT_CHANNELS) and all(
        _NUMBERED.fullmatch(to_key(c.name)) for c in free
    ):
        guessed = dict(zip(SEAT_CHANNELS, free, strict=False))
        note = f"{listed(free)} taken as {', '.join(guessed)}; --channel changes that"
        return guessed | mapped, [note]
    raise _no_seat_signal(sheet, free or values, known=not free)


def _is_other_pressure(sheet: Sheet, column: Column) -> bool:
    """Such as that of an air cushion in the seat."""
    return column.role == "abp" and not _is_arterial(sheet, column)


def _axes(free: Sequence[Column]) -> dict[str, Column]:
    """The first three columns that are the x, y and z of one sensor."""
    axes = [column for column in free if axis_of(column.name)][: len(AXES)]
    by_axis = {axis_of(column.name): column for column in axes}
    return {axis: by_axis[axis] for axis in AXES} if len(by_axis) == len(AXES) else {}


def _no_seat_signal(sheet: Sheet, columns: Sequence[Column], known: bool = False) -> InputError:
    shown = listed(columns or sheet.columns)
    cause = f"cannot tell the seat signal among {shown}"
    if known:
        cause = f"by name or content, no seat signal, ECG, PPG or pressure is in {shown}"
    roles = ", ".join((*SEAT_CHANNELS, IMU_CHANNEL, *BEDSIDE_CHANNELS, INTERVALS))
    return sheet.error(f"{cause}; give --channel ROLE=COLUMN for any of {roles}")
