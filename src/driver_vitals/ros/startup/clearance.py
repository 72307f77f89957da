"""Keeps the nodes of a start out of the graph until it is known that no other monitor is in it.

A replay beside a live graph would feed that graph's responder, and blind it to the real driver.
The nodes load meanwhile, and go on once the starter has made the file that the environment names.
"""

import os
import time

VARIABLE = "DRIVER_VITALS_CLEARANCE"
POLL_S = 0.05


def is_cleared() -> bool:
    """True for a node that was started by hand."""
    return VARIABLE not in os.environ or os.path.exists(os.environ[VARIABLE])


def wait_until_cleared() -> None:
    while not is_cleared():
        time.sleep(POLL_S)
