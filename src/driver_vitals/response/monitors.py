"""What the monitors say: their episodes, which a cancel mutes, and their silence."""

from math import inf, nan

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.response.events import Fault
from driver_vitals.risk.events import Alert, Level

# A heartbeat is overdue this long after its period, so that a loss shows within 1 s.
GRACE_S = 0.45
LONGEST_PERIOD_S = 1.0  # a list of beats is judged only once a second


def words(name: str) -> str:
    return name.lower().replace("_", " ")


class Episode:
    """One spell of danger, from its first report until the monitor sees the driver well."""

    def __init__(self) -> None:
        self._open = False
        self._muted_until_s = -inf

    def report(self, now_s: float) -> bool:
        """Note a report of danger, and return whether to act on it."""
        self._open = True
        return now_s >= self._muted_until_s

    def end(self) -> None:
        self._open, self._muted_until_s = False, -inf

    def mute(self, now_s: float, duration_s: float) -> None:
        # Cancelling another monitor's warning does not prolong this one's silence.
        if self._open and now_s >= self._muted_until_s:
            self._muted_until_s = now_s + duration_s

    def muted_s(self, now_s: float) -> float:
        return max(self._muted_until_s - now_s, 0.0)


class AlertWatch:
    """Follows the alert heartbeat."""

    def __init__(self, patience: float) -> None:
        self.episode = Episode()
        self._patience = patience
        self._latest = Alert(nan, Level.UNAVAILABLE)
        self._number: int | None = None  # of the open episode, while numbers can be compared
        self._period_s = TICK_S
        self._heard_s = -inf
        self._estimator_heard_s = inf  # a graph that never had an estimator misses none

    def observe(self, alert: Alert, now_s: float) -> bool:
        """Whether the alert calls for a warning."""
        step_s = alert.time_s - self._latest.time_s
        # After a restart or a loop the numbers say nothing: only a recovery ends the episode.
        if step_s < 0 or alert.episode < self._latest.episode:
            self._number = None
        self._period_s = step_s if TICK_S < step_s <= LONGEST_PERIOD_S else TICK_S
        self._latest, self._heard_s = alert, now_s
        if alert.level is Level.DANGER:
            if self._number not in (None, alert.episode):
                self.episode.end()
            self._number = alert.episode
            return self.episode.report(now_s)
        if alert.level is not Level.UNAVAILABLE:
            self.episode.end()
        return False

    def observe_estimator(self, now_s: float) -> None:
        self._estimator_heard_s = now_s

    def advises_break(self, now_s: float) -> bool:
        return self._latest.level >= Level.CAUTION and not self._is_overdue(self._heard_s, now_s)

    def faults(self, now_s: float) -> dict[Fault, str]:
        if self._is_overdue(self._heard_s, now_s):
            return {Fault.NO_ALERTS: "no alerts from the sensor's chain"}
        faults = {}
        if self._latest.level is Level.UNAVAILABLE:
            cause = words(self._latest.cause.name)
            faults[Fault.MONITOR_UNAVAILABLE] = f"the driver cannot be judged ({cause})"
        if self._is_overdue(self._estimator_heard_s, now_s):
            faults[Fault.NO_PRESSURE] = "the pressure estimator is silent"
        return faults

    def _is_overdue(self, heard_s: float, now_s: float) -> bool:
        return now_s - heard_s > (self._period_s + GRACE_S) * self._patience
