"""Whether a list of intervals still comes from a heart.

A strap that lies on a table goes on sending erratic intervals, very long or very short. A heart
reaches such a rate from an ordinary one, or else keeps it steadily.
"""

from math import isnan, nan

ORDINARY_S = (0.36, 1.5)  # 167 to 40 a minute
ORDINARY_RATIO, ORDINARY_BEATS = 1.4, 8  # so many in a row, each within this of the last: a heart
STEADY_RATIO, STEADY_BEATS = 1.1, 15  # the same for an extreme rate
TAKEN_OFF_S = 10.0  # after a longer gap the strap may be off the body
BELIEVED_S = 45.0  # extreme intervals count for this long after a heart was last recognised


class Worn:
    """A list is believed at its start."""

    def __init__(self) -> None:
        self._time_s = self._interval_s = self._heart_s = nan
        self._ordinary = self._steady = 0

    def process(self, time_s: float, interval_s: float) -> bool:
        """Take a beat, whose interval is NaN after a gap. False means that it is doubtful."""
        if time_s - self._time_s > TAKEN_OFF_S:
            self._heart_s = time_s - 2 * BELIEVED_S
        elif isnan(self._time_s):
            self._heart_s = time_s
        ratio = max(interval_s / self._interval_s, self._interval_s / interval_s)
        is_extreme = interval_s < ORDINARY_S[0] or interval_s > ORDINARY_S[1]
        self._ordinary = self._ordinary + 1 if ratio < ORDINARY_RATIO and not is_extreme else 0
        self._steady = self._steady + 1 if ratio < STEADY_RATIO else 0
        if self._ordinary >= ORDINARY_BEATS or self._steady >= STEADY_BEATS:
            self._heart_s = time_s
        self._time_s, self._interval_s = time_s, interval_s
        return not is_extreme or time_s - self._heart_s <= BELIEVED_S
