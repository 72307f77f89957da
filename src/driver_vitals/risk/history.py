"""The last minutes of one measure, for the rules that compare a driver with their own past."""

from collections import deque
from itertools import islice
from math import isfinite, nan
from statistics import median

BIN_S = 5.0  # about one breath, whose swing a bin's median leaves out
LEAST_COVERAGE = 0.6  # of a span's bins; with fewer, its level is unknown


class History:
    """The median of a measure in each bin. Spans are counted back from the last closed bin."""

    def __init__(self, span_s: float) -> None:
        self._bins: deque[float] = deque(maxlen=round(span_s / BIN_S))  # the latest first
        self._span = round(span_s / BIN_S)
        self._open: list[float] = []
        self._index: int | None = None

    def add(self, value: float) -> None:
        if isfinite(value):
            self._open.append(value)

    def advance(self, time_s: float) -> bool:
        """Move on to `time_s`, and tell whether that closed a bin."""
        index, previous = int(time_s // BIN_S), self._index
        if index == previous:
            return False
        self._index = index
        if previous is None:
            return False
        self._bins.appendleft(median(self._open) if self._open else nan)
        self._bins.extendleft([nan] * min(index - previous - 1, self._span))
        self._open.clear()
        return True

    def clear(self) -> None:
        self._bins.clear()
        self._open.clear()

    def scale(self, factor: float, older_than_s: float) -> None:
        """Bring the older bins to another unit."""
        for age in range(round(older_than_s / BIN_S), len(self._bins)):
            self._bins[age] *= factor

    def values(self, span_s: float, ago_s: float = 0.0) -> list[float]:
        """The known bins of the span that ended `ago_s` ago, the latest first."""
        bins = islice(self._bins, round(ago_s / BIN_S), round((ago_s + span_s) / BIN_S))
        return list(filter(isfinite, bins))

    def level(
        self, span_s: float, ago_s: float = 0.0, share: float = 0.5, least_s: float | None = None
    ) -> float:
        """The value that `share` of a span lies under. NaN unless `least_s` of it are known."""
        values = sorted(self.values(span_s, ago_s))
        if len(values) * BIN_S < (LEAST_COVERAGE * span_s if least_s is None else least_s):
            return nan
        return quantile(values, share)


def quantile(ordered: list[float], share: float) -> float:
    """Of values in rising order, interpolated."""
    place = share * (len(ordered) - 1)
    below = int(place)
    above = min(below + 1, len(ordered) - 1)
    return ordered[below] + (place - below) * (ordered[above] - ordered[below])
