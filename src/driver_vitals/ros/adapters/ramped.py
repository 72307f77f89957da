"""A base driven by speed: a ramp-down for its multiplexer, and a lock on the other inputs."""

from math import isfinite
from typing import Any

from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from driver_vitals.response.braking import VOTING_S
from driver_vitals.response.events import Response, VehicleState
from driver_vitals.response.glitches import GlitchFilter
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.response.ramp import Ramp
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import CONTROL_PERIOD_S, Adapter


class RampedAdapter(Adapter):
    """A subclass calls `connect_ramp` and makes the messages."""

    PERIOD_S = CONTROL_PERIOD_S

    def connect_ramp(self, kind: Any, prefix: str, remedy: str) -> None:
        """`prefix` begins the names of the settings that hold the three topics."""
        self.ramp = Ramp()
        # The ramp starts from these values and obeys them, so not even a small glitch may pass.
        self._speeds, self._yaw_rates = GlitchFilter(0.0, VOTING_S), GlitchFilter(0.0, VOTING_S)
        self.require(Odometry, self.topic(f"{prefix}_odometry_topic"), self._on_odometry)
        self._drive = self.command(kind, self.topic(f"{prefix}_topic"), remedy=remedy)
        self._lock = self.command(Bool, self.topic(f"{prefix}_lock_topic"), qos.LATCHED)

    def message(self, speed_mps: float, yaw_rate_per_s: float, response: Response) -> Any:
        raise NotImplementedError

    def send(self, response: Response) -> None:
        if command := self.ramp.step(response, self.now_s()):
            self._drive(self.message(*command, response))
        # Repeated, so that a restarted multiplexer learns it.
        self._lock(Bool(data=response.state in STOP_STATES))

    def _on_odometry(self, message: Any) -> None:
        twist, now_s = message.twist.twist, self.now_s()
        if not isfinite(twist.linear.x):
            return
        speed_mps = self._speeds.process(twist.linear.x, now_s)
        turn = twist.angular.z if isfinite(twist.angular.z) else 0.0
        yaw_rate_per_s = self._yaw_rates.process(turn, now_s)
        if self._speeds.is_sure:
            self.ramp.observe(speed_mps, yaw_rate_per_s)
            self.report(VehicleState(speed_mps))
