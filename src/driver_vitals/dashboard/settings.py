"""Where the dashboard listens, and who may use it."""

import ipaddress
import re
from dataclasses import dataclass

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting


def is_loopback(host: str) -> bool:
    """Whether only this machine can be meant. No name is looked up."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class DashboardSettings(Settings):
    host: str = setting("127.0.0.1", "Address to listen on. Any but loopback needs a token.")
    port: int = setting(8750, "Port to listen on. 0: any free one.", 0, 65535)
    token: str = setting("", "Secret that every request must carry, as in /?token=SECRET.")
    language: str = setting(
        "auto",
        "Language until the driver picks one. auto: the browser's.",
        choices=("auto", "en", "ja"),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"[\w.:%-]+", self.host, re.ASCII):
            raise InputError(f"host must be an address, such as 127.0.0.1, not {self.host!r}")
        if not re.fullmatch(r"[!-~]*", self.token):
            raise InputError("token must be printable ASCII without spaces")
        if not self.token and not is_loopback(self.host):
            raise InputError(
                f"host {self.host} can be reached from other machines, which could cancel a stop; "
                "set the parameter token"
            )
