"""When to search the last seconds for a pulse, over how long a stretch, and how sure to be.

A search costs as much as following a pulse for half a minute, so one that is followed well is
reviewed ever more seldom.
"""

import math

from driver_vitals.biosignals.detectors.vibration.tuning import (
    EAGER_S,
    EARLY_S,
    FIRST_MERIT,
    FIRST_REVIEW_S,
    FIRST_SEARCH_S,
    FIRST_TRUST,
    LAST_REVIEW_S,
    LATER_MERIT,
    LONG_SPAN_MERIT,
    MOST_PATIENCE_LOST_S,
    MOST_PATIENCE_S,
    NEWS_S,
    PATIENCE_GROWTH,
    PATIENCE_S,
    POSTPONED_S,
    RELOCK_MERIT,
    RETRY_S,
    REVIEW_GROWTH,
    REVIEW_SPANS_S,
    SEARCH_STEP_S,
    SEARCH_STEP_SHARE,
    SPANS_S,
    START_S,
)
from driver_vitals.biosignals.resampling import RATE_HZ


class Schedule:
    """Times are in samples."""

    def __init__(self) -> None:
        self._due = FIRST_SEARCH_S * RATE_HZ
        self._last = self._searches = 0
        self._since = 0.0  # when the last pulse was heard or the driver moved
        self._moved = -math.inf
        self._review_s, self._patience_s = FIRST_REVIEW_S, PATIENCE_S

    def span(
        self,
        now: int,
        still: float,
        is_locked: bool,
        is_troubled: bool,
        is_lost: bool,
        is_faint: bool = False,
    ) -> int:
        """The length of the stretch to search now, or 0. `still` samples have had no movement."""
        moved = now - still
        if is_locked and not (is_lost and is_faint):
            self._since = now
        elif is_locked or moved - self._moved > NEWS_S * RATE_HZ:
            self._since = max(self._since, moved)
        self._moved = moved
        if not is_locked and still < FIRST_SEARCH_S * RATE_HZ:  # somebody may have sat down
            self._due = min(self._due, now + self._step_s(now) * RATE_HZ)
        if now < self._due:
            most_s = max(MOST_PATIENCE_LOST_S, self._step_s(now)) if is_lost else MOST_PATIENCE_S
            if (
                not (is_troubled or is_lost)
                or now < self._last + min(self._patience_s, most_s) * RATE_HZ
            ):
                return 0
        if still < FIRST_SEARCH_S * RATE_HZ:
            # A rough road may read as one movement after another, and must not bar every search.
            if now < self._due + (POSTPONED_S if is_locked else RETRY_S) * RATE_HZ:
                return 0
            still = now
        spans_s = REVIEW_SPANS_S if is_locked and not is_faint else SPANS_S
        is_routine = now >= self._due if is_locked else now <= EARLY_S * RATE_HZ
        self._searches += not is_routine
        span_s = spans_s[0 if is_routine else self._searches % len(spans_s)]
        return int(min(now, still, span_s * RATE_HZ))

    @staticmethod
    def needed_merit(now: int, span: int, is_locked: bool, evidence: float) -> float:
        """The more often noise gets a try, the more it must show."""
        if is_locked:
            return RELOCK_MERIT
        if now <= FIRST_SEARCH_S * RATE_HZ:  # a limping sequence can wait for the second try
            return max(FIRST_MERIT, FIRST_TRUST * evidence)
        if now <= START_S * RATE_HZ:
            return FIRST_MERIT
        return LONG_SPAN_MERIT if span >= max(SPANS_S) * RATE_HZ else LATER_MERIT

    def searched(self, now: int, is_locked: bool, is_new: bool) -> None:
        self._last = now
        if is_new:
            self._review_s, self._patience_s = FIRST_REVIEW_S, PATIENCE_S
            self._due = now + self._review_s * RATE_HZ
        elif not is_locked:
            wait_s = self._step_s(now)
            if now < EARLY_S * RATE_HZ:
                wait_s = RETRY_S if now <= START_S * RATE_HZ else 1.0
            self._due = now + wait_s * RATE_HZ
        elif now >= self._due:
            self._review_s = min(self._review_s * REVIEW_GROWTH, LAST_REVIEW_S)
            self._due = now + self._review_s * RATE_HZ
        else:
            self._patience_s = min(self._patience_s * PATIENCE_GROWTH, MOST_PATIENCE_S)

    def calm(self) -> None:
        """All is well, so the next trouble is news."""
        self._patience_s = PATIENCE_S

    def _step_s(self, now: int) -> float:
        step_s = SEARCH_STEP_SHARE * ((now - self._since) / RATE_HZ - EAGER_S)
        return min(max(step_s, SEARCH_STEP_S[0]), SEARCH_STEP_S[1])
