"""Workbooks and archives: one table of each is copied out as text, and read as any other."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.formats.binary import reading
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.text.tables import TextTable

MAX_UNPACKED_BYTES = 1 << 32
MAX_WORKBOOK_BYTES = 1 << 30  # unpacked; a workbook is loaded whole
_ZIP, _OLD_WORKBOOK, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".lvm", ".hrm")
# The table with the pulse in the exports of phyphox, Sensor Logger and Empatica, best first.
_PULSE_TABLES = ("raw_data", "accelerometer", "linear_accelerometer", "linear_acceleration", "bvp")
_NO_TABLE = re.compile(r"(^|/)(meta|\.|__MACOSX)", re.IGNORECASE)
_CHUNK_BYTES = 1 << 20
_NAMES_LISTED = 12


class UnpackedTable(TextTable):
    """A table that lives in the temporary folder for as long as this object does."""

    def __init__(
        self, path: Path, options: ReadOptions, hours: bool, unpack: Callable[[Path], str]
    ) -> None:
        self._scratch = TemporaryDirectory(prefix="driver_vitals_table_")
        copy = Path(self._scratch.name, "table.txt")
        note = unpack(copy)
        super().__init__(path, options, hours, copy)
        if note:
            self.note(note)


def open_table(path: Path, options: ReadOptions, short_clock_is_hours: bool = False) -> TextTable:
    """A text table, or one in a workbook or an archive. Its first bytes tell which."""
    with path.open("rb") as file:
        magic = file.read(len(_ZIP))
    for start, unpack in ((_ZIP, _from_zip), (_OLD_WORKBOOK, _from_workbook), (_GZIP, _from_gzip)):
        if magic.startswith(start):
            return UnpackedTable(
                path, options, short_clock_is_hours, partial(unpack, path, options.sheet)
            )
    return TextTable(path, options, short_clock_is_hours)


def _from_zip(path: Path, wanted: str, copy: Path) -> str:
    from zipfile import ZipFile

    with reading(path, "workbook or ZIP"), ZipFile(path) as archive:
        if any(name in _WORKBOOK_PARTS for name in archive.namelist()):
            if sum(item.file_size for item in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise InputError(f"{path}: a workbook of over 1 GB unpacked; save it as CSV")
            return _from_workbook(path, wanted, copy)
        names = [name for name in archive.namelist() if name.lower().endswith(_TABLE_SUFFIXES)]
        name, note = _choose(path, names, wanted)
        with archive.open(name) as source:
            _copy(path, source, copy)
    return note


def _from_gzip(path: Path, wanted: str, copy: Path) -> str:
    import gzip

    with reading(path, "gzip"), gzip.open(path) as source:
        _copy(path, source, copy)
    return ""


def _from_workbook(path: Path, wanted: str, copy: Path) -> str:
    from python_calamine import CalamineWorkbook

    with reading(path, "Excel"), path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        names = [name for name, sheet in sheets.items() if sheet.height > 1]
        tables = [name for name in names if _holds_numbers(sheets[name].to_python(nrows=300))]
        name, note = _choose(path, names if wanted else tables or names, wanted)
        rows = sheets[name].to_python(skip_empty_area=False)
    with copy.open("w", encoding="utf-8-sig", newline="") as target:
        csv.writer(target, delimiter="\t").writerows(map(_text, row) for row in rows)
    return note


def _holds_numbers(rows: Iterable[Sequence[Any]]) -> bool:
    """Whether a sheet is more than a cover or a few settings."""
    return sum(any(not isinstance(cell, str) for cell in row) for row in rows) > 2


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return str(int(cell))
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds()!r} s"
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, date):  # a stamp that falls on midnight comes without its time
        return f"{cell.isoformat()}T00:00:00"
    return " ".join(str(cell).split())


def _choose(path: Path, names: list[str], wanted: str) -> tuple[str, str]:
    """The table that `--sheet` names, else the only or the usual one, and a note."""
    if not names:
        raise InputError(f"{path}: holds no table")
    keys = {name: to_key(re.sub(r"^.*/|\.\w{3}$", "", name)) for name in names}
    listed = ", ".join(map(repr, names[:_NAMES_LISTED])) + ", …" * (len(names) > _NAMES_LISTED)
    if wanted:
        fits = [name for name in names if name == wanted]
        fits = fits or [name for name in names if to_key(wanted) in (keys[name], to_key(name))]
        if len(fits) != 1:
            raise InputError(f"{path}: --sheet {wanted}: give one of {listed}")
        return fits[0], ""
    tables = [name for name in names if not _NO_TABLE.search(name)] or names
    if len(tables) == 1:
        return tables[0], ""
    for usual in _PULSE_TABLES:
        if len(fits := [name for name in tables if keys[name] == usual]) == 1:
            return fits[0], f"the table {fits[0]!r} is read; --sheet names another"
    raise InputError(f"{path}: holds several tables; give --sheet with one of {listed}")


def _copy(path: Path, source: IO[bytes] | Any, copy: Path) -> None:
    with copy.open("wb") as target:
        while chunk := source.read(_CHUNK_BYTES):
            if target.tell() > MAX_UNPACKED_BYTES:
                raise InputError(f"{path}: over 4 GB unpacked; unpack it yourself")
            target.write(chunk)
