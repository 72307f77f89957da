"""The one decoder of text tables, and the one CSV writer."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum
from functools import partial
from io import StringIO
from itertools import islice
from math import isfinite
from pathlib import Path
from typing import IO, Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import atomic_write
from driver_vitals.recordings.names import NO_PULSE, OTHER_UNIT, UNDECODED
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import UNKNOWN_ENCODING, Column, Sheet, named_column
from driver_vitals.recordings.text.cells import (
    clean,
    find_decimal_mark,
    is_missing,
    split_unit,
    to_flag,
    to_number,
)
from driver_vitals.recordings.text.clocks import Clock, is_clock
from driver_vitals.recordings.text.decoding import find_encoding
from driver_vitals.recordings.text.devices import find_device_layout
from driver_vitals.recordings.text.layout import (
    find_layout,
    is_remark,
    is_value,
    split,
    without_footer,
)
from driver_vitals.recordings.text.plain_numbers import read_plain

_TOP_LINES = 500  # the header must stand in the first half of these
_LONG_HEADER_LINES = 5000  # Kubios and Polar put their results above the intervals
_FLAG_ROLES = ("contact", "lane_keeping", "brake")
_MAX_LINE_CHARACTERS = 100_000
_CHUNK_CHARACTERS = 1 << 20
_FOOTER_CHARACTERS = 2000
_CELLS_JUDGED = 50
_SHOWN_CHARACTERS = 40
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class TextTable(Sheet):
    """A CSV or TSV file as loggers and spreadsheets write it."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        short_clock_is_hours: bool = False,
        source: Path | None = None,
    ) -> None:
        """`source` holds the text, where `path` is a workbook or an archive."""
        self.path, self._source = path, source or path
        self._encoding = find_encoding(path, options.encoding, source)
        self._new_clock = partial(Clock, options.date_order, short_clock_is_hours)
        with self._open() as file:
            lines = iter(partial(file.readline, _MAX_LINE_CHARACTERS), "")
            top = list(islice(lines, _TOP_LINES))
            if re.search(r"(?i)kubios|^\[Params\]", "".join(top[:5])):
                top += islice(lines, _LONG_HEADER_LINES)
            if any(len(line) == _MAX_LINE_CHARACTERS for line in top):
                raise self.error(f"a line of over {_MAX_LINE_CHARACTERS:,} characters")
            layout = find_device_layout(top) or find_layout(top[:_TOP_LINES], options.decimal)
        if layout is None:
            raise self.error("no rows of numbers below the header" if top else "the file is empty")
        self._layout, self.title_rate_hz = layout, layout.rate_hz
        self.restart_gap_s, self.stamped_on_arrival = (
            layout.restart_gap_s,
            layout.stamped_on_arrival,
        )
        self.notes = (layout.note,) if layout.note else ()
        self._mark = options.decimal or find_decimal_mark(layout.rows)
        top_bytes = len("".join(top).encode(self._encoding, "replace"))
        length = round(len(layout.rows) * max(1.0, self._source.stat().st_size / top_bytes))
        self.columns = tuple(self._column(i, length) for i in range(len(layout.names)))

    def _column(self, i: int, length: int) -> Column:
        cells = self._top_cells(i)
        unit = self._layout.units[i] or self._typed_unit(i)
        column = named_column(i + 1, self._layout.names[i], unit, length)
        return replace(
            column,
            role=NO_PULSE if i in self._layout.unused else column.role,
            numeric=sum(map(is_value, cells)) >= len(cells) / 2 and bool(cells or column.name),
            blank=not cells,
            clock=sum(map(is_clock, cells)) > len(cells) / 2,
        )

    def _top_cells(self, i: int) -> list[str]:
        present = (row[i] for row in self._layout.rows if i < len(row) and not is_missing(row[i]))
        return list(islice(present, _CELLS_JUDGED))

    def _typed_unit(self, i: int) -> str:
        return "".join(split_unit(cell)[1] for cell in self._top_cells(i)[:1])

    def _parser(self, column: Column) -> Callable[[str], float]:
        if column.clock:
            return self._new_clock()
        if column.role in _FLAG_ROLES:
            return partial(to_flag, mark=self._mark)
        unit = self._typed_unit(column.number - 1) if column.unit == OTHER_UNIT else column.unit
        return partial(to_number, mark=self._mark, unit=unit)

    def read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        parsers = [self._parser(column) for column in columns]
        for before, text in self._chunks():
            values = None
            if not any(column.clock for column in columns):
                wanted = [column.number - 1 for column in columns]
                values = read_plain(text, self._layout, self._mark, wanted)
            if values is None:
                rows = list(self._rows(before, text))
                parsed = [self._parse(rows, *pair) for pair in zip(columns, parsers, strict=True)]
                values = np.column_stack(parsed)
            values[np.isinf(values)] = np.nan
            if len(values):
                yield values

    def texts(self, column: Column) -> list[str]:
        """A column as text, one cell for each row that `read` gives."""
        texts = []
        for line, cells in self._all_rows():
            texts.append(" ".join(clean(cells[column.number - 1]).split()))
            self.require_decoded(texts[-1], f"line {line}, {column}")
        return texts

    def top_cells(self, column: Column) -> list[str]:
        """A column's first cells that are not empty."""
        return self._top_cells(column.number - 1)

    def require_decoded(self, text: str, place: str) -> None:
        if UNDECODED in text:
            raise self.error(f"{place}: {UNKNOWN_ENCODING}")

    def place(self, row: int) -> str:
        return f"line {next(islice(self._all_rows(), row, None))[0]}"

    @contextmanager
    def _open(self) -> Iterator[IO[str]]:
        try:
            with self._source.open(encoding=self._encoding, errors="replace") as file:
                yield file
        except (csv.Error, UnicodeError) as error:
            raise self.error(f"not a readable text table: {error}") from error

    def _chunks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines of data, each with the count of the lines before it."""
        with self._open() as file:
            before = len(list(islice(file, self._layout.first_line)))
            text = _whole_lines(file)
            while len(following := _whole_lines(file)) > _FOOTER_CHARACTERS:
                yield before, text
                before, text = before + text.count("\n"), following
            # Where the first column is text, `stop` may be data.
            text += following
            yield before, without_footer(text) if self.columns[0].numeric else text

    def _all_rows(self) -> Iterator[tuple[int, list[str]]]:
        for before, text in self._chunks():
            yield from self._rows(before, text)

    def _rows(self, before: int, text: str) -> Iterator[tuple[int, list[str]]]:
        """The rows of data, each with its line number and a cell for every column."""
        width, names, lines = len(self.columns), self._layout.names, StringIO(text).readlines()
        layout = self._layout
        try:
            for at, cells in split(lines, layout.separator):
                if is_remark(cells) or cells == names:
                    continue
                if layout.heading and re.fullmatch(layout.heading, cells[0]):
                    self._require_like_first_block(cells, before + at + 1)
                    continue
                if not cells[0][:1].isdigit() and self._is_message(cells):
                    self.note("lines of text among the rows are skipped")
                    continue
                beyond = "".join(cells[width:]).strip()
                if beyond and not (layout.has_comments or beyond.startswith("#")):
                    cause = f"{len(cells)} cells in a table of {width} columns"
                    raise self.error(f"line {before + at + 1}: {cause}")
                if len(cells) < width:
                    if not lines[at].endswith("\n"):
                        continue  # the logger was cut off in its last line
                    cells += [""] * (width - len(cells))
                yield before + at + 1, cells
        except csv.Error as error:
            raise self.error(f"after line {before}: a quotation mark is never closed") from error

    def _is_message(self, cells: list[str]) -> bool:
        """Whether a line is a logger's words, and no row with a spoilt or a missing value."""
        if len(cells) >= len(self.columns) and (cells[-1] or not self.columns[0].numeric):
            return False
        words = [cell for cell in map(clean, cells) if not is_missing(cell)]
        is_text = all(re.match(r"\W*[^\W\d]", word) and not is_value(word) for word in words)
        return bool(words) and is_text and len(words) < len(self.columns)

    def _require_like_first_block(self, cells: list[str], line: int) -> None:
        first = self._layout.same_in_each_block.get(cells[0])
        if first is not None and list(filter(None, map(clean, cells[1:]))) != [
            *filter(None, first)
        ]:
            cause = "this block has other channels or another rate than the first"
            raise self.error(f"line {line}: {cause}; split the file there")

    def _parse(
        self, rows: list[tuple[int, list[str]]], column: Column, parse: Callable[[str], float]
    ) -> Floats:
        values: list[float] = []
        try:
            for _, cells in rows:
                values.append(parse(cells[column.number - 1]))
        except ValueError as error:
            line, cells = rows[len(values)]
            cell = cells[column.number - 1].strip()[:_SHOWN_CHARACTERS]
            raise InputError(f"{self.path}: line {line}, {column}: {cell!r} {error}") from error
        return np.array(values, dtype=float)


def _whole_lines(file: IO[str]) -> str:
    text = file.read(_CHUNK_CHARACTERS) + file.readline(_MAX_LINE_CHARACTERS)
    if '"' in text and text.count('"') % 2:  # a line break inside a quoted cell
        for line in islice(file, _TOP_LINES):
            text += line
            if line.count('"') % 2:
                break
    return text


class CsvWriter:
    """Writes rows that programs and spreadsheets read alike.

    NaN and None are empty, flags are 0 or 1, enums are their names in lower case, and text never
    becomes a formula. Times (`time_s`) keep ten significant digits, other floats `digits`.
    """

    def __init__(self, file: IO[str], header: Sequence[str], digits: int = 6) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._formats = [".10g" if name.endswith("time_s") else f".{digits}g" for name in header]
        self.write(header)

    def write(self, row: Iterable[Any]) -> None:
        self._writer.writerow(map(_cell, row, self._formats))


def _cell(value: Any, float_format: str) -> Any:
    if isinstance(value, float | np.floating):
        return format(value, float_format) if isfinite(value) else ""
    if isinstance(value, Enum):
        return value.name.lower()
    if isinstance(value, str):
        return "'" + value if value.startswith(_FORMULA_STARTS) else value
    return int(value) if isinstance(value, bool | np.bool_) else value


@contextmanager
def csv_writer(path: Path, header: Sequence[str], digits: int = 6) -> Iterator[CsvWriter]:
    """Stream rows into a file that appears only once it is whole."""
    with atomic_write(path) as file:
        yield CsvWriter(file, header, digits)


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]], digits: int = 6
) -> None:
    with csv_writer(path, header, digits) as writer:
        for row in rows:
            writer.write(row)
