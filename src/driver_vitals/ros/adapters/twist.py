"""A base driven by velocity: a ramp-down for twist_mux, and a lock on its other inputs."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from driver_vitals.response.events import Response, VehicleState
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.response.ramp import Ramp
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import COMMANDS, CONTROL_PERIOD_S, Adapter


class TwistAdapter(Adapter):
    PERIOD_S = CONTROL_PERIOD_S

    def connect(self) -> None:
        self._ramp = Ramp()
        self.follow(Odometry, self.topic("twist_odometry_topic"), self._on_odometry)
        command_topic, lock_topic = self.topic("twist_topic"), self.topic("twist_lock_topic")
        if self.settings.actuate:
            kind = TwistStamped if self.settings.twist_stamped else Twist
            self._commands = self.node.create_publisher(kind, command_topic, COMMANDS)
            self._lock = self.node.create_publisher(Bool, lock_topic, qos.LATCHED)

    def send(self, response: Response) -> None:
        if not self.settings.actuate:
            return
        if command := self._ramp.step(response, self.now_s()):
            self._commands.publish(self._message(*command))
        # Repeated, so that a restarted twist_mux learns it.
        self._lock.publish(Bool(data=response.state in STOP_STATES))

    def _message(self, speed_mps: float, yaw_rate_per_s: float) -> Any:
        twist = Twist()
        twist.linear.x, twist.angular.z = speed_mps, yaw_rate_per_s
        if not self.settings.twist_stamped:
            return twist
        stamped = TwistStamped(twist=twist)
        stamped.header.stamp, stamped.header.frame_id = self.stamp(), self.settings.twist_frame
        return stamped

    def _on_odometry(self, message: Any) -> None:
        twist = message.twist.twist
        self._ramp.observe(twist.linear.x, twist.angular.z)
        self.report(VehicleState(twist.linear.x))
