"""Tells a column that counts (a clock or a sample counter) from one that measures."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.sensor.protocols import MAX_COUNTED_LOSS

STEP_TOLERANCE = 0.02  # steps that differ by less than this share are equal
_JITTER = 0.25  # of a step; a clock that keeps within it still shows each lost line
_PACE_TOLERANCE = 0.35  # share by which an uneven clock's pace varies from stretch to stretch
_WRAP_STEPS = 3  # an uneven clock that goes back by more has wrapped, or lost a digit
_LEAST_SLACK_LINES = 20.0  # a board that was busy stamps this many lines late, and catches up
_CONFIRMING_LINES = 2

Row = list[float]


@dataclass(frozen=True)
class Counter:
    step: float  # for each line; negative if it counts down
    is_even: bool  # nearly all steps are equal, which no signal's are for long
    slack_lines: float  # a jump by more is a loss
    period_lines: float = math.inf  # after which it wraps


def is_one_way(values: Floats) -> bool:
    """Whether the values never turn round, but for wraps and garbled lines."""
    steps = _steps(values)[0]
    forward, back = steps[steps > 0], steps < 0
    if not back.any():
        return True
    usual = float(np.median(forward))
    # A wrap is one step. A signal turns by several, or by small ones.
    turns = back & np.append(False, back[:-1])
    if not _is_even(steps, usual):
        if back.sum() > 1 + 0.25 * len(forward):
            return False
        turns |= back & (steps > -_WRAP_STEPS * usual)
    return bool(turns.sum() <= 0.03 * len(forward))


def find_counter(values: Floats) -> Counter | None:
    """How the column counts, or None if it does not run one way at a lasting pace."""
    steps, sign = _steps(values)
    forward, wraps = np.sort(steps[steps > 0]), -steps[steps < 0]
    if len(forward) < 3 or not is_one_way(values):
        return None
    usual = float(np.median(forward))
    is_even, onward = _is_even(steps, usual), steps[steps >= 0]
    # The few largest steps are gaps, or the way back from a lost digit.
    rare = min(2 + len(wraps) + len(steps) // 100, len(forward) // 4)
    largest = float(forward[-1 - rare])
    ordinary = onward[onward <= 2 * largest]
    if not is_even and not _keeps_pace(ordinary, len(forward)):
        return None
    if not _shows_each_loss(onward / usual):
        step = float(ordinary.mean())
        return Counter(sign * step, is_even, max(_LEAST_SLACK_LINES, 4 * largest / step))
    step = float(onward[np.abs(onward / usual - 1) <= _JITTER].mean())
    sizes, counts = np.unique(wraps, return_counts=True)
    is_wrap = len(wraps) > 1 and counts.max() > len(wraps) / 2
    period_lines = float(sizes[counts.argmax()]) / step + 1 if is_wrap else math.inf
    return Counter(sign * step, is_even, 0.5, period_lines)


def find_clock(values: Floats) -> Counter | None:
    """As `find_counter`, and over seconds also a clock whose jitter exceeds its step."""
    if counter := find_counter(values):
        return counter
    stride = len(values) // 100
    if stride < 4 or not (coarse := find_counter(values[::stride])):
        return None
    # A slow sawtooth that is rough in between is a pulse.
    steps = _steps(values[::stride])[0]
    return Counter(coarse.step / stride, False, math.inf) if (steps < 0).sum() <= 1 else None


def _steps(values: Floats) -> tuple[Floats, int]:
    """The steps, turned so that most of them rise, and the sign that did it."""
    steps = np.diff(values[np.abs(values) < 1e100])
    sign = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    return sign * steps, sign


def _is_even(steps: Floats, usual: float) -> bool:
    return bool(np.mean(np.abs(steps[steps >= 0] - usual) <= STEP_TOLERANCE * usual) >= 0.9)


def _keeps_pace(steps: Floats, moves: int) -> bool:
    parts = min(max(moves // 16, 3), 32)
    paces = steps[: len(steps) // parts * parts].reshape(parts, -1).sum(axis=1)
    usual = np.median(paces)
    return bool(np.mean(np.abs(paces - usual) < _PACE_TOLERANCE * usual) >= 0.8)


def _shows_each_loss(steps: Floats) -> bool:
    """Whether every long step, in units of the usual one, stands for lost lines."""
    if np.mean(steps < 1 - _JITTER) > 0.004:
        return False
    long = np.flatnonzero(steps > 1 + _JITTER)
    if len(long) <= max(2, 0.03 * len(steps)):
        return True
    # Milliseconds at 800 Hz step 1, 1, 1, 2: in a pattern, whereas losses come at random.
    spacings = np.diff(long)
    return bool(len(long) < 0.3 * len(steps) and spacings.std() > 0.6 * spacings.mean())


class LossCounter:
    """Counts the lines lost before each row. It believes a jump only if the next rows follow it."""

    def __init__(self, column: int, counter: Counter) -> None:
        self.column, self.counter = column, counter
        self._pending: list[tuple[int, Row]] = []
        self._trusted = math.nan  # the last value that was believed
        self._since = 0  # lines after it

    def process(self, bad_lines: int, row: Row) -> list[tuple[int, Row]]:
        """`bad_lines` came just before `row`. They are the best count where the clock fails."""
        self._pending.append((bad_lines, row))
        ready = []
        while self._pending and (lost := self._lost_before_first()) is not None:
            ready.append((lost, self._pending.pop(0)[1]))
        return ready

    def _lost_before_first(self) -> int | None:
        (bad_lines, row), *later = self._pending
        value, slack = row[self.column], self.counter.slack_lines
        skipped = self._lines_between(self._trusted, value) - self._since
        if -slack <= skipped <= bad_lines + slack:
            lost = max(0, round(skipped)) if slack < 1 and math.isfinite(skipped) else bad_lines
        elif math.isfinite(self._trusted) and len(later) < _CONFIRMING_LINES:
            return None
        elif self._leads_to(value, later) and not self._returns(bad_lines, later):
            # A step back is a wrap or a restart.
            lost = round(skipped) if 0 < skipped < MAX_COUNTED_LOSS else bad_lines
        else:
            self._since += bad_lines + 1
            return bad_lines
        self._trusted, self._since = value, 0
        return lost

    def _returns(self, bad_lines: int, later: list[tuple[int, Row]]) -> bool:
        """Whether a later row lies where it would if the first were merely garbled."""
        lines = self._since + bad_lines
        for more_bad_lines, row in later:
            lines += 1 + more_bad_lines
            skipped = self._lines_between(self._trusted, row[self.column])
            if abs(skipped - lines) <= self.counter.slack_lines:
                return True
        return False

    def _leads_to(self, value: float, later: list[tuple[int, Row]]) -> bool:
        slack = self.counter.slack_lines
        for bad_lines, row in later:
            if not -slack <= self._lines_between(value, row[self.column]) <= bad_lines + slack:
                return False
            value = row[self.column]
        return True

    def _lines_between(self, earlier: float, later: float) -> float:
        lines, period = (later - earlier) / self.counter.step - 1, self.counter.period_lines
        if math.isinf(period) or not abs(lines) <= period:
            return lines
        # A repeated line has not gone round once.
        return lines if round(lines) == -1 else (lines + 0.5) % period - 0.5
