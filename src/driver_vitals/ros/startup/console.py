"""Runs a plan in a terminal and prints each change of state."""

import math
import time
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, Response, State
from driver_vitals.risk.events import Alert, Cause
from driver_vitals.ros import qos
from driver_vitals.ros.messages import from_message, message_type
from driver_vitals.ros.spinning import spin
from driver_vitals.ros.startup.supervisor import Supervisor
from driver_vitals.ros.ticker import Finished, Ticker
from driver_vitals.ros.transport import DISCOVERY_S
from driver_vitals.wiring.plan import Plan

POLL_S = 0.25
# These are slow to load, and are neither source nor responder, so they start meanwhile.
HEAD_START = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference")
# After the data end, a warning or a stop under way is given this long to finish.
SETTLE_S = 60.0
KMH_PER_MPS = 3.6
SPEED_STEP_KMH = 10


def words(member: Any) -> str:
    return str(member.name.lower().replace("_", " "))


class Console(Node):  # type: ignore[misc,unused-ignore]
    def __init__(self, plan: Plan, *, until_stopped: bool) -> None:
        super().__init__("console", namespace=plan.namespace, start_parameter_services=False)
        self.status: int | None = None  # stays None after a signal
        self.found_another = False
        self.response = Response(State.OFF)
        self._until_stopped = until_stopped
        self._supervisor = Supervisor(plan)
        self._shown: dict[str, object] = {}
        self._time_s = 0.0
        self._onset_s = self._ended_s = math.inf
        self._follow(Alert, "alert", self._on_alert)
        self._follow(Response, "response", self._on_response)
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_health, qos.DIAGNOSTICS)
        self.ticker = Ticker()
        self.ticker.every(POLL_S, self._poll)
        print(f"starting {', '.join(plan.nodes)} (the first start also compiles)", flush=True)
        self._supervisor.start(name for name in plan.nodes if name in HEAD_START)
        self._waiting = [name for name in plan.nodes if name not in HEAD_START]
        self._alone_from_s = time.monotonic() + DISCOVERY_S

    def close(self) -> None:
        self._supervisor.stop()

    def _follow(self, kind: type, topic: str, show: Callable[[Any], None]) -> None:
        self.create_subscription(
            message_type(kind), topic, lambda message: show(from_message(kind, message)), qos.STREAM
        )

    def _start_if_alone(self) -> None:
        """A replay beside a live graph would feed that graph's responder."""
        if ("responder", self.get_namespace()) in self.get_node_names_and_namespaces():
            self.found_another = True
            raise Finished
        if time.monotonic() >= self._alone_from_s:
            self._supervisor.start(self._waiting)
            self._waiting = []

    def _show(self, subject: str, text: str, key: object = None) -> None:
        """Print when `key`, or else the text, has changed."""
        if self._shown.get(subject) != (key or text):
            self._shown[subject] = key or text
            print(f"{self._time_s:7.1f} s  {subject:<9}  {text}", flush=True)

    def _on_alert(self, alert: Alert) -> None:
        if alert.time_s >= self._onset_s:
            self._time_s, self._onset_s = self._onset_s, math.inf
            self._show("driver", "the scenario's event begins")
        self._time_s = alert.time_s
        text = words(alert.level) + ("" if alert.cause is Cause.NONE else f": {words(alert.cause)}")
        self._show("alert", text + (f" ({alert.evidence})" if alert.evidence else ""), key=text)

    def _on_response(self, response: Response) -> None:
        self.response = response
        note = "" if response.actuating else " (observing only)"
        self._show("responder", words(response.state) + note)
        if response.fault is not Fault.NONE or "fault" in self._shown:
            self._show("fault", words(response.fault))
        if response.state is State.WARNING and response.countdown_s > 0:
            self._show("countdown", f"braking in {math.ceil(response.countdown_s)} s")
        if response.state >= State.DECELERATING and math.isfinite(response.speed_mps):
            speed_kmh = response.speed_mps * KMH_PER_MPS
            text = "at rest" if response.state is State.HOLDING else f"{speed_kmh:.0f} km/h"
            self._show("vehicle", text, key=(response.state, speed_kmh // SPEED_STEP_KMH))

    def _on_health(self, message: Any) -> None:
        for status in message.status:
            if (status.hardware_id.rpartition("/")[0] or "/") != self.get_namespace():
                continue
            values = {item.key: item.value for item in status.values}
            if "url" in values:
                self._show("dashboard", values["url"])
            if "onset_s" in values and "driver" not in self._shown:
                self._onset_s = float(values["onset_s"])

    def _poll(self) -> None:
        if self._waiting:
            self._start_if_alone()
            return
        status, state = self._supervisor.poll(), self.response.state
        if status == 0:
            self._ended_s = min(self._ended_s, time.monotonic())
            under_way = state in (State.WARNING, State.DECELERATING)
            if under_way and time.monotonic() - self._ended_s < SETTLE_S:
                return
        elif status is None and self._until_stopped and state is State.HOLDING:
            status = 0
        if status is not None:
            self.status = status
            raise Finished


def run_plan(plan: Plan, *, until_stopped: bool = False) -> Console:
    """Run until the data end, the set-up fails or a signal comes, and leave no process behind."""
    console = spin(lambda: Console(plan, until_stopped=until_stopped))
    if console.found_another:
        raise InputError(
            f"a responder already runs in /{plan.namespace}; "
            "use another ROS_DOMAIN_ID or --namespace"
        )
    return console
