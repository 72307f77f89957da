"""What fusion needs only live: devices with clocks of their own, and data that come late."""

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from math import inf, isnan, nan

from driver_vitals.biosignals.sources.events import SEAT, STRAP
from driver_vitals.biosignals.sources.strap import UNHEARD_S

PERIOD_S = 0.1  # how often `Pace.until_s` is asked while nothing arrives
# Both are short of the responder's watchdog, so that one dead source is no dead monitor.
STALLED_S = 0.5  # a seat that has sent nothing for this long no longer sets the pace
MAX_WAIT_S = 0.2
CLAIM_S = 3.0  # a name stays its publisher's for this long
RESTART_S = 1.0  # an offset that moves further means that a stream has started anew
DRIFT_STEP = 0.02  # a message; stamps jitter by milliseconds, and crystals drift far more slowly


class DeviceClocks:
    """An origin is the stamp at which a stream's own time was zero."""

    def __init__(self) -> None:
        self.origin_s = nan  # the drive's: the seat's, or else the first device's
        self._offsets_s: dict[Hashable, float] = {}

    def follow(self, origin_s: float) -> None:
        self.origin_s = origin_s

    def offset_s(self, device: Hashable, origin_s: float) -> float:
        """What to add to the device's time to get the drive's."""
        if isnan(self.origin_s):
            self.origin_s = origin_s
        offset_s, known_s = origin_s - self.origin_s, self._offsets_s.get(device, inf)
        if abs(offset_s - known_s) < RESTART_S:
            offset_s = known_s + DRIFT_STEP * (offset_s - known_s)
        self._offsets_s[device] = offset_s
        return offset_s


class Pace:
    """Says how far the ticks may be judged. `now_s` is a steady time.

    The seat sets the pace, or else whichever source is furthest. Streams on the drive's own clock,
    from a simulator or a replay, are waited for briefly, so that any speed gives the same result.
    """

    def __init__(self) -> None:
        self._heard: dict[str, tuple[Hashable, float, bool]] = {}
        self._targets: deque[tuple[float, float]] = deque()
        self._overdue_s = -inf

    def admit(self, stream: Hashable, names: Sequence[str], is_shared: bool, now_s: float) -> bool:
        """Note an arrival. False means that another stream is sending one of these sources."""
        for name in names:
            owner, heard_s, _ = self._heard.get(name, (stream, now_s, False))
            if owner != stream and now_s - heard_s < CLAIM_S:
                return False
        self._heard.update(dict.fromkeys(names, (stream, now_s, is_shared)))
        return True

    def until_s(self, reached_s: Mapping[str, float], now_s: float) -> float:
        ages_s = {name: now_s - self._heard[name][1] for name in reached_s if name in self._heard}
        if ages_s.get(SEAT, inf) < STALLED_S:
            target_s = reached_s[SEAT]
        else:
            # A strap speaks once a second, and the alert must go out more often.
            strap_s = reached_s.get(STRAP, -inf) + min(ages_s.get(STRAP, 0.0), UNHEARD_S)
            is_streaming = any(age_s < STALLED_S for x, age_s in ages_s.items() if x != STRAP)
            streamed_s = max([x for name, x in reached_s.items() if name != STRAP], default=-inf)
            target_s = streamed_s if is_streaming else max(streamed_s, strap_s)
        if self._targets and target_s < self._targets[-1][1] - RESTART_S:
            self._targets.clear()
            self._overdue_s = -inf
        self._targets.append((now_s, target_s))
        while now_s - self._targets[0][0] >= MAX_WAIT_S:
            self._overdue_s = self._targets.popleft()[1]
        awaited_s = [
            reached_s[name]
            for name, age_s in ages_s.items()
            if self._heard[name][2] and age_s < (UNHEARD_S if name == STRAP else STALLED_S)
        ]
        return min(target_s, max(min(awaited_s, default=inf), self._overdue_s))
