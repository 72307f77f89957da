"""Decides which column is which channel."""

import re
from collections.abc import Sequence

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import BEDSIDE_CHANNELS, IMU_CHANNEL, SEAT_CHANNELS
from driver_vitals.recordings.names import to_key, to_unit
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, listed

TREND_COLUMNS = ("hr_bpm", "sbp_mmhg", "dbp_mmhg", "map_mmhg")
SINGLE_CHANNEL = "lumbar"
_ROLES = (*SEAT_CHANNELS, IMU_CHANNEL, *BEDSIDE_CHANNELS, *TREND_COLUMNS)
_NUMBERED = re.compile(
    r"|(\w*?_)?(ch|chan|channel|ai|mic|sensor|data|signal|val|x|y)?_?\d+(_[^_\d]+)?"
)
_OTHER_LEADS = ("i", "iii", "v", "v1", "v2", "v5", "avr", "avl", "avf", "mcl", "mcl1")


class SeatSignalMissing(InputError):
    """The file holds arterial pressure, and nothing that is plainly a seat signal."""


def mapped_by_flag(sheet: Sheet, options: ReadOptions) -> dict[str, Column]:
    """The columns that `--channel` names. A bare column is the one seat channel."""
    mapped: dict[str, Column] = {}
    for item in options.channels:
        role, _, wanted = item.partition("=") if "=" in item else (SINGLE_CHANNEL, "", item)
        role = role.strip().lower()
        if role not in _ROLES:
            raise sheet.error(f"--channel {item}: the role must be one of {', '.join(_ROLES)}")
        if role in mapped:
            raise sheet.error(f"--channel {item}: {role} is given twice")
        mapped[role] = sheet.find(wanted.strip(), f"--channel {item}")
    return mapped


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
    """The numeric columns that neither tell the time nor count the rows."""
    before_time = time.number if time else 0
    return [
        column
        for column in sheet.columns
        if column.numeric
        and not column.clock
        and column.number != before_time
        and column.role not in ("time", "date", "index")
        and to_unit(column.name) not in SECONDS_PER  # the milliseconds beside a clock
        and (column.name or column.number > before_time)
    ]


def bedside_channels(sheet: Sheet, options: ReadOptions) -> dict[str, Column]:
    """The ECG, arterial pressure and plethysmogram, as far as they are there."""
    taken = mapped_by_flag(sheet, options)
    leads = [column for column in sheet.columns if to_key(column.name) in _OTHER_LEADS]
    if leads and not sheet.with_role("ecg"):
        taken.setdefault("ecg", leads[0])
    return mapped_by_name(sheet, BEDSIDE_CHANNELS, taken)


def seat_channels(
    sheet: Sheet, time: Column | None, options: ReadOptions
) -> tuple[dict[str, Column], list[str]]:
    """The seat's channels, and notes on what was assumed."""
    taken = mapped_by_flag(sheet, options)
    roles = (*SEAT_CHANNELS, IMU_CHANNEL)
    if taken.keys() & SEAT_CHANNELS:
        return {role: taken[role] for role in roles if role in taken}, []
    mapped = mapped_by_name(sheet, roles, taken)
    values = [column for column in value_columns(sheet, time) if column not in taken.values()]
    free = [column for column in values if column.role in ("", "signal")]
    free = [column for column in free if column.role or not column.blank] or free
    if mapped.keys() & SEAT_CHANNELS:
        return mapped, [f"{listed(free)} not used; see --channel"] if free else []
    if any(column.role in BEDSIDE_CHANNELS for column in values):
        free = [column for column in free if column.role]  # the others are further leads
    for single in (values, [column for column in free if column.role], free):
        if len(single) == 1:
            rest = {role: column for role, column in mapped.items() if column not in single}
            return {SINGLE_CHANNEL: single[0], **rest}, []
    if 1 < len(free) <= len(SEAT_CHANNELS) and all(
        _NUMBERED.fullmatch(to_key(c.name)) for c in free
    ):
        guessed = dict(zip(SEAT_CHANNELS, free, strict=False))
        note = f"{listed(free)} taken as {', '.join(guessed)}; --channel changes that"
        return guessed | mapped, [note]
    error = sheet.error(
        f"cannot tell the seat signal among {listed(values or sheet.columns)}; "
        f"give --channel ROLE=COLUMN for any of {', '.join(roles)}"
    )
    has_pressure = "abp" in taken or sheet.with_role("abp")
    raise SeatSignalMissing(str(error)) if has_pressure and not free else error
