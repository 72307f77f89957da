"""Finds the separator, the header and the first row of data in the top of a text table."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from driver_vitals.recordings.names import NO_PULSE, role_and_unit, to_unit
from driver_vitals.recordings.text.cells import clean, is_missing, readings, split_unit
from driver_vitals.recordings.text.clocks import is_clock

SPACES = " "  # as a separator: any run of blanks
NO_SEPARATOR = "\x1f"  # of a table of one column
_SEPARATORS = ("\t", ";", ",", "|")  # a comma is the likeliest to stand inside a cell
_ROWS_JUDGED = 100
_FEWEST_STEPS = 20
_WHOLE_AND_PART = re.compile(r"([+-]?\d{1,18}),(\d+)([eE][+-]?\d+)?")
_LOWEST_BARE_RATE_HZ = 20.0  # a smaller number with no unit may be a period
_STATED_RATE = re.compile(
    r"(sampl(e|ing)[ _]?(rate|frequency)|サンプリング(周波数|レート)|\bfs)"
    r"[\W_]*(?P<before>k?hz)?\W*?(?P<rate>\d+(\.(\d{1,2}|\d{4,}|000))?) ?(?P<after>k?hz)?$"
)
_FOOTER = re.compile(
    r"[\W_]*((end|eof|stop(ped)?|total|sum|count|mean|average|avg|min|max|std|stdev)(?![a-z])"
    r"|終了|合計|平均|最大|最小|標準偏差).*\n?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]  # one for each column, empty where there is no header
    units: list[str]
    first_line: int  # of the data, counted from 0
    rows: list[list[str]]  # the cleaned data rows of the top
    rate_hz: float  # as a title line states it, or 0
    # The rest is known only from a device's own header.
    has_comments: bool = False  # a row may go on after its last column
    unused: frozenset[int] = frozenset()  # columns that hold nothing measured
    heading: str = ""  # the pattern of the first cell of a later block's header lines
    same_in_each_block: dict[str, list[str]] = field(default_factory=dict)
    restart_gap_s: float | None = None
    stamped_on_arrival: bool = False
    note: str = ""


def split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's cells, with the count of the lines before it."""
    lines = (line.replace("\0", "") for line in lines)
    if separator == SPACES:
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    before = 0
    for cells in reader:
        yield before, cells
        before = reader.line_num


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a row is empty, a comment or a code fence."""
    first = cells[0].strip() if cells else ""
    if first.startswith(("#", "```", "//")):
        return not is_missing(first)
    return not first.strip("\x1a") and not "".join(cells[1:]).strip()


def without_footer(text: str) -> str:
    """The end of a file without a logger's sign-off or a spreadsheet's totals."""
    end = len(text)
    while end:
        start = text.rfind("\n", 0, end - 1) + 1
        if text[start:end].strip("\t\n ,;") and not _FOOTER.fullmatch(text, start, end):
            break
        end = start
    return text[:end]


def is_value(cell: str) -> bool:
    return bool(readings(split_unit(cell)[0])) or is_clock(cell)


def find_layout(lines: Sequence[str], decimal: str = "") -> Layout | None:
    """The layout of a table that starts with `lines`, or None if they hold no values."""
    separator = _find_separator(lines)
    layout = _layout_with(lines, separator)
    if layout and separator == "," and len(layout.names) == 2 and not any(layout.names):
        # One column with decimal commas looks like two unnamed ones.
        single = _layout_with(lines, NO_SEPARATOR)
        if single and (decimal == "comma" if decimal else _has_decimal_commas(single)):
            return single
    return layout


def _has_decimal_commas(single: Layout) -> bool:
    """Whether rows such as `1500,512` are one number. The line above may be a mere greeting."""
    role = role_and_unit(single.names[0])[0]
    pairs = [found for row in single.rows if (found := _WHOLE_AND_PART.fullmatch(row[0]))]
    if len(pairs) < len(single.rows) / 2:
        return bool(role) and all(is_value(row[0]) or is_missing(row[0]) for row in single.rows)
    wholes = [int(pair[1]) for pair in pairs]
    steps = sorted(after - before for before, after in pairwise(wholes))
    if len(steps) >= _FEWEST_STEPS:
        low, usual, high = (steps[len(steps) * percent // 100] for percent in (2, 50, 98))
        if (
            low > 0
            and (low == high or usual > 1)
            and not (role == "time" and low > 100 < high - low)
        ):
            return False  # the first number is a logger's counter or clock
    padded = any(len(pair[2]) > 1 and pair[2][0] == "0" for pair in pairs)
    in_seconds = set(wholes) <= {0, 1, 2} and all(len(pair[2]) <= 6 for pair in pairs)
    return bool(role) or padded or in_seconds


def _find_separator(lines: Sequence[str]) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0] if lines else ""):
        return declared[1]
    filled = [re.sub(r'"[^"]*"', "0", line) for line in lines if not is_remark([line])]
    body = filled[len(filled) // 2 :][-_ROWS_JUDGED:]
    for separator in _SEPARATORS:
        if sum(separator in line for line in body) > len(body) / 2:
            return separator
    spaced = sum(len(line.split()) > 1 and not is_value(clean(line)) for line in body)
    in_pairs = bool(body) and all(re.fullmatch(r"\s*\d+ \d+\s*", line) for line in body)
    return SPACES if in_pairs or spaced > len(body) / 2 else NO_SEPARATOR


def _layout_with(lines: Sequence[str], separator: str) -> Layout | None:
    rows = [(at, [clean(cell) for cell in cells]) for at, cells in split(lines, separator)]
    rows = [(at, cells) for at, cells in rows if any(cells)]
    table = [cells for _, cells in rows]
    valued = _value_columns(table)
    first = next((i for i, cells in enumerate(table) if _is_data(cells, valued)), None)
    if first is None and not valued:
        return None
    header = _find_header(table, valued, first or 0)
    names, units, start = list[str](), list[str](), first or 0
    if header is not None:
        names, start = _names(table[header], separator), header + 1
        while start < len(table) and _is_subheading(table[start]):
            units = table[start] if any(map(to_unit, table[start])) else units
            start += 1
    data = [cells for cells in table[start:] if not is_remark(cells)]
    if not data:
        return None
    width = max(len(names), 0 if names else Counter(map(len, data)).most_common(1)[0][0])
    names, units = ([*cells, *[""] * width][:width] for cells in (names, units))
    return Layout(separator, names, units, rows[start][0], data, _stated_rate_hz(table[:start]))


def _stated_rate_hz(title_rows: list[list[str]]) -> float:
    for cells in title_rows:
        if found := _STATED_RATE.search(" ".join(cells).lower().strip()):
            unit = found["before"] or found["after"]
            if unit or float(found["rate"]) >= _LOWEST_BARE_RATE_HZ:
                return float(found["rate"]) * (1000 if unit == "khz" else 1)
    return 0.0


def _value_columns(table: list[list[str]]) -> list[int]:
    """The columns that hold mostly numbers or clock times in the lower rows."""
    rows = [cells for cells in table if not is_remark(cells)]
    votes: Counter[int] = Counter()
    for cells in rows[len(rows) // 2 :][-_ROWS_JUDGED:]:
        for i, cell in enumerate(cells):
            if not is_missing(cell):
                votes[i] += 1 if is_value(cell) else -1
    return sorted(i for i, vote in votes.items() if vote > 0)


def _is_data(cells: list[str], valued: list[int]) -> bool:
    if not valued or len(cells) <= valued[-1] or is_remark(cells):
        return False
    present = [cells[i] for i in valued if not is_missing(cells[i])]
    return bool(present) and all(map(is_value, present))


def _is_subheading(cells: list[str]) -> bool:
    """Whether a row under the header holds units or other words, not spoilt values."""
    if set(cells) <= {"", "-"}:  # the unit of what has none
        return True
    words = [cell for cell in cells if not is_missing(cell)]
    return bool(words) and not any(re.search(r"(?<![\w^])\d", cell) for cell in words)


def _names(cells: list[str], separator: str) -> list[str]:
    first = cells[0].lstrip("#%/ ")
    return cells[1:] if separator == SPACES and not first else [first, *cells[1:]]


def _find_header(table: list[list[str]], valued: list[int], first_data: int) -> int | None:
    """The row with the most known names, else the nearest row of words above the data."""
    best, best_rank = None, (0, False)
    for i, cells in enumerate(table):
        if i > first_data and (best_rank[0] or i > first_data + _ROWS_JUDGED):
            break
        # A word amid a single column is no header, or all above it would be lost.
        if len(cells) <= valued[-1] or (i > first_data and len(cells) == 1):
            continue
        roles = [role_and_unit(cell)[0] for cell in cells]
        is_telling = sum(map(bool, roles)) > 1 or "time" in roles or "interval" in roles
        if not (is_telling or all(cells[c] for c in valued[1:])):
            continue
        # Channels may be called 1, 2, 3.
        numbered = roles[0] == "time" and all(c in "0 1 2 3 4 5 6 7 8" for c in cells[1:])
        if any(is_value(cells[c]) for c in valued) and not numbered:
            continue
        known = len({roles[c] for c in valued} - {"", NO_PULSE})
        if best == i - 1 and best_rank[0] and to_unit(cells[valued[-1]]) and not roles[valued[-1]]:
            continue  # the units under the header, though its first cell may say `Time` again
        if not known and (i >= first_data or (is_remark(cells) and len(cells) == 1)):
            continue
        rank = (known, not all(to_unit(cell) or is_missing(cell) for cell in cells))
        if rank >= best_rank:
            best, best_rank = i, rank
    return best
