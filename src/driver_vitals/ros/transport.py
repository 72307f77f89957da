"""The DDS under the nodes: whether it is there, and how it is set up.

A node keeps off Fast DDS's shared memory, unless the user has set Fast DDS up. There, a node that
restarts after a kill can be matched but hear nothing. The likely cause is that it takes the dead
one's port, while its peers go on writing to the old port's memory.
"""

import os
import sys
from pathlib import Path

from driver_vitals.core.errors import InputError

# Without our profile a node announces itself every 3 s, and a newcomer may hear of it no sooner.
DISCOVERY_S = 3.25

MIDDLEWARE_VARIABLE = "RMW_IMPLEMENTATION"
PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
# Fast DDS 3, from Kilted on, renamed the variable and an element of the profile.
PROFILE_VARIABLE_3 = "FASTDDS_DEFAULT_PROFILES_FILE"
_USERS_VARIABLES = (PROFILE_VARIABLE, PROFILE_VARIABLE_3, "FASTDDS_BUILTIN_TRANSPORTS")
_USERS_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def prefer_udp() -> None:
    if any(map(os.environ.get, _USERS_VARIABLES)) or any(map(os.path.exists, _USERS_FILES)):
        return
    if _libraries("fastdds") and not _libraries("fastrtps"):
        os.environ[PROFILE_VARIABLE_3] = str(Path(__file__).with_name("udp_only_3.xml"))
    else:
        os.environ[PROFILE_VARIABLE] = str(Path(__file__).with_name("udp_only.xml"))


def missing_middleware() -> str:
    """The RMW that the environment asks for, if ROS is installed without it."""
    wanted = os.environ.get(MIDDLEWARE_VARIABLE, "")
    return wanted if wanted and _libraries("rmw") and not _libraries(wanted) else ""


def require_middleware() -> None:
    if wanted := missing_middleware():
        raise InputError(
            f"{MIDDLEWARE_VARIABLE} is {wanted}, which this ROS does not have; the pip install "
            "brings Fast DDS alone. Topics cross between DDS vendors but services do not, so "
            "beside such a stack build with colcon or use the Docker image (docs/install.md). "
            f"To run by itself, unset {MIDDLEWARE_VARIABLE}"
        )


def keep_on_this_machine() -> None:
    """For this process and its children."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # A profile of Cyclone's may name other computers, or the loopback a second time.
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "CYCLONEDDS_URI"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":  # which knows no discovery range
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def _libraries(name: str) -> list[Path]:
    folders = [*os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep), f"{sys.prefix}/lib"]
    return [path for folder in folders if folder for path in Path(folder).glob(f"lib{name}.so*")]
