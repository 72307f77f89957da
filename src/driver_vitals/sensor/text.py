"""The text protocol: lines of numbers, as a microcontroller or a logger prints them."""

import re
from collections.abc import Sequence

import numpy as np

from driver_vitals.core.signals import MAX_RATE_HZ
from driver_vitals.sensor.counters import LossCounter, Row
from driver_vitals.sensor.layout import CHECK_LINES, Layout, is_plain
from driver_vitals.sensor.layout import SKIPPED_COLUMN as SKIPPED_COLUMN
from driver_vitals.sensor.layout import TIME_COLUMN as TIME_COLUMN
from driver_vitals.sensor.protocols import Run

MAX_LINE_BYTES = 256
# This many lines of one width settle the layout, unless a column is still ambiguous.
PROBE_LINES = 50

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
    """Finds the layout from the lines, or takes it from `columns`, and counts losses.

    While the layout is in doubt, the samples are NaN.
    """

    def __init__(self, columns: Sequence[str] = (), *, mid_line: bool = False) -> None:
        self.skipped_bytes = 0
        self.layout: Layout | None = None
        self.unnamed_width = 0  # of lines that `columns` does not fit
        self.rate_hz = MAX_RATE_HZ  # if known, a column that turns into a clock is found sooner
        self._columns = tuple(columns)
        # Spoils the first line, which may lack its first digits.
        self._pending = b"#" if mid_line else b""
        self._lines = self._good_line = 0  # counts of all lines, and up to the last good one
        self._probes: dict[int, list[tuple[int, Row]]] = {}  # by width: line number and row
        self._unchecked: list[Row] = []
        self._losses: LossCounter | None = None
        self._runs: list[tuple[int, list[Row]]] = []
        self._dropped = 0

    def process(self, data: bytes) -> list[Run]:
        *lines, rest = _LINE_END.split(self._pending + data)
        self._pending = rest[: MAX_LINE_BYTES + 1]
        self.skipped_bytes += len(rest) - len(self._pending)
        for line in filter(None, lines):
            self._read(line)
        runs, self._runs = self._runs, []
        if not self.layout:
            return []
        kept, is_sure = self.layout.kept, not self.layout.doubt
        blocks = ((lost, np.array(rows)[:, kept]) for lost, rows in runs)
        return [Run(lost, np.where(np.isfinite(x) & is_sure, x, np.nan)) for lost, x in blocks]

    def _read(self, line: bytes) -> None:
        row = parse_line(line)
        self._lines += not line.startswith(b"#")
        if row and self.layout and len(row) == self.layout.width:
            self._probes.clear()
            self._unchecked.append(row)
            self._take(self._lines, row)
            if len(self._unchecked) == CHECK_LINES:
                self._check(self.layout)
            return
        if self.layout or not row:
            self.skipped_bytes += len(line)
        if row:
            self._probe(row)

    def _probe(self, row: Row) -> None:
        probe = self._probes.setdefault(len(row), [])
        if probe and self._lines - probe[-1][0] > PROBE_LINES:
            probe.clear()  # garbage holds a number now and then
        probe.append((self._lines, row))
        if len(probe) % PROBE_LINES:
            return
        if self._columns and len(self._columns) != len(row):
            self.unnamed_width = len(row)
            probe.clear()
            return
        rows = [row for _, row in probe]
        if len(rows) < CHECK_LINES and not is_plain(np.array(rows)):
            return
        self._drop_runs()
        self.layout, self._losses = Layout(self._columns, len(row)), None
        self._probes, self._unchecked, self.unnamed_width = {}, rows, 0
        self._check(self.layout)
        self._good_line = probe[0][0] - 1
        for number, probed in probe:
            self._take(number, probed)

    def _check(self, layout: Layout) -> None:
        before = (layout.kept, layout.doubt)
        layout.check(np.array(self._unchecked), self.rate_hz)
        self._unchecked = []
        if (layout.kept, layout.doubt) != before:
            self._drop_runs()
        if (column := layout.clock) is None:
            self._losses = None
        elif self._losses and self._losses.column == column:
            self._losses.counter = layout.counters[column]
        else:
            self._losses = LossCounter(column, layout.counters[column])

    def _drop_runs(self) -> None:
        """What was read under another layout counts as lost."""
        self._dropped += sum(lost + len(rows) for lost, rows in self._runs)
        self._runs = []

    def _take(self, number: int, row: Row) -> None:
        bad_lines, self._good_line = number - self._good_line - 1, number
        counted = self._losses.process(bad_lines, row) if self._losses else [(bad_lines, row)]
        for lost, ready in counted:
            if lost or not self._runs:
                self._runs.append((lost + self._dropped, []))
                self._dropped = 0
            self._runs[-1][1].append(ready)
