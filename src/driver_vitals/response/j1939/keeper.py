"""A small process that repeats the brake request from a responder's death until its restart.

J1939 brakes drop a request that stops coming, and a restart takes seconds. The keeper learns the
demand through a pipe, and acts when that pipe breaks during a stop. A responder that is on the bus
holds a lock on a file, by which the keeper knows that it has been relieved.
"""

import fcntl
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.response.can_port import CanPort
from driver_vitals.response.j1939.requests import ACTIVE_PERIOD_S, Addresses, Requester


@dataclass(frozen=True)
class Orders:
    interface: str
    channel: str
    bitrate: int
    addresses: tuple[int, int, int]
    limits_engine: bool
    keep_s: float
    lock: str  # the file


class Keeper:
    """The responder's handle on the process."""

    def __init__(self, orders: Orders) -> None:
        try:
            Path(orders.lock).parent.mkdir(parents=True, exist_ok=True)
            self._lock = os.open(orders.lock, os.O_RDONLY | os.O_CREAT, 0o600)
        except OSError as error:
            raise InputError(
                f"{orders.lock}: {error.strerror}; or set j1939_keep_s to 0"
            ) from error
        self._is_on_the_bus = False
        self._told = b""
        reading, self._pipe = os.pipe()
        os.set_blocking(self._pipe, False)
        command = [sys.executable, "-m", __name__, json.dumps(asdict(orders))]
        quiet = subprocess.DEVNULL  # or whoever reads the responder's output would wait for it
        self._process = subprocess.Popen(command, stdin=reading, stdout=quiet, stderr=quiet)
        os.close(reading)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def tell(self, stop: bool, demand_mps2: float, insists: bool) -> None:
        line = json.dumps([stop, demand_mps2, insists]).encode() + b"\n"
        if line != self._told:
            with suppress(OSError):
                os.write(self._pipe, line)
                self._told = line

    def relieve(self) -> None:
        """Call it when a frame has gone out. It ends the keeper of an earlier responder."""
        self._is_on_the_bus = self._is_on_the_bus or _try_lock(self._lock, fcntl.LOCK_EX)

    def dismiss(self) -> None:
        """A shutdown that somebody asked for leaves nothing behind that brakes."""
        self._process.kill()
        self._process.wait()
        os.close(self._pipe)
        os.close(self._lock)


def _try_lock(descriptor: int, how: int) -> bool:
    try:
        fcntl.flock(descriptor, how | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _keep(orders: Orders, port: CanPort) -> None:
    requester = Requester(Addresses(*orders.addresses), limits_engine=orders.limits_engine)
    lock = os.open(orders.lock, os.O_RDONLY)
    stop, demand_mps2 = False, 0.0
    for line in sys.stdin:
        stop, demand_mps2, requester.insists = json.loads(line)
    if not stop:
        return
    began_s = time.monotonic()
    requester.want(True, demand_mps2, began_s)
    port.receive(began_s)
    # The dead responder's own lock may outlast its pipe by a moment.
    was_free = False
    while (now_s := time.monotonic()) - began_s < orders.keep_s:
        is_free = _try_lock(lock, fcntl.LOCK_SH)
        fcntl.flock(lock, fcntl.LOCK_UN)
        if not is_free and (was_free or now_s - began_s > 1):
            return
        was_free |= is_free
        if port.problem:  # otherwise it reads nothing: on slcan it would rob its successor
            port.receive(now_s)
        for frame in requester.frames(now_s):
            port.send(frame.arbitration_id, bytes(frame.data), extended=True)
        time.sleep(ACTIVE_PERIOD_S)


if __name__ == "__main__":
    given = Orders(**json.loads(sys.argv[1]))
    bus = CanPort(given.interface, given.channel, given.bitrate, [], is_awake=True)
    _keep(given, bus)
    os._exit(0)  # closing an slcan port would close it for the successor too
