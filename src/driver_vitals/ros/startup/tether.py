"""Ends a process with the one that started it, however that ends.

`ros2 launch` leaves its children running when it gets SIGTERM, and so a responder that can brake.
For a program that is not ours: `python -m driver_vitals.ros.startup.tether COMMAND...`.
"""

import ctypes
import os
import select
import signal
import sys
import threading
import time
from contextlib import suppress

VARIABLE = "DRIVER_VITALS_STARTER_PID"
PR_SET_PDEATHSIG = 1
POLL_S = 0.5
STOP_TIMEOUT_S = 10.0


def follow_starter() -> None:
    """By its id and not as our parent, since a launch prefix such as `gdb` may stand between."""
    if pid := os.environ.get(VARIABLE):
        threading.Thread(target=_end_after, args=[int(pid)], name="tether", daemon=True).start()


def _end_after(pid: int) -> None:
    with suppress(ProcessLookupError):
        try:
            select.select([os.pidfd_open(pid)], [], [])
        except (AttributeError, OSError):  # before Linux 5.3
            with suppress(PermissionError):  # the id has gone to another user's process
                while True:
                    os.kill(pid, 0)
                    time.sleep(POLL_S)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_TIMEOUT_S)
    os._exit(1)


if __name__ == "__main__":
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGINT)
    os.execvp(sys.argv[1], sys.argv[1:])
