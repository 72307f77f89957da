"""When to search the last seconds for a pulse, over how long a stretch, and how sure to be.

A search costs as much as following a pulse for half a minute, so one that is followed well is
reviewed ever more seldom.
"""

from driver_vitals.biosignals.resampling import RATE_HZ

# In 2,900 searches of road vibration alone, the highest merit was 39, and 32 over the longest span.
_FIRST_LLR, _LATER_LLR, _LONG_SPAN_LLR, _RELOCK_LLR = 25.0, 44.0, 37.0, 45.0
_FIRST_TRUST = 0.8
_FIRST_S, _RETRY_S, _POSTPONED_LOCKED_S = 4.0, 0.75, 8.0
_START_S, _EARLY_S = 5.0, 10.0
_SPANS_S = (18.0, 10.0, 18.0, 5.5)  # short for a pulse that has just come, long for a faint one
_REVIEW_SPANS_S = (10.0, 5.0)
_FIRST_REVIEW_S, _LAST_REVIEW_S, _REVIEW_GROWTH = 4.0, 900.0, 5.0
_PATIENCE_S, _PATIENCE_GROWTH = 2.0, 1.3
_MOST_PATIENCE_S, _MOST_PATIENCE_LOST_S = 60.0, 4.0


class Schedule:
    """Times are in samples."""

    def __init__(self) -> None:
        self._due = _FIRST_S * RATE_HZ
        self._last = self._searches = 0
        self._review_s, self._patience_s = _FIRST_REVIEW_S, _PATIENCE_S

    def span(
        self, now: int, still: float, is_locked: bool, is_troubled: bool, is_lost: bool
    ) -> int:
        """The length of the stretch to search now, or 0. `still` samples have had no movement."""
        if now < self._due:
            most_s = _MOST_PATIENCE_LOST_S if is_lost else _MOST_PATIENCE_S
            if (
                not (is_troubled or is_lost)
                or now < self._last + min(self._patience_s, most_s) * RATE_HZ
            ):
                return 0
        if still < _FIRST_S * RATE_HZ:
            # A rough road may read as one movement after another, and must not bar every search.
            if now < self._due + (_POSTPONED_LOCKED_S if is_locked else _RETRY_S) * RATE_HZ:
                return 0
            still = now
        spans_s = _REVIEW_SPANS_S if is_locked else _SPANS_S
        is_routine = now >= self._due if is_locked else now <= _EARLY_S * RATE_HZ
        self._searches += not is_routine
        span_s = spans_s[0 if is_routine else self._searches % len(spans_s)]
        return int(min(now, still, span_s * RATE_HZ))

    @staticmethod
    def needed_merit(now: int, span: int, is_locked: bool, evidence: float) -> float:
        """The more often noise gets a try, the more it must show."""
        if is_locked:
            return _RELOCK_LLR
        if now <= _FIRST_S * RATE_HZ:  # a limping sequence can wait for the second try
            return max(_FIRST_LLR, _FIRST_TRUST * evidence)
        if now <= _START_S * RATE_HZ:
            return _FIRST_LLR
        return _LONG_SPAN_LLR if span >= max(_SPANS_S) * RATE_HZ else _LATER_LLR

    def searched(self, now: int, is_locked: bool, is_new: bool) -> None:
        self._last = now
        if is_new:
            self._review_s, self._patience_s = _FIRST_REVIEW_S, _PATIENCE_S
            self._due = now + self._review_s * RATE_HZ
        elif not is_locked:
            wait_s = (
                _RETRY_S if now <= _START_S * RATE_HZ else 1.0 if now < _EARLY_S * RATE_HZ else 2.0
            )
            self._due = now + wait_s * RATE_HZ
        elif now >= self._due:
            self._review_s = min(self._review_s * _REVIEW_GROWTH, _LAST_REVIEW_S)
            self._due = now + self._review_s * RATE_HZ
        else:
            self._patience_s = min(self._patience_s * _PATIENCE_GROWTH, _MOST_PATIENCE_S)

    def calm(self) -> None:
        """All is well, so the next trouble is news."""
        self._patience_s = _PATIENCE_S
