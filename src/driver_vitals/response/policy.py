"""The responder's state machine. It is not safety-certified.

    OFF <-> MONITORING <-> checking -> WARNING -> DECELERATING <-> HOLDING

A monitor or a button moves it to the right; from the warning on, only a person moves it back.
Sure evidence skips the check, which is MONITORING to the outside and shows in `Policy.check`.
A fault is shown beside any state and moves nothing. Every call is given the time, in seconds of
a clock that never steps back.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf, isnan, nan

from driver_vitals.controls.events import Driving
from driver_vitals.response.braking import Motion, next_demand
from driver_vitals.response.driver import DriverWatch
from driver_vitals.response.events import (
    Check,
    Fault,
    Outcome,
    Response,
    State,
    Trigger,
    VehicleState,
)
from driver_vitals.response.ladder import Concern, Ladder
from driver_vitals.response.monitors import AlertWatch, Episode, words
from driver_vitals.response.settings import KMH_PER_MPS, PolicySettings
from driver_vitals.response.status import STOP_STATES, Actuation, Reply, Status
from driver_vitals.risk.events import Alert

__all__ = ["STOP_STATES", "Actuation", "Policy", "Reply", "Status"]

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
ASKED_TRIGGERS = (Trigger.UNANSWERED_CHECK, Trigger.LIMP_WHEEL)
# The graver the state, the more acts it takes to leave it: braking throws a limp body about.
ANSWERING_ACTS, RESUMING_ACTS, OVERRIDING_ACTS = 1, 2, 3
OVERRIDING_S = 6.0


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
        self._driver = DriverWatch(patience)
        self._ladder = Ladder(settings, self._driver, patience)
        self._concern: Concern | None = None  # of the latest check
        self._check = Check()
        self._outer_faults: dict[Fault, str] = {}
        self._entered_s = self._stepped_s = -inf
        self._demand_mps2 = 0.0

    def observe_alert(self, alert: Alert, now_s: float) -> None:
        self._ladder.observe(alert, now_s)
        if self._alerts.observe(alert, now_s):
            self._warn(Trigger.AUTOMATIC, f"danger: {words(alert.cause.name)}", now_s)

    def observe_driving(self, driving: Driving, now_s: float) -> None:
        self._driver.observe(driving, now_s)

    def observe_steering(self, active: bool, now_s: float) -> None:
        """The `steering_active` switch."""
        self._driver.observe_steering(active, now_s)

    def observe_estimator(self, now_s: float) -> None:
        self._alerts.observe_estimator(now_s)

    def observe_external(self, danger: bool, now_s: float) -> None:
        if not danger:
            self._external.end()
        elif self._external.report(now_s):
            self._warn(Trigger.EXTERNAL_MONITOR, "another monitor reports danger", now_s)

    def observe_vehicle(self, report: VehicleState, now_s: float) -> None:
        self._motion.observe(report, now_s)
        self._driver.observe_accelerator(report.accelerator, now_s)

    def observe_faults(self, faults: dict[Fault, str]) -> None:
        """The present faults of the adapter and the disk."""
        self._outer_faults = faults

    def excuse_slowing(self) -> None:
        """The vehicle drives to a safe place before it stops. Call it each step while it does."""
        self._motion.begin_stop()

    def press_driver_button(self, now_s: float) -> Reply:
        trigger, cause = Trigger.DRIVER_BUTTON, "the driver's button"
        waiting = self.status.state in (State.MONITORING, State.WARNING)
        if waiting and self._settings.driver_button_skips_warning:
            return self._enter(Status(State.DECELERATING, trigger, cause), now_s)
        return self._warn(trigger, cause, now_s)

    def press_passenger_button(self, now_s: float) -> Reply:
        return self._warn(Trigger.PASSENGER_BUTTON, "a passenger's button", now_s)

    def answer_check(self, now_s: float) -> Reply:
        """A touch. It ends a check and nothing else, so a stray one cannot end a stop."""
        if not self.status.is_checking:
            return Reply(False, "there is no check to answer")
        return self._answer(Outcome.TOUCH, "answered by a touch", now_s)

    def cancel(self, now_s: float) -> Reply:
        """Answer a check, or end a warning, or a stop while the vehicle still moves."""
        if self.status.is_checking:
            return self._answer(Outcome.BUTTON, "answered by the button", now_s)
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

    def check(self, now_s: float) -> Check:
        """The present question to the driver, or the last one."""
        if not self._check.active:
            return self._check
        left_s = self._check.countdown_s - (now_s - self._entered_s)
        return replace(self._check, countdown_s=max(left_s, 0.0))

    def advance(self, now_s: float) -> None:
        """Make the transitions that are due. `step` does so too."""
        self._follow_driver(now_s)
        self._follow_time_and_speed(now_s)

    def step(self, now_s: float) -> Response:
        """Let time pass, and return the present demands."""
        self.advance(now_s)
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

    def _follow_driver(self, now_s: float) -> None:
        status = self.status
        if status.is_checking and self._concern:
            self._follow_check(self._concern, now_s)
        elif status.state is State.MONITORING:
            if concern := self._ladder.concern(now_s):
                self._ask(concern, now_s)
        elif status.state is State.WARNING and status.trigger in ASKED_TRIGGERS:
            if self._driver.acts_since(self._entered_s) >= RESUMING_ACTS:
                self._hand_back("the driver drives again", now_s)
        elif status.state is State.DECELERATING and self._settings.driver_overrides_stop:
            start_s = max(self._entered_s, now_s - OVERRIDING_S)
            if self._driver.acts_since(start_s) >= OVERRIDING_ACTS:
                self._hand_back("overridden by the driver", now_s)

    def _ask(self, concern: Concern, now_s: float) -> None:
        self._concern = concern
        if not concern.answer_s:
            self._warn(Trigger.LIMP_WHEEL, concern.cause, now_s)
            return
        number = self._check.number + 1
        check = Check(True, number, concern.question, concern.cause, concern.answer_s)
        self._enter(Status(State.MONITORING, cause=concern.cause, check=check), now_s)

    def _follow_check(self, concern: Concern, now_s: float) -> None:
        ladder = self._ladder
        drives = self._driver.acts_since(self._entered_s) >= ANSWERING_ACTS
        if drives or ladder.is_answered_by_switch(concern.doubt, now_s):
            self._answer(Outcome.DRIVING, "answered by driving", now_s)
        elif graver := ladder.aggravation(concern, now_s):
            self._ask(graver, now_s)
        elif self.check(now_s).countdown_s > 0:
            return
        elif ladder.justifies_warning(concern, now_s):
            status = Status(State.WARNING, Trigger.UNANSWERED_CHECK, f"no answer: {concern.cause}")
            self._enter(status, now_s, Outcome.UNANSWERED)
        else:
            ladder.lapse(concern, now_s)
            cause = "no answer, but no reason to stop"
            self._enter(Status(State.MONITORING, cause=cause), now_s, Outcome.LAPSED)

    def _answer(self, outcome: Outcome, cause: str, now_s: float) -> Reply:
        self._ladder.settle(self._concern, now_s)
        return self._enter(Status(State.MONITORING, cause=cause), now_s, outcome)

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
        faults = self._alerts.faults(now_s) | self._driver.faults(now_s)
        if state is State.OFF:
            faults.clear()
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
        asked = self.status.trigger in ASKED_TRIGGERS
        self._ladder.settle(self._concern if asked else None, now_s)
        return self._enter(Status(State.MONITORING, cause=cause), now_s)

    def _enter(self, status: Status, now_s: float, outcome: Outcome = Outcome.OVERTAKEN) -> Reply:
        """The one place where the state changes. `outcome` is that of a check which this ends."""
        if self.status.is_checking:
            ended = replace(self._check, active=False, countdown_s=nan, outcome=outcome)
            status = replace(status, check=ended)
        self._check = status.check or self._check
        if status.state in STOP_STATES and self._coupling is not Actuation.ACTUATING:
            status = replace(status, cause=f"{status.cause} (observing: no stop is requested)")
        old, self.status = self.status, status
        self._entered_s = self._stepped_s = now_s
        self._motion.begin_stop()
        if status.state not in STOP_STATES:
            self._demand_mps2 = 0.0
        self._on_transition(old, status)
        return Reply(True, f"{status.name}: {status.cause}")
