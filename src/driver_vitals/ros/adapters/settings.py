"""Which adapter runs, and how it is connected."""

from dataclasses import dataclass

from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import ADAPTERS
from driver_vitals.core.settings import Settings, setting

IMAGINARY = ("none", "simulated")
REAL = ("autoware", "autoware_diagnostics", "can", "twist")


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
    can_interface: str = setting("socketcan", "can: the python-can interface.")
    can_channel: str = setting("can0", "can: the channel of that interface.")
    can_bitrate: int = setting(
        500_000, "can: bits a second. SocketCAN takes it from the link instead.", 10_000, 1_000_000
    )
    can_dbc: str = setting("", "can: a DBC with the shipped one's names. Empty: the shipped one.")
    twist_stamped: bool = setting(False, "twist: send TwistStamped in place of Twist.")
    twist_frame: str = setting("base_link", "twist: the frame of a TwistStamped.")
    twist_topic: str = setting("stop_cmd_vel", "twist: the ramp-down, for twist_mux.")
    twist_lock_topic: str = setting("stop_lock", "twist: the std_msgs/Bool lock, for twist_mux.")
    twist_odometry_topic: str = setting("/odom", "twist: nav_msgs/Odometry with the speed.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.actuate and self.adapter == "none":
            raise InputError(f"actuate needs an adapter: one of {', '.join(REAL)} or simulated")
        if not self.autoware_sender:
            raise InputError("autoware_sender must not be empty")
