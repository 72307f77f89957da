"""Autoware's reports of the steering, the speed and who is in control."""

from math import degrees
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.ros.controls.base import Source

try:
    from autoware_vehicle_msgs.msg import ControlModeReport, SteeringReport, VelocityReport
except ImportError as error:
    raise InputError(
        f"the autoware source needs autoware_vehicle_msgs: {error}. Source Autoware's workspace"
    ) from error

STEERING_MODES = (ControlModeReport.AUTONOMOUS, ControlModeReport.AUTONOMOUS_STEER_ONLY)


class AutowareSource(Source):
    def connect(self) -> bool:
        self.follow(SteeringReport, "/vehicle/status/steering_status", self._on_steering)
        self.follow(VelocityReport, "/vehicle/status/velocity_status", self._on_velocity)
        self.follow(ControlModeReport, "/vehicle/status/control_mode", self._on_mode)
        return True

    def _on_steering(self, message: Any) -> None:
        tyres_deg = degrees(message.steering_tire_angle)
        self.report("steering_deg", tyres_deg * self.settings.autoware_ratio)

    def _on_velocity(self, message: Any) -> None:
        self.report("speed_mps", message.longitudinal_velocity)

    def _on_mode(self, message: Any) -> None:
        self.report("lane_keeping", message.mode in STEERING_MODES)
