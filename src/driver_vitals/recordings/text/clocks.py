"""Clock times and dates, read as seconds since the midnight before the first of them."""

import re
from contextlib import suppress
from datetime import datetime
from math import nan

from dateutil import parser as date_parser

from driver_vitals.recordings.text.cells import clean, is_missing

DAY_S, HOUR_S = 86400.0, 3600.0
_TIME = re.compile(
    r"(?<![\d:])(?P<first>\d{1,3})[:時](?P<second>\d\d?)(?:[:分](?P<third>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d+))?[秒分]?\s*(?P<half>[ap]m)?\s*(?P<zone>z|utc|jst|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"\d{1,4}[-/.年 ]\w{1,9}[-/.月 ]+\d{1,4}日?|[a-z]{3,9} \d\d?,? \d{4}|\d{8}", re.I
)
_WRAPPING = " '[]Tt,_"


def is_clock(cell: str) -> bool:
    """Whether a cleaned cell is a clock time, with or without a date."""
    time = _TIME.search(cell)
    if time is None:
        return False
    date = _date_part(cell, time)
    return not date or _DATE.fullmatch(date) is not None


def _date_part(cell: str, time: re.Match[str]) -> str:
    return (cell[: time.start()] + cell[time.end() :]).strip(_WRAPPING)


class Clock:
    """Reads one column from the top, so that it can follow midnight and a change of zone."""

    def __init__(self, date_order: str, short_is_hours: bool) -> None:
        self._orders = [date_order] if date_order else ["dmy", "mdy"]
        self._short_is_hours = short_is_hours  # whether 10:30 is hours and minutes
        self._date, self._days, self._day = "", dict[str, int](), 0
        self._first_zone_s: float | None = None
        self._wrapped_s, self._last_s = 0.0, 0.0
        self._whole, self._whole_s = "", nan

    def __call__(self, cell: str) -> float:
        # Hundreds of rows in turn share all but the fraction.
        whole, _, fraction = cell.replace(",", ".").rpartition(".")
        if not (fraction.isascii() and fraction.isdigit() and ":" in whole):
            return self._read(clean(cell))
        if whole != self._whole:
            self._whole, self._whole_s = whole, self._read(clean(whole + ".0"))
        return self._whole_s + float("." + fraction)

    def _read(self, cell: str) -> float:
        if is_missing(cell):
            return nan
        time = _TIME.search(cell)
        if time is None or not is_clock(cell):
            raise ValueError("is not a clock time")
        date = _date_part(cell, time)
        seconds, period_s = self._time_of_day(time, bool(date))
        seconds -= self._zone_change_s(time["zone"] or "")
        if date:
            return seconds + DAY_S * self._day_of(date)
        if seconds < self._last_s - period_s / 2:
            self._wrapped_s += period_s
        self._last_s = seconds
        return seconds + self._wrapped_s

    def _time_of_day(self, time: re.Match[str], dated: bool) -> tuple[float, float]:
        """The seconds shown, and the period after which such a clock starts again."""
        first, second, third = (int(time[name] or 0) for name in ("first", "second", "third"))
        fraction = float("." + (time["fraction"] or "0"))
        if second > 59 or third > 60:
            raise ValueError("is not a clock time")
        has_hours = dated or time["half"] or (self._short_is_hours and not time["fraction"])
        if time["third"] is None and not has_hours:
            return 60.0 * first + second + fraction, HOUR_S
        if time["half"]:
            first = first % 12 + 12 * (time["half"].lower() == "pm")
        return HOUR_S * first + 60.0 * second + third + fraction, DAY_S

    def _zone_change_s(self, zone: str) -> float:
        zone_s = 0.0
        if zone[:1] in ("+", "-"):
            zone_s = int(zone[0] + "1") * (HOUR_S * int(zone[1:3]) + 60.0 * int(zone[-2:]))
        if self._first_zone_s is None:
            self._first_zone_s = zone_s
        return zone_s - self._first_zone_s

    def _day_of(self, date: str) -> int:
        """Days since the first date. The order of day and month matters only when it changes."""
        if date == self._date:
            return self._day
        days = _day_numbers(date, self._orders)
        if not days:
            raise ValueError("has no valid date; see --date-order")
        steps = {order: day - self._days.get(order, day) for order, day in days.items()}
        if len(set(steps.values())) > 1:
            steps = {order: step for order, step in steps.items() if step == 1}
            if not steps:
                raise ValueError("may have its day or its month first; give --date-order")
        self._date, self._days, self._orders = date, days, list(steps)
        self._day += next(iter(steps.values()))
        return self._day


def _day_numbers(date: str, orders: list[str]) -> dict[str, int]:
    """The date's ordinal under each order of day and month that makes it a date."""
    date = re.sub("[年月]", "-", date).rstrip("日")
    short = re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", date)
    days = {}
    for order in orders:
        with suppress(ValueError, OverflowError):
            if short:
                day, month = short.group(1, 2) if order == "dmy" else short.group(2, 1)
                year = int(short[3]) + 2000 * (len(short[3]) == 2)
                days[order] = datetime(year, int(month), int(day)).toordinal()
            else:
                days[order] = date_parser.parse(date).toordinal()
    return days
