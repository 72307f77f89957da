"""Keeps a node off Fast DDS's shared memory, unless the user has set Fast DDS up.

There, a node that restarts after a kill can be matched but hear nothing. The likely cause is that
it takes the dead one's port, while its peers go on writing to the old port's memory.
"""

import os
from pathlib import Path

# Without our profile a node announces itself every 3 s, and a newcomer may hear of it no sooner.
DISCOVERY_S = 3.25

PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
_USERS_VARIABLES = (PROFILE_VARIABLE, "FASTDDS_DEFAULT_PROFILES_FILE", "FASTDDS_BUILTIN_TRANSPORTS")
_USERS_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def prefer_udp() -> None:
    if not (any(map(os.environ.get, _USERS_VARIABLES)) or any(map(os.path.exists, _USERS_FILES))):
        os.environ[PROFILE_VARIABLE] = str(Path(__file__).with_name("udp_only.xml"))
