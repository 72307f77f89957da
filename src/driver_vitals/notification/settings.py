"""Where the notifier posts, and where it keeps what is not yet delivered."""

import ipaddress
import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting


@dataclass(frozen=True)
class NotifierSettings(Settings):
    url: str = setting("", "Where to post. Secret; also from DRIVER_VITALS_NOTIFIER_URL.")
    token: str = setting("", "Bearer token. Secret; also from DRIVER_VITALS_NOTIFIER_TOKEN.")
    vehicle_id: str = setting("", "Names this vehicle in each event. Empty: the computer's name.")
    fix_topic: str = setting("/fix", "sensor_msgs/NavSatFix with the vehicle's position.")
    drill: bool = setting(False, "Mark events as drills. Without it, a replay posts nothing.")
    timeout_s: float = setting(10.0, "Longest wait for one answer of the server.", 0.1, 120.0)
    outbox_directory: str = setting("", "Folder of undelivered events. Empty: the state folder.")

    def __post_init__(self) -> None:
        super().__post_init__()
        # No message here may quote the URL or the token.
        if not self.url:
            raise InputError("set the parameter url, or DRIVER_VITALS_NOTIFIER_URL")
        try:
            parts = urlsplit(self.url)
            is_url = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_url = False
        if not is_url or re.search(r"[\x00-\x20\x7f]", self.url):
            raise InputError("url must look like https://HOST/PATH, with no spaces")
        if not re.fullmatch(r"[!-~]*", self.token):
            raise InputError("token must be printable ASCII without spaces")
        if self.token and parts.username is not None:
            raise InputError("give either a token or a user name in the url")
        has_password = self.token or parts.password
        if has_password and parts.scheme == "http" and not self.is_nearby:
            raise InputError(f"the secret would travel to {self.host} unencrypted; use https")

    @property
    def host(self) -> str:
        """All of the URL that may be shown."""
        return urlsplit(self.url).hostname or ""

    @property
    def is_nearby(self) -> bool:
        """Whether the server is on this computer or a private network. No name is looked up."""
        try:
            return ipaddress.ip_address(self.host).is_private
        except ValueError:
            return self.host == "localhost"
