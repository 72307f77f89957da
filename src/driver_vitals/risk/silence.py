"""The lost pulse: a silence in which a pulse would have been seen, with the driver still there."""

from math import inf

from driver_vitals.biosignals.events import Contact, SignalQuality
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.settings import RiskSettings

PAUSE_S = 3.5  # a shorter silence is no finding at all
CLEAR_SHARE = 0.6  # of the silence that counts as a lost pulse must have been free of noise
SETTLING_S = 1.5  # a movement this close to the last beat came first
AFTER_MOVEMENT_S = 12.0
IDLE_AFTER_MOVEMENT_S = 7.0  # the same, for a seated driver who does not steer
QUIET_PULSE_LEVEL = 0.35
_PROVING_BEATS = 8  # a pulse that was never followed cannot be lost
_PROVING_INTERVAL_S = 2.5


class Silence:
    def __init__(self, settings: RiskSettings) -> None:
        self._settings = settings
        self.heard_s = -inf  # the last beat that was beyond doubt
        self._followed = 0
        self._clear_s = 0.0
        self._disturbed_s = -inf
        self._disturbed_first = False
        self.finding: Finding | None = None

    def add(self, time_s: float) -> None:
        if self._followed < _PROVING_BEATS:
            self._followed = 1 + self._followed * (time_s - self.heard_s < _PROVING_INTERVAL_S)
        self.heard_s, self._clear_s = time_s, 0.0
        self._disturbed_first = time_s - self._disturbed_s < SETTLING_S

    def interrupt(self, now_s: float) -> None:
        self._disturbed_s, self._disturbed_first, self._clear_s = now_s, True, 0.0

    def forget(self) -> None:
        """Whoever sits here next must show a pulse first."""
        self._followed = 0

    def update(
        self, now_s: float, step_s: float, signal: SignalQuality, idle: bool
    ) -> Finding | None:
        """`idle` says that the vehicle knows the driver to be seated and not steering."""
        self.finding = self._judge(now_s, step_s, signal, idle)
        return self.finding

    def _judge(
        self, now_s: float, step_s: float, signal: SignalQuality, idle: bool
    ) -> Finding | None:
        silent_s = now_s - self.heard_s
        if now_s == self._disturbed_s:
            return None
        if not signal.pulse_visible or self._followed < _PROVING_BEATS:
            return None
        self._clear_s += step_s
        if silent_s < PAUSE_S or signal.pulse_level > QUIET_PULSE_LEVEL:
            return None
        if self._disturbed_first:
            needed_s = IDLE_AFTER_MOVEMENT_S if idle else AFTER_MOVEMENT_S
            if self._clear_s < needed_s or signal.contact != Contact.PRESENT:
                return None
            return _lost(silent_s, "the driver moved first, but still rests against the seat")
        needed_s = self._settings.pulse_lost_s
        if self._clear_s < CLEAR_SHARE * needed_s:
            return None
        if silent_s < needed_s:
            evidence = f"no beat for {silent_s:.1f} s"
            return Finding(Level.CAUTION, Cause.ODD_RHYTHM, evidence, Condition.UNKNOWN)
        return _lost(silent_s, "no movement came first")


def _lost(silent_s: float, circumstance: str) -> Finding:
    evidence = f"no beat for {silent_s:.1f} s, though one would be visible; {circumstance}"
    return Finding(Level.DANGER, Cause.PULSE_LOST, evidence, Condition.VENTRICULAR_FIBRILLATION)
