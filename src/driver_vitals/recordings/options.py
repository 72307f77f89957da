"""The flags that settle what a file leaves open."""

import argparse
import codecs
import math
from dataclasses import dataclass, fields

from driver_vitals.core.errors import InputError

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
NO_TIME_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """Empty or zero leaves the matter to the file.

    Examples
    --------
    >>> options = dv.ReadOptions(channels=("lumbar=left",))
    >>> dv.open_recording("drive/seat.csv", options).channels
    ('lumbar',)
    """

    kind: str = "seat"  # or "bedside": which channels a signal is read for
    rate_hz: float = 0.0
    channels: tuple[str, ...] = ()  # each ROLE=COLUMN, the column by name or number from 1
    time_column: str = ""
    time_unit: str = ""
    encoding: str = ""
    decimal: str = ""
    date_order: str = ""
    topic: str = ""
    sheet: str = ""  # of a workbook, or the table in an archive
    imu_axis: str = ""  # of a bag's own `imu` topic: x, y, z or none

    def __post_init__(self) -> None:
        if not (math.isfinite(self.rate_hz) and self.rate_hz >= 0):
            raise InputError(f"--rate must be a positive number of Hz, not {self.rate_hz:g}")
        try:
            if self.encoding:
                "".encode(codecs.lookup(self.encoding).name)
        except LookupError as error:
            raise InputError(f"--encoding {self.encoding}: no such text encoding") from error


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `read_options` reads."""
    add = parser.add_argument_group("reading files").add_argument
    add("--rate", dest="rate_hz", type=float, metavar="HZ", help="rate of a file with no times")
    add(
        "--channel",
        dest="channels",
        action="append",
        metavar="ROLE=COLUMN",
        help="which column, by name or number from 1, holds a channel: lumbar=CH3, ecg=2, rr=1; "
        "ecg=none leaves one out; repeatable",
    )
    add("--time-column", metavar="COLUMN", help=f"by name or number, or {NO_TIME_COLUMN}")
    add("--time-unit", choices=list(SECONDS_PER), help="unit of the time column")
    add("--encoding", help="of a text file, such as cp932 or cp1252")
    add("--decimal", choices=["point", "comma"], help="decimal mark of a text file")
    add("--date-order", choices=["dmy", "mdy"], help="how to read a date such as 01/02/2024")
    add("--topic", help="the topic of a bag that holds the signal")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the table in a ZIP archive")
    add(
        "--imu-axis",
        choices=["x", "y", "z", "none"],
        help="axis of a bag's imu topic to cancel from the seat signal; default: the vertical one",
    )


def read_options(arguments: argparse.Namespace, kind: str = "seat") -> ReadOptions:
    """The options given on a command line."""
    if arguments.rate_hz == 0:
        raise InputError("--rate must be a positive number of Hz, not 0")
    names = (item.name for item in fields(ReadOptions) if item.name not in ("kind", "channels"))
    given = {name: value for name in names if (value := getattr(arguments, name, None))}
    return ReadOptions(kind=kind, channels=tuple(arguments.channels or ()), **given)
