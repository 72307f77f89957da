"""Keeps the controls in step with the alerts in a fast simulation or replay."""

from collections import deque
from math import inf

from driver_vitals.controls.events import Driving

LONGEST_LEAD_S = 45.0  # a source runs no further ahead; a report beyond it is on another clock
LONGEST_WAIT_S = 1.0  # of real time, for the next alert


class InStep:
    """The pulse takes longer to judge, so a limp wheel would be seen before the collapse."""

    def __init__(self) -> None:
        self._waiting: deque[Driving] = deque()
        self._judged_s = self._heard_s = -inf

    def add_driving(self, report: Driving, wall_s: float) -> list[Driving]:
        """The reports that are due now."""
        self._waiting.append(report)
        is_ahead = 0 < report.time_s - self._judged_s <= LONGEST_LEAD_S
        return [] if is_ahead and wall_s - self._heard_s < LONGEST_WAIT_S else self._take(inf)

    def add_alert(self, time_s: float, wall_s: float) -> list[Driving]:
        """The reports that come before the alert of this time."""
        has_looped = time_s < self._judged_s
        self._judged_s, self._heard_s = time_s, wall_s
        return self._take(inf if has_looped else time_s)

    def _take(self, until_s: float) -> list[Driving]:
        due = []
        while self._waiting and not self._waiting[0].time_s > until_s:
            due.append(self._waiting.popleft())
        return due
