"""The text protocol: lines of numbers, as a microcontroller or a logger prints them."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from driver_vitals.core.signals import SEAT_CHANNELS
from driver_vitals.sensor.protocols import MAX_COUNTED_LOSS, Run

TIME_COLUMN, SKIPPED_COLUMN = "time", "skip"
MAX_LINE_BYTES = 256
# This many lines of one width settle the layout; as many bad lines in a row unsettle it.
PROBE_LINES = 50
# A first column whose steps differ by less than this share is a clock or a counter.
STEP_TOLERANCE = 0.02

_LINE_END = re.compile(rb"[\r\n]+")
_CLOCK_TIME = re.compile(rb"^\[?(?:[\d/-]{8,10}[ T])?\d\d?:\d\d:\d\d[.\d]*\]?(?: ->|[,;])?")
_LABEL = re.compile(rb"[A-Za-z_]\w* ?[:=]")
_SPACES = bytes.maketrans(b",;|()[]", b"       ")


def parse_line(line: bytes) -> list[float] | None:
    """The numbers of one line, or None if it holds anything else."""
    if len(line) > MAX_LINE_BYTES:
        return None
    if b":" in line or b"=" in line:
        line = _LABEL.sub(b" ", _CLOCK_TIME.sub(b"", line))
    if b";" in line or b"\t" in line:
        line = re.sub(rb"(?<=\d),(?=\d)", b".", line)  # decimal commas
    try:
        return [float(word) for word in line.translate(_SPACES).split()] or None
    except ValueError:
        return None


class TextParser:
    """Finds the layout from the first lines, or takes it from `columns`, and counts losses."""

    def __init__(self, columns: Sequence[str] = (), *, mid_line: bool = False) -> None:
        self.skipped_bytes = 0
        self._columns = tuple(columns)
        # Spoils the first line, which may lack its first digits.
        self._pending = b"#" if mid_line else b""
        self._probe: list[list[float]] = []
        self._width = 0  # none until the layout is settled
        self._kept: list[int] = []
        self._clock_column = 0
        self._clock_step = self._clock = math.nan
        self._bad_lines = 0

    def feed(self, data: bytes) -> list[Run]:
        *lines, rest = _LINE_END.split(self._pending + data)
        self._pending = rest[: MAX_LINE_BYTES + 1]
        self.skipped_bytes += len(rest) - len(self._pending)
        runs: list[tuple[int, list[list[float]]]] = []
        for line in filter(None, lines):
            for row in self._rows(line):
                lost = self._lost_before(row)
                if lost or not runs or len(runs[-1][1][0]) != len(self._kept):
                    runs.append((lost, []))
                runs[-1][1].append([row[column] for column in self._kept])
        blocks = ((lost, np.array(rows)) for lost, rows in runs)
        return [Run(lost, np.where(np.isfinite(rows), rows, np.nan)) for lost, rows in blocks]

    def _rows(self, line: bytes) -> list[list[float]]:
        row = parse_line(line)
        if row is not None and len(row) == self._width:
            return [row]
        if row is not None and not self._width:
            return self._settle(row)
        self.skipped_bytes += len(line)
        if self._width and not line.startswith(b"#"):
            self._bad_lines += 1
            if self._bad_lines > PROBE_LINES:
                self._width = 0
        return []

    def _settle(self, row: list[float]) -> list[list[float]]:
        if self._probe and len(row) != len(self._probe[0]):
            self._probe = []
        self._probe.append(row)
        if len(self._probe) < PROBE_LINES:
            return []
        rows, self._probe = self._probe, []
        columns = self._columns or _guess_columns(rows)
        if len(columns) != len(row):
            return []
        self._width = len(row)
        self._kept = [i for i, c in enumerate(columns) if c not in (TIME_COLUMN, SKIPPED_COLUMN)]
        self._clock = self._clock_step = math.nan
        if TIME_COLUMN in columns:
            self._clock_column = columns.index(TIME_COLUMN)
            self._clock_step = _steady_step([probed[self._clock_column] for probed in rows])
        return rows

    def _lost_before(self, row: list[float]) -> int:
        lost, self._bad_lines = self._bad_lines, 0
        if self._clock_step > 0:
            steps = (row[self._clock_column] - self._clock) / self._clock_step
            self._clock = row[self._clock_column]
            # Otherwise the clock has wrapped or is garbled, and the bad lines are the best count.
            if 0.5 < steps < MAX_COUNTED_LOSS:
                return round(steps) - 1
        return lost


def _steady_step(values: list[float]) -> float:
    step = (values[-1] - values[0]) / (len(values) - 1)
    steps = (later - earlier for earlier, later in pairwise(values))
    steady = 0 < step < math.inf and all(abs(s - step) <= STEP_TOLERANCE * step for s in steps)
    return step if steady else math.nan


def _guess_columns(rows: list[list[float]]) -> tuple[str, ...]:
    width = len(rows[0])
    timed = width > len(SEAT_CHANNELS) or (width > 1 and _steady_step([r[0] for r in rows]) > 0)
    return ((TIME_COLUMN,) * timed + SEAT_CHANNELS)[:width]
