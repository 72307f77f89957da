"""The `responder` node: alerts, controls and buttons in; the check, warning and stop out."""

import time
from collections.abc import Callable
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from std_msgs.msg import Bool, Empty
from std_srvs.srv import SetBool, Trigger

from driver_vitals.controls.events import Driving
from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import state_directory
from driver_vitals.response.events import Fault, Response, State
from driver_vitals.response.in_step import InStep
from driver_vitals.response.journal import Journal
from driver_vitals.response.monitors import words
from driver_vitals.response.policy import Actuation, Policy, Reply, Status
from driver_vitals.response.settings import JournalSettings, PolicySettings, TimeSettings
from driver_vitals.risk.events import Alert
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import adapter_class
from driver_vitals.ros.adapters.settings import IMAGINARY, AdapterSettings
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode

QUIET_S = 0.15  # the steps of a fast adapter are not all published while nothing happens
BUSY_STATES = (State.WARNING, State.DECELERATING)
GRAVE_FAULTS = (Fault.NOT_SLOWING, Fault.NOT_CONFIRMED, Fault.STORAGE)
BYTES_PER_MB = 1_000_000


class ResponderNode(StageNode):
    SETTINGS = (AdapterSettings, PolicySettings, JournalSettings, TimeSettings)
    FOLLOWS_SIM_TIME = True  # for the stamps that a vehicle checks; no timer does

    def __init__(self) -> None:
        super().__init__("responder")
        link, rules = self.declare(AdapterSettings), self.declare(PolicySettings)
        pace = self.declare(TimeSettings)
        self._time_scale = scale = pace.time_scale
        if scale != 1 and link.adapter not in IMAGINARY:
            raise InputError(f"time_scale must be 1 with the {link.adapter} adapter, not {scale:g}")
        self._journal = self._open_journal(link.adapter if link.actuate else "")
        # Recorded only once the demands have gone out.
        self._transitions: list[tuple[Status | None, Status]] = []
        self._policy = Policy(rules, _coupling(link), self._on_transition, patience=max(scale, 1))
        self._adapter = adapter_class(link.adapter)(self, link, self._policy, self._now_s)
        self._publish = self.output("response")
        self._publish_check = self.output("check")
        self._response = Response(State.MONITORING)
        self._published_s = -inf
        self._in_step = InStep()
        self.every(pace.wall_period_s(self._adapter.PERIOD_S), self._step)
        self._listen()
        self._serve()
        if saved := self._journal.recall():
            status = Status(saved.state, saved.trigger, "resumed after a restart")
            self._policy.resume(status, saved.demand_mps2, self._now_s())
        else:
            self._on_transition(None, self._policy.status)
        self._step()

    def close(self) -> None:
        self._adapter.close()
        self._journal.close()

    def health(self) -> Health:
        response = self._response
        state = words(response.state.name)
        values = {"state": state, "cause": response.cause, "actuating": response.actuating}
        values["checking"] = self._policy.status.is_checking
        if response.fault is Fault.NONE:
            return Health(OK, state if response.actuating else f"{state} (observing)", values)
        grave = response.fault in GRAVE_FAULTS or (
            response.fault is Fault.MANUAL_MODE and response.state >= State.WARNING
        )
        return Health(ERROR if grave else WARN, response.fault_detail, values)

    def _open_journal(self, actuated: str) -> Journal:
        settings = self.declare(JournalSettings)
        # Two responders on one computer must not take up each other's stop.
        domain, namespace = self.context.get_domain_id(), self.get_namespace().strip("/")
        default = state_directory() / "responder" / str(domain) / namespace
        folder = Path(settings.state_directory or default).expanduser()
        return Journal(folder, int(settings.record_mb * BYTES_PER_MB), actuated)

    def _listen(self) -> None:
        self.listen("alert", self._on_alert)
        self.listen("driving", self._on_driving)
        self.create_subscription(Bool, "steering_active", self._on_steering, qos.BEST_EFFORT)
        self.listen("vitals", self._journal.vitals.add_vitals)
        self.listen("blood_pressure", self._journal.vitals.add_pressure)
        self.subscribe(Bool, "external_danger", self._on_external)
        self.create_subscription(
            Empty,
            "blood_pressure_estimator/heartbeat",
            lambda _: self._policy.observe_estimator(self._now_s()),
            qos.BEST_EFFORT,
        )

    def _serve(self) -> None:
        policy = self._policy
        for name, act in (
            ("answer_check", policy.answer_check),
            ("cancel", policy.cancel),
            ("release", policy.release),
            ("driver_button", policy.press_driver_button),
            ("passenger_button", policy.press_passenger_button),
        ):
            self.create_service(Trigger, name, partial(self._answer, act))
        self.create_service(SetBool, "main_switch", self._on_switch)

    def _on_switch(self, request: Any, answer: Any) -> Any:
        return self._answer(partial(self._policy.switch, request.data), request, answer)

    def _answer(self, act: Callable[[float], Reply], _request: Any, answer: Any) -> Any:
        reply = act(self._now_s())
        self._step()
        answer.success, answer.message = reply.accepted, reply.message
        return answer

    def _on_alert(self, alert: Alert) -> None:
        self._judge_driving(self._in_step.add_alert(alert.time_s, time.monotonic()))
        self._journal.vitals.add_alert(alert)
        self._policy.observe_alert(alert, self._now_s())
        self._react()

    def _on_driving(self, driving: Driving) -> None:
        is_fast = self._time_scale > 1  # never with a real vehicle
        due = self._in_step.add_driving(driving, time.monotonic()) if is_fast else [driving]
        self._judge_driving(due)

    def _judge_driving(self, reports: list[Driving]) -> None:
        for report in reports:
            self._policy.observe_driving(report, self._now_s())
            self._react()

    def _on_steering(self, message: Any) -> None:
        self._policy.observe_steering(message.data, self._now_s())

    def _on_external(self, message: Any) -> None:
        self._policy.observe_external(message.data, self._now_s())
        self._react()

    def _react(self) -> None:
        self._policy.advance(self._now_s())
        if self._transitions:
            self._step()

    def _on_transition(self, old: Status | None, new: Status) -> None:
        self._transitions.append((old, new))

    def _step(self) -> None:
        faults = self._adapter.poll()
        if problem := self._journal.problem:
            faults[Fault.STORAGE] = problem
        self._policy.observe_faults(faults)
        response = self._policy.step(self._now_s())
        changed = self._transitions or response.fault is not self._response.fault
        self._response, wall_s = response, time.monotonic()
        self._journal.note_response(response)
        self._adapter.send(response)
        if changed or response.state in BUSY_STATES or wall_s - self._published_s > QUIET_S:
            self._published_s = wall_s
            self._publish_check(self._policy.check(self._now_s()))
            self._publish(response)
        if changed:
            self._record_transitions()

    def _record_transitions(self) -> None:
        for old, new in self._transitions:
            self._journal.note_transition(old, new)
            self.get_logger().info(f"{new.name}: {new.cause}")
        self._transitions.clear()
        self._journal.flush()

    def _now_s(self) -> float:
        return time.monotonic() * self._time_scale


def _coupling(link: AdapterSettings) -> Actuation:
    if link.adapter == "none":
        return Actuation.NO_VEHICLE
    return Actuation.ACTUATING if link.actuate else Actuation.OBSERVING
