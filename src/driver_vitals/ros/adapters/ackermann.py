"""A car-like base that takes `ackermann_msgs`, behind ackermann_mux."""

from math import atan
from typing import Any

from std_msgs.msg import Header

from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Response
from driver_vitals.ros.adapters.ramped import RampedAdapter

try:
    from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
except ImportError as error:
    raise InputError(
        f"the ackermann adapter needs ackermann_msgs: {error}. Source a ROS that has it"
    ) from error

# To the base, an acceleration of zero means "as hard as you can".
LEAST_ACCELERATION_MPS2 = 0.1


class AckermannAdapter(RampedAdapter):
    def connect(self) -> None:
        kind = AckermannDriveStamped if self.settings.ackermann_stamped else AckermannDrive
        self.connect_ramp(kind, "ackermann", "see ackermann_stamped")

    def message(self, speed_mps: float, yaw_rate_per_s: float, response: Response) -> Any:
        settings = self.settings
        drive = AckermannDrive(
            # From the curve, not the yaw rate, so that the wheels stay turned at rest.
            steering_angle=atan(settings.ackermann_wheelbase_m * self.ramp.curvature_per_m),
            speed=speed_mps,
            acceleration=max(response.deceleration_mps2, LEAST_ACCELERATION_MPS2),
        )
        if not settings.ackermann_stamped:
            return drive
        header = Header(stamp=self.stamp(), frame_id=settings.ackermann_frame)
        return AckermannDriveStamped(header=header, drive=drive)
