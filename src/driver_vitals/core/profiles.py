"""Where one driver's calibration and baseline are kept."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.storage import state_directory


@dataclass(frozen=True)
class ProfileSettings(Settings):
    driver: str = setting("", "Name of the driver's profile. Empty: nothing is loaded or saved.")
    profile_directory: str = setting("", "Folder of the profiles. Empty: the state folder.")

    def profile_file(self, name: str) -> Path | None:
        """The path of one file of the profile, or None where no driver is named."""
        if not self.driver:
            return None
        root = Path(self.profile_directory or state_directory() / "profiles").expanduser()
        # A name is text, never a path.
        folder = "".join(c if c.isalnum() else quote(c, safe="") for c in self.driver)
        return root / folder.replace(".", "%2E") / name
