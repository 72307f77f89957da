"""The responder and the simulated vehicle on data time, with nobody to cancel."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, takewhile
from math import inf
from typing import NamedTuple

from driver_vitals.controls.events import Controls, Driving
from driver_vitals.controls.monitor import ControlsMonitor
from driver_vitals.response.events import Check, Response, State, VehicleState
from driver_vitals.response.policy import Policy, Status
from driver_vitals.response.settings import PolicySettings
from driver_vitals.response.vehicle import STEP_S, Vehicle, VehicleSettings
from driver_vitals.risk.events import Alert, Level

STEPS_A_SECOND = 20  # as the live responder with a vehicle


class Change(NamedTuple):
    """A row of response.csv, and what the responder published at that moment."""

    time_s: float
    state: str  # monitoring, checking, warning, decelerating or holding
    cause: str
    response: Response
    check: Check


class OfflineResponder:
    """The live state machine on a recording. Nobody presses a button; only the controls answer.

    Give `process` every alert in order, then call `finish`. `controls` are on the alerts' clock
    and are read as far as needed. The result is `changes`, and `driving` if it is to be kept.
    The stop is that of the simulated vehicle, and it is never released.
    """

    def __init__(
        self,
        controls: Iterable[Controls] = (),
        settings: PolicySettings | None = None,
        keep_driving: bool = False,
    ) -> None:
        started = Response(State.MONITORING, cause="started")
        self.changes = [Change(0.0, "monitoring", started.cause, started, Check())]
        self.driving: list[Driving] = []
        self._keep_driving = keep_driving
        monitor = ControlsMonitor()
        self._reports = (report for sample in controls for report in monitor.process(sample))
        self._report = next(self._reports, None)
        self._entered: list[Status] = []
        self._policy = Policy(
            settings or PolicySettings(), on_transition=lambda _, new: self._entered.append(new)
        )
        self._vehicle = Vehicle(VehicleSettings())
        self._now_s, self._step_due_s = 0.0, inf

    def process(self, alert: Alert) -> None:
        self._reach(alert.time_s)
        self._policy.observe_alert(alert, self._now_s)
        self._react()

    def observe_steering(self, active: bool) -> None:
        """The `steering_active` switch, as it stood at the last alert."""
        self._policy.observe_steering(active, self._now_s)

    def finish(self, end_s: float) -> None:
        self._reach(end_s)

    def _reach(self, time_s: float) -> None:
        """Play the reports of the controls and the responder's own steps up to this time."""
        while True:
            report = self._report
            if report and report.time_s <= min(time_s, self._step_due_s):
                self._report = next(self._reports, None)
                if report.time_s < 0:
                    continue  # the log began before the drive
                self._now_s = max(self._now_s, report.time_s)
                self._policy.observe_driving(report, self._now_s)
                if self._keep_driving:
                    self.driving.append(report)
                self._react()
            elif self._step_due_s <= time_s:
                self._now_s = self._step_due_s
                self._step(self._vehicle.advance(1 / STEPS_A_SECOND))
            else:
                self._now_s = max(self._now_s, time_s)
                return

    def _react(self) -> None:
        self._policy.advance(self._now_s)
        if self._entered:
            self._step(self._vehicle.advance(0.0))

    def _step(self, report: VehicleState) -> None:
        policy, now_s = self._policy, self._now_s
        policy.observe_vehicle(report, now_s)
        response = policy.step(now_s)
        self._vehicle.obey(response)
        for status in self._entered:
            shown = replace(
                response, state=status.state, trigger=status.trigger, cause=status.cause
            )
            check = status.check or policy.check(now_s)
            self.changes.append(Change(now_s, status.name, status.cause, shown, check))
        self._entered.clear()
        # Between countdowns nothing happens without an input, so a long drive costs no steps.
        is_busy = policy.status.is_checking or response.state in (State.WARNING, State.DECELERATING)
        self._step_due_s = (round(now_s * STEPS_A_SECOND) + 1) / STEPS_A_SECOND if is_busy else inf


def play_stop(
    danger: Alert, settings: PolicySettings, vehicle_settings: VehicleSettings
) -> Iterator[tuple[float, Response, VehicleState]]:
    """Each step from an alert of danger until the vehicle is held."""
    policy, vehicle = Policy(settings), Vehicle(vehicle_settings)
    for step in count():
        now_s, report = step * STEP_S, vehicle.advance(STEP_S if step else 0.0)
        policy.observe_alert(danger, now_s)
        policy.observe_vehicle(report, now_s)
        response = policy.step(now_s)
        vehicle.obey(response)
        yield danger.time_s + now_s, response, report
        if response.state in (State.MONITORING, State.HOLDING):
            return


def rehearse(alerts: Iterable[Alert], end_s: float) -> list[tuple[float, Response]]:
    """The time and the response of each change of state in a drive, at the default settings.

    Only the first danger counts, since nobody releases the stop; so `alerts` may be changes only.
    `OfflineResponder` also plays the checks.
    """
    changes = [(0.0, Response(State.MONITORING, cause="started"))]
    if danger := next((alert for alert in alerts if alert.level is Level.DANGER), None):
        steps = play_stop(danger, PolicySettings(), VehicleSettings())
        for time_s, response, _ in takewhile(lambda step: step[0] <= end_s, steps):
            if response.state is not changes[-1][1].state:
                changes.append((time_s, response))
    return changes
