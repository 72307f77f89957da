"""Runs a plan in a terminal and prints each change of state."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from driver_vitals.core.errors import InputError
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.response.events import Check, Fault, Outcome, Response, State
from driver_vitals.risk.events import Alert, Cause, Risk
from driver_vitals.ros import qos
from driver_vitals.ros.messages import from_message, message_type
from driver_vitals.ros.spinning import spin
from driver_vitals.ros.startup.lookout import Lookout, refusal
from driver_vitals.ros.startup.supervisor import Supervisor
from driver_vitals.ros.ticker import Finished
from driver_vitals.wiring.plan import Plan

POLL_S = 0.25
# These are slow to load, so they are started first.
HEAD_START = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference")
# After the data end, a warning or a stop under way is given this long to finish.
SETTLE_S = 60.0
READING_S = 30.0
KMH_PER_MPS = 3.6
SPEED_STEP_KMH = 10


def words(member: Any) -> str:
    return str(member.name.lower().replace("_", " "))


class Console(Lookout):
    def __init__(self, plan: Plan, *, until_stopped: bool) -> None:
        self._supervisor = Supervisor(plan, held=True)
        super().__init__(self._supervisor.clearance, plan.namespace)
        self.status: int | None = None  # stays None after a signal
        self.response = Response(State.OFF)
        self._until_stopped = until_stopped
        self._lead_in_s = plan.nodes[plan.source].get("lead_in_s", 0.0)
        self._shown: dict[str, object] = {}
        self._read_s: dict[str, float] = {}
        self._time_s = 0.0
        self._onset_s = self._ended_s = math.inf
        self._follow(Alert, "alert", self._on_alert)
        self._follow(Check, "check", self._on_check)
        self._follow(Response, "response", self._on_response)
        self._follow(BloodPressure, "blood_pressure", self._on_pressure)
        self._follow(Risk, "risk", self._on_risk)
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_health, qos.DIAGNOSTICS)
        self.ticker.every(POLL_S, self._poll)
        print(*plan.notes, f"starting {', '.join(plan.nodes)}", sep="\n", flush=True)
        self._supervisor.start(sorted(plan.processes, key=lambda name: name not in HEAD_START))

    def close(self) -> None:
        self._supervisor.stop()

    def after_clearance(self) -> None:
        """Unlike a mere lookout, it stays."""

    def _follow(self, kind: type, topic: str, show: Callable[[Any], None]) -> None:
        def receive(message: Any) -> None:
            # Anyone can publish here, and the nodes would end with us.
            with suppress(InputError):
                if self.cleared:
                    show(from_message(kind, message))

        self.create_subscription(message_type(kind), topic, receive, qos.STREAM)

    def _show(self, subject: str, text: str, key: object = None) -> None:
        """Print when `key`, or else the text, has changed."""
        if self._shown.get(subject) != (key or text):
            self._shown[subject] = key or text
            print(f"{self._time_s - self._lead_in_s:7.1f} s  {subject:<9}  {text}", flush=True)

    def _on_alert(self, alert: Alert) -> None:
        if alert.time_s >= self._onset_s:
            self._time_s, self._onset_s = self._onset_s, math.inf
            self._show("driver", "the scenario's event begins")
        self._time_s = alert.time_s
        text = words(alert.level) + ("" if alert.cause is Cause.NONE else f": {words(alert.cause)}")
        self._show("alert", text + (f" ({alert.evidence})" if alert.evidence else ""), key=text)

    def _on_check(self, check: Check) -> None:
        if check.active:
            self._show("check", f"are you all right? ({check.cause})", key=check.number)
        elif check.outcome is not Outcome.NONE:
            self._show("check", f"ended: {words(check.outcome)}", key=(check.number, "ended"))

    def _on_pressure(self, pressure: BloodPressure) -> None:
        if pressure.valid and self._is_due("pressure"):
            levels = f"{pressure.systolic_mmhg:.0f}/{pressure.diastolic_mmhg:.0f}"
            self._show("pressure", f"{levels} +/- {pressure.uncertainty_mmhg:.0f} mmHg")

    def _on_risk(self, risk: Risk) -> None:
        if risk.forecast_valid and self._is_due("forecast"):
            self._show("forecast", f"score for low blood pressure {risk.probability:.2f}")

    def _is_due(self, subject: str) -> bool:
        """A reading is shown at most once in `READING_S`, and not from a demo's lead-in."""
        last_s = self._read_s.get(subject, -math.inf)
        if self._time_s < self._lead_in_s or 0 <= self._time_s - last_s < READING_S:
            return False
        self._read_s[subject] = self._time_s
        return True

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
        for status in message.status if self.cleared else ():
            if (status.hardware_id.rpartition("/")[0] or "/") != self.get_namespace():
                continue
            values = {item.key: item.value for item in status.values}
            if "url" in values:
                self._show("dashboard", values["url"])
            if values.get("reading"):
                self._show(status.name.partition(":")[0], f"reading {values['reading']}")
            if "onset_s" in values and "driver" not in self._shown:
                self._onset_s = float(values["onset_s"])

    def _poll(self) -> None:
        if not self.cleared:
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
        raise InputError(refusal(console.namespace))
    return console
