"""Named columns of numbers: what every file format is reduced to before it is given a meaning."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.names import UNDECODED, role_and_unit, to_key, to_unit

MAX_WHOLE_ROWS = 20_000_000  # of tables that are held in memory; signals are streamed
UNKNOWN_ENCODING = "not UTF-8 or Shift-JIS; give --encoding, such as cp1252"
_NAMES_LISTED = 12


@dataclass(frozen=True)
class Column:
    number: int  # from 1, as users count
    name: str
    role: str = ""
    unit: str = ""
    length: int = 0  # an estimate in text files
    rate_hz: float = 0.0  # where the format states it
    numeric: bool = True
    blank: bool = False  # has no values in the top of the file
    clock: bool = False  # holds clock times, read as seconds since the first row's midnight

    def __str__(self) -> str:
        return f"column {self.number} ({self.name})" if self.name else f"column {self.number}"


def named_column(
    number: int, name: str, unit: str = "", length: int = 0, rate_hz: float = 0.0
) -> Column:
    """A column whose role and unit are read from its header."""
    role, unit_in_name = role_and_unit(name)
    return Column(number, name.strip(), role, unit_in_name or to_unit(unit), length, rate_hz)


class Sheet(ABC):
    """The columns of one file. It holds no open file between calls."""

    path: Path
    columns: tuple[Column, ...]
    title_rate_hz = 0.0  # counts only where there are no times and no --rate
    origin_s = 0.0  # the file's own time at the first row, where no column tells the time
    restart_gap_s: float | None = None  # where the time may start anew: the pause before it
    stamped_on_arrival = False  # the times are a computer's, and the stated rate is truer
    names_leads = False  # `V` and `I` are ECG leads, not volts and amperes
    notes: tuple[str, ...] = ()  # each guess that was made, for the user

    @abstractmethod
    def read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        """Consecutive chunks of shape (row, column), with NaN where a value is missing."""

    def place(self, row: int) -> str:
        """Where a user finds a row, which counts from 0 here."""
        return f"row {row + 1}"

    def error(self, cause: str, row: int | None = None) -> InputError:
        return InputError(f"{self.path}: {'' if row is None else self.place(row) + ': '}{cause}")

    def note(self, text: str) -> None:
        self.notes += (text,) * (text not in self.notes)

    def read_whole(self, columns: Sequence[Column]) -> Floats:
        if max(column.length for column in columns) > MAX_WHOLE_ROWS:
            raise self.error(f"more than {MAX_WHOLE_ROWS:,} rows; split the file")
        return np.concatenate([np.empty((0, len(columns))), *self.read(columns)])

    def head(self, column: Column) -> Floats:
        """The values that are present in a column's first chunk."""
        if column.number not in self._heads:
            values = next(self.read([column]), np.empty((0, 1)))[:, 0]
            self._heads[column.number] = values[np.isfinite(values)]
        return self._heads[column.number]

    def glance(self, column: Column) -> Floats:
        """The `head` of a column that may never be used, and so may hold anything."""
        try:
            return self.head(column)
        except InputError:
            return np.empty(0)

    @cached_property
    def _heads(self) -> dict[int, Floats]:
        return {}

    def with_role(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def find(self, wanted: str, flag: str) -> Column:
        """The column that a flag names or numbers."""
        for matches in (
            [c for c in self.columns if c.name == wanted],
            [c for c in self.columns if str(c.number) == wanted],
            [c for c in self.columns if c.name and to_key(c.name) == to_key(wanted)],
            [c for c in self.columns if c.name and to_key(c.name).startswith(to_key(wanted) + "_")],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise self.error(f"{flag}: {wanted!r} fits {listed(matches)}; give its number")
        raise self.error(f"{flag}: no column {wanted!r} among {listed(self.columns)}")


def listed(columns: Sequence[Column]) -> str:
    """Columns as a message shows them."""
    shown = [f"{c.number} ({c.name})" if c.name else str(c.number) for c in columns]
    more = ", …" if len(shown) > _NAMES_LISTED else ""
    more += f" ({UNKNOWN_ENCODING})" if UNDECODED in "".join(shown) else ""
    return f"column{'s' * (len(shown) != 1)} {', '.join(shown[:_NAMES_LISTED])}{more}"
