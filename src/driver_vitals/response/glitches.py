"""Keeps a single wrong report of the vehicle from counting."""

from collections import deque
from math import inf
from statistics import median

VOTERS = 3  # the fewest among which one can be outvoted


class GlitchFilter:
    """The median of the last three reports. One that is close to it passes without that delay.

    Reports from before a silence of `memory_s` have no vote.
    """

    def __init__(self, tolerance: float, memory_s: float) -> None:
        self._tolerance, self._memory_s = tolerance, memory_s
        self._values: deque[float] = deque(maxlen=VOTERS)
        self._heard_s = -inf

    @property
    def is_sure(self) -> bool:
        """Whether there are enough reports to outvote one."""
        return len(self._values) == VOTERS

    def process(self, value: float, now_s: float) -> float:
        """What to believe after a finite report. Until it is sure, that is the largest."""
        if now_s - self._heard_s > self._memory_s:
            self._values.clear()
        self._heard_s = now_s
        self._values.append(value)
        voted = median(self._values) if self.is_sure else max(self._values, key=abs)
        return value if abs(value - voted) <= self._tolerance else voted
