"""What the controls say of drowsiness: lapses of the steering, and the time since a break."""

from collections import deque
from math import inf, nan

from driver_vitals.controls.events import Activity, Driving, Reason

# A drowsy driver lets the vehicle drift, and then corrects at once. Alert ones, in the public
# recordings, end a still spell gently.
LAPSE_IDLE_S, LAPSE_CORRECTION_DEG = 3.0, 4.0
WINDOW_S = 300.0  # of steering, in which lapses are counted
ORDINARY_LAPSES, DROWSY_LAPSES = 2, 10  # in that window: where the sign starts, and is full
CRUISING_MPS = 11.0  # 40 km/h; slower, a still wheel and then a turn is a junction
LEAST_STEERED_S = 60.0
STALE_S = 5.0  # the controls' stage reports four times a second
_CORRECTION_S = 1.0  # a correction's size is known this long after it began


class SteeringSigns:
    """Runs on the time spent steering, so a queue or lane keeping neither adds nor forgets."""

    def __init__(self) -> None:
        self._latest: Driving | None = None
        self._age_s = inf
        self._steered_s = 0.0
        self._woke_s = -inf
        self._lapses_s: deque[float] = deque()

    def observe(self, driving: Driving) -> None:
        before, self._latest, self._age_s = self._latest, driving, 0.0
        if before is None or not 0 < (step_s := driving.time_s - before.time_s) < STALE_S:
            return
        if driving.activity is Activity.UNKNOWN or driving.speed_mps < CRUISING_MPS:
            return
        self._steered_s += step_s
        if driving.corrections > before.corrections and before.idle_s >= LAPSE_IDLE_S:
            self._woke_s = self._steered_s
        if (
            self._steered_s - self._woke_s <= _CORRECTION_S
            and abs(driving.correction_deg) >= LAPSE_CORRECTION_DEG
        ):
            self._woke_s = -inf
            self._lapses_s.append(self._steered_s)
        while self._lapses_s and self._lapses_s[0] < self._steered_s - WINDOW_S:
            self._lapses_s.popleft()

    def age(self, step_s: float) -> None:
        self._age_s += step_s

    @property
    def sign(self) -> float:
        """0 to 1. NaN without controls."""
        if self._age_s > STALE_S or self._steered_s < LEAST_STEERED_S:
            return nan
        share = (len(self._lapses_s) - ORDINARY_LAPSES) / (DROWSY_LAPSES - ORDINARY_LAPSES)
        return min(max(share, 0.0), 1.0)

    @property
    def is_at_rest(self) -> bool:
        return self._reason() is Reason.AT_REST

    @property
    def is_driven(self) -> bool:
        """Whether the controls show that the vehicle is under way."""
        return self._reason() in (Reason.NONE, Reason.LANE_KEEPING, Reason.STILL)

    def _reason(self) -> Reason:
        return self._latest.reason if self._latest and self._age_s <= STALE_S else Reason.STALE
