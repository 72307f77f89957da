"""A base that takes `Twist`, behind twist_mux."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from driver_vitals.response.events import Response
from driver_vitals.ros.adapters.ramped import RampedAdapter


class TwistAdapter(RampedAdapter):
    def connect(self) -> None:
        kind = TwistStamped if self.settings.twist_stamped else Twist
        self.connect_ramp(kind, "twist", "twist_stamped must equal twist_mux's use_stamped")

    def message(self, speed_mps: float, yaw_rate_per_s: float, response: Response) -> Any:
        twist = Twist()
        twist.linear.x, twist.angular.z = speed_mps, yaw_rate_per_s
        if not self.settings.twist_stamped:
            return twist
        stamped = TwistStamped(twist=twist)
        stamped.header.stamp, stamped.header.frame_id = self.stamp(), self.settings.twist_frame
        return stamped
