"""The angle from `sensor_msgs/JointState`, and the speed from odometry."""

from math import degrees
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from driver_vitals.ros.controls.base import Source


class JointStateSource(Source):
    def connect(self) -> bool:
        settings = self.settings
        self._was_found = False
        self.follow(JointState, settings.joint_topic, self._on_joints)
        if settings.odometry_topic:
            self.follow(Odometry, settings.odometry_topic, self._on_odometry)
        if settings.lane_keeping_topic:
            self.follow(Bool, settings.lane_keeping_topic, self._on_lane_keeping)
        return bool(settings.lane_keeping_topic)

    def _on_joints(self, message: Any) -> None:
        # Several publishers may share the topic, each with joints of its own.
        positions = dict(zip(message.name, message.position, strict=False))
        joint = self.settings.joint
        if joint in positions:
            self._was_found, self.problem = True, ""
            self.report("steering_deg", degrees(positions[joint]) * self.settings.joint_ratio)
        elif not self._was_found:
            self.problem = f"no position of the joint {joint}, only of {', '.join(positions)[:200]}"

    def _on_odometry(self, message: Any) -> None:
        self.report("speed_mps", message.twist.twist.linear.x)

    def _on_lane_keeping(self, message: Any) -> None:
        self.report("lane_keeping", message.data)
