"""What Autoware's modes and its minimal risk manoeuvre (MRM) mean for a stop."""

from math import inf
from typing import Any

from autoware_adapi_v1_msgs import msg as api
from autoware_vehicle_msgs.msg import ControlModeReport

from driver_vitals.response.events import Fault
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import LATEST, Adapter

BRAKING_MODES = (ControlModeReport.AUTONOMOUS,)  # the only one in which mrm_handler starts
# One that has started goes on, and brakes as long as Autoware has the pedals.
PEDAL_MODES = (ControlModeReport.AUTONOMOUS, ControlModeReport.AUTONOMOUS_VELOCITY_ONLY)
ACTING_STATES = (api.MrmState.MRM_OPERATING, api.MrmState.MRM_SUCCEEDED)
# `MrmState.behavior` and these values of it are deprecated, so a later release may lack them.
EMERGENCY_STOP, PULL_OVER = 2, 4
OPERATED_MODES = {3: "local", 4: "remote"}  # of OperationModeState: a person's commands drive


class AutowareModes:
    """With `required`, the adapter shows a report that nobody publishes."""

    def __init__(self, adapter: Adapter, *, required: bool) -> None:
        self._adapter = adapter
        self._control_mode, self._operated = ControlModeReport.AUTONOMOUS, ""
        self._state, self._behavior = api.MrmState.UNKNOWN, 0
        self._pulling_over_since_s = inf
        listen = adapter.require if required else adapter.node.create_subscription
        listen(ControlModeReport, "/vehicle/status/control_mode", self._on_control_mode, LATEST)
        listen(api.MrmState, "/api/fail_safe/mrm_state", self._on_state, qos.LATCHED)
        if kind := getattr(api, "OperationModeState", None):
            topic = "/api/operation_mode/state"
            adapter.node.create_subscription(kind, topic, self._on_operation_mode, qos.LATCHED)

    @property
    def has_failed(self) -> bool:
        return bool(self._state == api.MrmState.MRM_FAILED)

    @property
    def is_acting(self) -> bool:
        """Whether a manoeuvre runs that reaches the wheels."""
        return self._state in ACTING_STATES and not self.obstacle()

    def obstacle(self) -> str:
        """Why Autoware would not stop the vehicle now."""
        running = self._state in ACTING_STATES
        if self._control_mode not in (PEDAL_MODES if running else BRAKING_MODES):
            how = "partly manual" if self._control_mode in PEDAL_MODES else "manual"
            return f"the vehicle is in {how} mode: Autoware will not stop it"
        # The other manoeuvres work through the planner, whose commands these modes pass over.
        if self._operated and not (running and self._behavior == EMERGENCY_STOP):
            return f"Autoware is in {self._operated} mode, where only its emergency stop brakes"
        return ""

    def poll(self) -> dict[Fault, str]:
        """The faults. It also tells the policy that a vehicle may cruise to the shoulder."""
        adapter, now_s = self._adapter, self._adapter.now_s()
        if adapter.policy.status.state not in STOP_STATES:
            self._pulling_over_since_s = inf
        elif self.is_acting and self._behavior == PULL_OVER:
            if self._pulling_over_since_s == inf:
                self._pulling_over_since_s = now_s
                adapter.node.get_logger().info("Autoware makes for the shoulder")
            if now_s - self._pulling_over_since_s < adapter.settings.autoware_pull_over_s:
                adapter.policy.excuse_slowing()
        obstacle = self.obstacle()
        return {Fault.MANUAL_MODE: obstacle} if obstacle else {}

    def _on_control_mode(self, message: Any) -> None:
        self._control_mode = message.mode

    def _on_operation_mode(self, message: Any) -> None:
        self._operated = OPERATED_MODES.get(message.mode, "")

    def _on_state(self, message: Any) -> None:
        self._state, self._behavior = message.state, getattr(message, "behavior", 0)
