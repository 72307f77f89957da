"""Which adapter runs, and how it is connected."""

from dataclasses import dataclass

from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import ADAPTERS
from driver_vitals.core.settings import Settings, setting

IMAGINARY = ("none", "simulated")
REAL = ("autoware", "autoware_diagnostics", "can", "j1939", "twist", "ackermann")
CAN_TOPICS = "ros2_socketcan"  # in place of a python-can interface
FROM_CAN_TOPIC, TO_CAN_TOPIC = "/from_can_bus", "/to_can_bus"
ANY_ADDRESS = 255


@dataclass(frozen=True)
class AdapterSettings(Settings):
    adapter: str = setting(
        "none", "The way to the vehicle.", choices=(*IMAGINARY, *REAL), plugins=ADAPTERS
    )
    actuate: bool = setting(False, "Brake the vehicle. Otherwise the responder only observes.")
    autoware_sender: str = setting("driver_vitals", "autoware: the name on the MRM request.")
    autoware_odometry_topic: str = setting(
        "/localization/kinematic_state", "autoware_diagnostics: nav_msgs/Odometry with the speed."
    )
    can_interface: str = setting(
        "socketcan", f"can, j1939: the python-can interface, or {CAN_TOPICS} for its topics."
    )
    can_channel: str = setting("can0", "can, j1939: the channel of that interface.")
    can_bitrate: int = setting(
        500_000, "can, j1939: bits a second. SocketCAN takes it from the link.", 10_000, 1_000_000
    )
    can_dbc: str = setting("", "can: a DBC with the shipped one's names. Empty: the shipped one.")
    twist_stamped: bool = setting(False, "twist: send TwistStamped in place of Twist.")
    twist_frame: str = setting("base_link", "twist: the frame of a TwistStamped.")
    twist_topic: str = setting("stop_cmd_vel", "twist: the ramp-down, for twist_mux.")
    twist_lock_topic: str = setting("stop_lock", "twist: the std_msgs/Bool lock, for twist_mux.")
    twist_odometry_topic: str = setting("/odom", "twist: nav_msgs/Odometry with the speed.")
    autoware_pull_over_s: float = setting(
        60.0,
        "autoware: time for which a vehicle that makes for the shoulder need not slow.",
        0,
        600,
    )
    can_from_topic: str = setting(FROM_CAN_TOPIC, f"{CAN_TOPICS}: can_msgs/Frame from the bus.")
    can_to_topic: str = setting(TO_CAN_TOPIC, f"{CAN_TOPICS}: can_msgs/Frame to the bus.")
    j1939_address: int = setting(
        42, "j1939: our source address, which the brakes must accept.", 0, 253
    )
    j1939_brake_address: int = setting(11, "j1939: the brake controller.", 0, 253)
    j1939_engine_address: int = setting(0, "j1939: the engine controller.", 0, 253)
    j1939_speed_address: int = setting(
        ANY_ADDRESS, "j1939: whose CCVS1 gives the speed. 255: any that has one.", 0, ANY_ADDRESS
    )
    j1939_limits_engine: bool = setting(True, "j1939: limit the torque to zero during a stop.")
    j1939_keep_s: float = setting(
        60.0,
        "j1939: longest time for which a stop outlives a dead responder. 0: not at all.",
        0,
        600,
    )
    j1939_controls: bool = setting(True, "j1939: publish the steering and pedals on `controls`.")
    ackermann_stamped: bool = setting(
        True, "ackermann: false sends AckermannDrive, with no header."
    )
    ackermann_frame: str = setting("base_link", "ackermann: the frame of a stamped command.")
    ackermann_topic: str = setting("stop_drive", "ackermann: the ramp-down, for ackermann_mux.")
    ackermann_lock_topic: str = setting("stop_lock", "ackermann: the std_msgs/Bool lock.")
    ackermann_odometry_topic: str = setting("/odom", "ackermann: nav_msgs/Odometry with the speed.")
    ackermann_wheelbase_m: float = setting(
        0.0,
        "ackermann: the wheelbase, which turns the curve into a steering angle. Required.",
        0,
        20,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.actuate and self.adapter == "none":
            raise InputError(f"actuate needs an adapter: one of {', '.join(REAL)} or simulated")
        if not self.autoware_sender:
            raise InputError("autoware_sender must not be empty")
        if self.adapter == "ackermann" and self.actuate and not self.ackermann_wheelbase_m:
            raise InputError(
                "ackermann_wheelbase_m must be set, or a stop could not keep its curve"
            )
        if self.j1939_address in (self.j1939_brake_address, self.j1939_engine_address):
            raise InputError(f"j1939_address {self.j1939_address} is the brakes' or the engine's")
