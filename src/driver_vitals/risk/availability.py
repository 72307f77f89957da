"""Whether the driver can be judged at all, and if not, why."""

from math import inf

from driver_vitals.biosignals.events import Contact, SignalQuality
from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    AVAILABLE_AFTER_S,
    GRACE_S,
    PROBATION_S,
    RETURN_S,
    START_UP_S,
    STRAY_S,
    UNHEARD_S,
)

UNAVAILABLE = {
    cause: Finding(Level.UNAVAILABLE, cause, evidence)
    for cause, evidence in {
        Cause.WARMING_UP: "the pulse is still being learned",
        Cause.SIGNAL_LOST: "no data arrives",
        Cause.NO_CONTACT: "the driver's back is off the seat",
        Cause.TOO_MUCH_VIBRATION: "vibration would hide the pulse",
        Cause.MOVEMENT: "the driver is moving",
        Cause.NO_PULSE_FOUND: "no pulse is found, and nothing shows that it has stopped",
        Cause.FOREIGN_RHYTHM: "a rhythm is heard, but it may not be the driver's heart",
        Cause.SEAT_EMPTY: "the vehicle reports an empty seat",
    }.items()
}
_AT_ONCE = (Cause.SIGNAL_LOST, Cause.SEAT_EMPTY, Cause.NO_CONTACT, Cause.WARMING_UP)


class Availability:
    def __init__(self) -> None:
        self.on_probation = False
        self._searched_s = self._probation_s = 0.0
        self._good_s = self._bad_s = -inf
        self._lost_s: float | None = None  # the end of the silence, until the pulse is surely back
        self._is_explained = True  # by a gap in the data, or by the start
        self._finding: Finding | None = UNAVAILABLE[Cause.WARMING_UP]

    def process(
        self, now_s: float, step_s: float, signal: SignalQuality, silent_s: float, seat_empty: bool
    ) -> Finding | None:
        self._time_search(step_s, signal, silent_s, seat_empty)
        self._watch_return(now_s, signal, silent_s)
        cause = Cause.SEAT_EMPTY if seat_empty else self._obstacle(signal, silent_s)
        if cause is None:
            self._good_s = now_s
            if now_s - self._bad_s >= AVAILABLE_AFTER_S and self._lost_s is None:
                self._finding = None
            return self._finding
        self._bad_s = now_s
        is_lasting = now_s - self._good_s > GRACE_S or silent_s > UNHEARD_S
        if is_lasting or cause in _AT_ONCE:
            self._finding = UNAVAILABLE[cause]
        return self._finding

    def _watch_return(self, now_s: float, signal: SignalQuality, silent_s: float) -> None:
        """A few beats after a silence that nothing explains may be those of any other sound."""
        if signal.missing or signal.beats_only or silent_s == inf:
            self._lost_s, self._is_explained = None, True
        elif silent_s < STRAY_S:
            self._is_explained = False
            if self._lost_s is not None and now_s - silent_s - self._lost_s >= RETURN_S:
                self._lost_s = None
        elif not self._is_explained and (silent_s > UNHEARD_S or self._lost_s is not None):
            self._lost_s = now_s

    def _time_search(
        self, step_s: float, signal: SignalQuality, silent_s: float, seat_empty: bool
    ) -> None:
        if signal.locked:
            self._probation_s -= step_s * (silent_s < UNHEARD_S)
        else:
            is_fresh = signal.movement or signal.missing or seat_empty
            self._searched_s = 0.0 if is_fresh else self._searched_s + step_s
            self._probation_s = min(self._searched_s, PROBATION_S) * (self._searched_s > START_UP_S)
        self.on_probation = self._probation_s > 0

    def _obstacle(self, signal: SignalQuality, silent_s: float) -> Cause | None:
        if signal.missing:
            return Cause.SIGNAL_LOST
        if signal.beats_only:
            return None
        if signal.contact == Contact.ABSENT:
            return Cause.NO_CONTACT
        if not signal.locked and signal.pulse_level >= 1:
            return Cause.FOREIGN_RHYTHM
        if not signal.locked or silent_s == inf or self.on_probation:
            return Cause.WARMING_UP if self._searched_s <= START_UP_S else Cause.NO_PULSE_FOUND
        if signal.movement:
            return Cause.MOVEMENT
        if not signal.pulse_visible:
            return Cause.TOO_MUCH_VIBRATION
        return Cause.NO_PULSE_FOUND if silent_s > UNHEARD_S else None
