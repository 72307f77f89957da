"""Where the controls come from."""

from dataclasses import dataclass

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting

SOURCES = ("topic", "joint_state", "autoware", "can")


@dataclass(frozen=True)
class ControlsSettings(Settings):
    source: str = setting("topic", "Where the controls come from.", choices=SOURCES)
    joint_topic: str = setting("/joint_states", "joint_state: the sensor_msgs/JointState topic.")
    joint: str = setting("steering_wheel_joint", "joint_state: the joint that steers.")
    joint_ratio: float = setting(
        1.0, "joint_state: turn of the steering wheel per turn of that joint.", 0.01, 100
    )
    odometry_topic: str = setting("/odom", "joint_state: nav_msgs/Odometry with the speed.")
    lane_keeping_topic: str = setting(
        "", "joint_state: std_msgs/Bool, true while the vehicle steers. Empty: it never does."
    )
    autoware_ratio: float = setting(
        15.0, "autoware: turn of the steering wheel per turn of the tyres.", 1, 100
    )
    can_interface: str = setting("socketcan", "can: python-can's interface, or ros2_socketcan.")
    can_channel: str = setting("can0", "can: the channel of that interface.")
    can_bitrate: int = setting(
        500_000, "can: bits a second. SocketCAN takes it from the link instead.", 10_000, 1_000_000
    )
    can_dbc: str = setting("", "can: the vehicle's DBC file.")
    can_steering: str = setting("", "can: the steering wheel's angle, as Signal or Message.Signal.")
    can_speed: str = setting("", "can: the vehicle's speed. Empty: there is none.")
    can_torque: str = setting("", "can: the driver's torque on the wheel. Empty: there is none.")
    can_accelerator: str = setting("", "can: the accelerator pedal. Empty: there is none.")
    can_brake: str = setting("", "can: the brake pedal or its switch. Empty: there is none.")
    can_lane_keeping: str = setting("", "can: the state of lane keeping. Empty: there is none.")
    can_lane_keeping_on: str = setting(
        "", "can: its values while the vehicle steers, such as 2,3. Empty: all but 0."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source == "can" and not (self.can_dbc and self.can_steering):
            raise InputError("the can source needs can_dbc and can_steering")
