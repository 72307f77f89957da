"""The responder's state machine. It is not safety-certified.

    OFF <-> MONITORING -> WARNING -> DECELERATING <-> HOLDING

A monitor or a button moves it to the right; only a person moves it back to MONITORING or OFF.
A fault is shown beside any state and moves nothing. Every call is given the time, in seconds of
a clock that never steps back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from math import inf, isnan, nan

from driver_vitals.response.braking import Motion, next_demand
from driver_vitals.response.events import Fault, Response, State, Trigger, VehicleState
from driver_vitals.response.monitors import AlertWatch, Episode, words
from driver_vitals.response.settings import KMH_PER_MPS, PolicySettings
from driver_vitals.risk.events import Alert

STOP_STATES = (State.DECELERATING, State.HOLDING)
GRAVEST_FIRST = (
    Fault.NOT_SLOWING,
    Fault.NOT_CONFIRMED,
    Fault.NO_ALERTS,
    Fault.NO_VEHICLE,
    Fault.MONITOR_UNAVAILABLE,
    Fault.NO_CONTROLS,
    Fault.NO_PRESSURE,
    Fault.STORAGE,
    Fault.MANUAL_MODE,
)
LONGEST_STEP_S = 0.2  # after a stall the demand carries on from where it was
PRESSED_ACCELERATOR = 0.1
ASSUMED_SPEED_KMH = 60  # gives a stop with no vehicle its length


class Actuation(Enum):
    NO_VEHICLE = "no vehicle"
    OBSERVING = "observing"
    ACTUATING = "actuating"


@dataclass(frozen=True)
class Status:
    """A state and how it came about."""

    state: State
    trigger: Trigger = Trigger.NONE
    cause: str = ""


@dataclass(frozen=True)
class Reply:
    accepted: bool
    message: str


class Policy:
    """`on_transition` gets the old and the new status. `patience` stretches the watchdogs."""

    def __init__(
        self,
        settings: PolicySettings,
        coupling: Actuation = Actuation.ACTUATING,
        on_transition: Callable[[Status, Status], None] = lambda old, new: None,
        patience: float = 1.0,
    ) -> None:
        self.status = Status(State.MONITORING, cause="started")
        self._settings, self._braking = settings, settings.braking
        self._coupling, self._on_transition, self._patience = coupling, on_transition, patience
        self._alerts, self._external = AlertWatch(patience), Episode()
        self._motion = Motion(patience)
        self._outer_faults: dict[Fault, str] = {}
        self._entered_s = self._stepped_s = -inf
        self._demand_mps2 = 0.0

    def observe_alert(self, alert: Alert, now_s: float) -> None:
        if self._alerts.observe(alert, now_s):
            self._warn(Trigger.AUTOMATIC, f"danger: {words(alert.cause.name)}", now_s)

    def observe_estimator(self, now_s: float) -> None:
        self._alerts.observe_estimator(now_s)

    def observe_external(self, danger: bool, now_s: float) -> None:
        if not danger:
            self._external.end()
        elif self._external.report(now_s):
            self._warn(Trigger.EXTERNAL_MONITOR, "another monitor reports danger", now_s)

    def observe_vehicle(self, report: VehicleState, now_s: float) -> None:
        self._motion.observe(report, now_s)

    def observe_faults(self, faults: dict[Fault, str]) -> None:
        """The present faults of the adapter and the disk."""
        self._outer_faults = faults

    def press_driver_button(self, now_s: float) -> Reply:
        trigger, cause = Trigger.DRIVER_BUTTON, "the driver's button"
        waiting = self.status.state in (State.MONITORING, State.WARNING)
        if waiting and self._settings.driver_button_skips_warning:
            return self._enter(Status(State.DECELERATING, trigger, cause), now_s)
        return self._warn(trigger, cause, now_s)

    def press_passenger_button(self, now_s: float) -> Reply:
        return self._warn(Trigger.PASSENGER_BUTTON, "a passenger's button", now_s)

    def cancel(self, now_s: float) -> Reply:
        """End a warning, or a stop while the vehicle still moves."""
        if self.status.state is State.HOLDING:
            return Reply(False, "the vehicle is held; release it")
        if self.status.state < State.WARNING:
            return Reply(False, "there is nothing to cancel")
        return self._hand_back("cancelled", now_s)

    def release(self, now_s: float) -> Reply:
        """End the hold."""
        if self.status.state is not State.HOLDING:
            hint = "; cancel instead" if self.status.state >= State.WARNING else ""
            return Reply(False, f"the vehicle is not held{hint}")
        # A slumped driver's foot would send the vehicle off under the helper who releases it.
        if self._motion.accelerator(now_s) > PRESSED_ACCELERATOR:
            return Reply(False, "the accelerator is pressed")
        return self._hand_back("released", now_s)

    def switch(self, on: bool, now_s: float) -> Reply:
        """The main switch. It ends a warning, but never a stop."""
        if on == (self.status.state is not State.OFF):
            return Reply(True, f"already {'on' if on else 'off'}")
        if on:
            return self._enter(Status(State.MONITORING, cause="switched on"), now_s)
        if self.status.state in STOP_STATES:
            return Reply(False, "cancel or release the stop first")
        return self._enter(Status(State.OFF, cause="switched off"), now_s)

    def resume(self, status: Status, demand_mps2: float, now_s: float) -> None:
        """Take up a stop or a warning from before a restart. A warning starts again in full."""
        self._enter(status, now_s)
        if status.state in STOP_STATES:
            self._demand_mps2 = min(demand_mps2, self._braking.deceleration_mps2)

    def adopt_stop(self, now_s: float) -> None:
        """The vehicle still obeys a request from before a restart, which only a person may end."""
        if self.status.state not in STOP_STATES:
            status = Status(State.DECELERATING, cause="the vehicle still holds an earlier request")
            self.resume(status, self._braking.deceleration_mps2, now_s)

    def step(self, now_s: float) -> Response:
        """Let time pass, and return the present demands."""
        self._follow_time_and_speed(now_s)
        state, speed_mps = self.status.state, self._motion.speed_mps(now_s)
        stopping, alarmed = state in STOP_STATES, state >= State.WARNING
        if stopping:
            step_s = min(now_s - self._stepped_s, LONGEST_STEP_S * self._patience)
            easing_mps = speed_mps if state is State.DECELERATING else nan
            self._demand_mps2 = next_demand(self._braking, self._demand_mps2, easing_mps, step_s)
        self._stepped_s = now_s
        faults = self._faults(now_s)
        return Response(
            state,
            self.status.trigger,
            self.status.cause,
            fault=next(iter(faults), Fault.NONE),
            fault_detail="; ".join(faults.values()),
            countdown_s=self._countdown_s(now_s) if state is State.WARNING else nan,
            muted_s=max(self._alerts.episode.muted_s(now_s), self._external.muted_s(now_s)),
            deceleration_mps2=self._demand_mps2,
            speed_mps=speed_mps,
            actuating=self._coupling is Actuation.ACTUATING,
            advise_break=state is State.MONITORING and self._alerts.advises_break(now_s),
            driver_alarm=alarmed,
            passenger_notice=alarmed,
            hazard_lamps=stopping,
            horn=stopping,
            brake_lamps=stopping,
            ignore_accelerator=stopping,
        )

    def _follow_time_and_speed(self, now_s: float) -> None:
        state, trigger = self.status.state, self.status.trigger
        if state is State.WARNING and self._countdown_s(now_s) <= 0:
            self._enter(Status(State.DECELERATING, trigger, "the warning ran out"), now_s)
        elif state is State.DECELERATING and self._motion.is_at_rest(now_s):
            self._enter(Status(State.HOLDING, trigger, "the vehicle is at rest"), now_s)
        elif state is State.DECELERATING and self._imagined_stop_is_over(now_s):
            cause = f"no vehicle; a stop from {ASSUMED_SPEED_KMH} km/h would be over"
            self._enter(Status(State.HOLDING, trigger, cause), now_s)
        elif state is State.HOLDING and self._motion.is_rolling(now_s):
            self._enter(Status(State.DECELERATING, trigger, "the vehicle moves again"), now_s)

    def _countdown_s(self, now_s: float) -> float:
        return self._settings.warning_s - (now_s - self._entered_s)

    def _imagined_stop_is_over(self, now_s: float) -> bool:
        lost_kmh = (now_s - self._entered_s) * self._braking.deceleration_mps2 * KMH_PER_MPS
        return self._coupling is Actuation.NO_VEHICLE and lost_kmh >= ASSUMED_SPEED_KMH

    def _faults(self, now_s: float) -> dict[Fault, str]:
        state = self.status.state
        faults = {} if state is State.OFF else self._alerts.faults(now_s)
        if self._coupling is not Actuation.NO_VEHICLE and isnan(self._motion.speed_mps(now_s)):
            faults[Fault.NO_VEHICLE] = "the vehicle reports no speed"
        requested = self._coupling is Actuation.ACTUATING and state is State.DECELERATING
        if requested and self._motion.fails_to_slow(now_s):
            faults[Fault.NOT_SLOWING] = "a stop is requested, but the vehicle is not slowing"
        faults |= self._outer_faults
        # Once a stop is due, the reason why none will come matters most.
        order = (Fault.MANUAL_MODE, *GRAVEST_FIRST) if state >= State.WARNING else GRAVEST_FIRST
        return {fault: faults[fault] for fault in order if fault in faults}

    def _warn(self, trigger: Trigger, cause: str, now_s: float) -> Reply:
        if self.status.state is not State.MONITORING:
            return Reply(False, f"the responder is {words(self.status.state.name)}")
        return self._enter(Status(State.WARNING, trigger, cause), now_s)

    def _hand_back(self, cause: str, now_s: float) -> Reply:
        for episode in (self._alerts.episode, self._external):
            episode.mute(now_s, self._settings.mute_s)
        return self._enter(Status(State.MONITORING, cause=cause), now_s)

    def _enter(self, status: Status, now_s: float) -> Reply:
        """The one place where the state changes."""
        if status.state in STOP_STATES and self._coupling is not Actuation.ACTUATING:
            status = replace(status, cause=f"{status.cause} (observing: no stop is requested)")
        old, self.status = self.status, status
        self._entered_s = self._stepped_s = now_s
        self._motion.begin_stop()
        if status.state not in STOP_STATES:
            self._demand_mps2 = 0.0
        self._on_transition(old, status)
        return Reply(True, f"{words(status.state.name)}: {status.cause}")
