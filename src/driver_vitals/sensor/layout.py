"""Which column of a text stream is what: guessed from its first lines, then checked for good."""

from collections.abc import Sequence

import numpy as np

from driver_vitals.core.signals import MAX_RATE_HZ, SEAT_CHANNELS, Floats
from driver_vitals.sensor.counters import Counter, find_clock, find_counter, is_one_way

TIME_COLUMN, SKIPPED_COLUMN = "time", "skip"
CHECK_LINES = 250
# Not even breathing runs one way at one pace for this long.
HISTORY_S = 4.0


class Layout:
    """The roles of the columns in lines of one width. `named` gives them, or is empty."""

    def __init__(self, named: Sequence[str], width: int) -> None:
        self.width = width
        self.columns = tuple(named)
        self.doubt = ""  # why the samples must not be used
        self.counters: dict[int, Counter] = {}
        self._named = tuple(named)
        self._history = np.empty((0, width))

    @property
    def kept(self) -> list[int]:
        return [i for i, c in enumerate(self.columns) if c not in (TIME_COLUMN, SKIPPED_COLUMN)]

    @property
    def clock(self) -> int | None:
        """The column that counts the lost lines."""
        return next((i for i in self.counters if self.columns[i] == TIME_COLUMN), None)

    def check(self, rows: Floats, rate_hz: float = MAX_RATE_HZ) -> None:
        """Take the lines since the last check, and revise the roles."""
        length = max(2 * CHECK_LINES, round(HISTORY_S * rate_hz))
        self._history = np.concatenate([self._history, rows])[-length:]
        for column in range(self.width):
            lately, lasting = rows[:, column], self._history[:, column]
            counter = find_clock(lasting)
            # A new sawtooth would soon pass for a pulse, so it does not get the whole history.
            if not counter and (young := find_counter(lately)) and young.is_even:
                counter = young if _steps_back(lately, young) else None
            if counter:
                self.counters[column] = counter
            elif column in self.counters and not is_one_way(lasting[-2 * CHECK_LINES :]):
                del self.counters[column]
        if self._named:
            self._check_names()
        else:
            self._guess()

    def _check_names(self) -> None:
        wrong = [column for column in self.kept if column in self.counters]
        self.doubt = (
            f"column {wrong[0] + 1} is a counter or a clock, but channels calls it "
            f"{self.columns[wrong[0]]}; call it {TIME_COLUMN}"
            if wrong
            else ""
        )

    def _guess(self) -> None:
        signals = [column for column in range(self.width) if column not in self.counters]
        if len(signals) > len(SEAT_CHANNELS):
            # A constant may be a dead microphone, so it keeps its place while there is room.
            signals = [i for i in signals if (self._history[:, i] != self._history[0, i]).any()]
        self.doubt = ""
        if not signals:
            self.doubt = "every column is a counter, a clock or a constant: none is a signal"
        elif len(signals) > len(SEAT_CHANNELS):
            self.doubt = f"{len(signals)} columns look like signals; name them with channels"
        names = dict(zip(signals or [0], SEAT_CHANNELS, strict=False))
        clocks = sorted(self.counters, key=lambda i: (self.counters[i].slack_lines > 1, i))
        roles = dict.fromkeys(clocks[:1], TIME_COLUMN) | names
        self.columns = tuple(roles.get(column, SKIPPED_COLUMN) for column in range(self.width))


def _steps_back(values: Floats, counter: Counter) -> bool:
    return bool((values[1:] < values[:-1] if counter.step > 0 else values[1:] > values[:-1]).any())


def is_plain(rows: Floats) -> bool:
    """Whether so few lines tell each column's kind. A smooth signal starts like an uneven clock."""
    for values in rows.T:
        if is_one_way(values) and (values != values[0]).any():
            counter = find_counter(values)
            if not (counter and counter.is_even):
                return False
    return True
