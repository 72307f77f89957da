"""A CAN bus that never blocks, and that is opened again after it fails."""

import subprocess
import threading
from collections.abc import Iterable
from concurrent.futures import Future, wait
from contextlib import suppress
from math import inf
from typing import Any, Protocol

import can

from driver_vitals.core.errors import InputError

REOPEN_S = 1.0
# Most drivers open at once, and are waited for. slcan takes 2 s, and is left to its thread.
FIRST_WAIT_S, LATER_WAIT_S = 1.0, 0.03
MOST_FRAMES = 2000  # a step; a full bus at 1 Mbit/s brings under 1000
MOST_GARBLED = 50  # in a row; more is a broken driver, not a cut line
WHOLE_IDENTIFIER = 0x1FFFFFFF
# Bits in the identifier of an error frame, as linux/can/error.h has them.
BUS_OFF, RESTARTED = 0x40, 0x100


class Port(Protocol):
    """What an adapter needs of a bus."""

    problem: str

    def receive(self, now_s: float) -> list[can.Message]: ...

    def send(self, identifier: int, data: bytes, *, extended: bool) -> None: ...

    def close(self) -> None: ...


class BusWatch:
    """Sorts the data frames from the rest, and knows whether the controller has left the bus."""

    def __init__(self) -> None:
        self.is_off = False

    def process(self, frames: Iterable[can.Message]) -> list[can.Message]:
        data = []
        for frame in frames:
            if frame.is_error_frame:
                if frame.arbitration_id & (BUS_OFF | RESTARTED):
                    self.is_off = bool(frame.arbitration_id & BUS_OFF)
            elif not frame.is_remote_frame and len(frame.data) >= frame.dlc:
                self.is_off = False
                data.append(frame)
        return data


def bus_off(name: str) -> str:
    return f"CAN {name} is bus-off: check the bit rate and the wiring, and set restart-ms"


class CanPort:
    """`mask` picks the bits of the `wanted` identifiers that count. Others may come too.

    `is_awake` skips slcan's wait for an adapter that restarts when its port is opened.
    """

    def __init__(
        self,
        interface: str,
        channel: str,
        bitrate: int,
        wanted: list[int],
        mask: int = WHOLE_IDENTIFIER,
        *,
        is_awake: bool = False,
    ) -> None:
        if interface not in can.VALID_INTERFACES:
            known = ", ".join(sorted(can.VALID_INTERFACES))
            raise InputError(f"can_interface must be one of {known}, not {interface!r}")
        self.problem = ""
        self._interface, self._channel, self._bitrate = interface, channel, bitrate
        # Only where the kernel filters: python-can's own filter ends a poll at the first stranger.
        filters = [{"can_id": identifier, "can_mask": mask} for identifier in wanted]
        self._options: dict[str, Any] = {"can_filters": filters} if interface == "socketcan" else {}
        if is_awake and interface == "slcan":
            self._options["sleep_after_open"] = 0
        self._bus: Any = None
        self._opening: Future[can.BusABC] | None = None
        self._watch = BusWatch()
        self._has_sent, self._unsent = False, ""  # the trouble with the last frame
        self._tried_s, self._failing_s = -inf, inf

    def receive(self, now_s: float) -> list[can.Message]:
        """The data frames that wait. Call it each step, since it also opens the bus."""
        # A bus that works again by itself, as SocketCAN's does with restart-ms, is left alone.
        self._failing_s = min(self._failing_s, now_s) if self.problem else inf
        is_due = self._bus is None or now_s - self._failing_s >= REOPEN_S
        if is_due and self._opening is None and now_s - self._tried_s >= REOPEN_S:
            self._reopen(now_s)
        if self._opening is not None and self._opening.done():
            self._take_bus(self._opening, now_s)
        if self._bus is None:
            return []
        was_off = self._watch.is_off
        frames = self._watch.process(self._read())
        if self._watch.is_off:
            self.problem = bus_off(self._channel)
        elif was_off:
            self.problem = ""
        return frames

    def send(self, identifier: int, data: bytes, *, extended: bool) -> None:
        if self._bus is None:
            return
        frame = can.Message(arbitration_id=identifier, data=data, is_extended_id=extended)
        try:
            self._bus.send(frame, timeout=0)
        except Exception as error:  # the vendors' drivers raise errors of every kind
            self._unsent = f"cannot send on CAN {self._channel}: {error}"
        else:
            self._has_sent, self._unsent = True, ""
        if not self._watch.is_off:
            self.problem = self._unsent

    def close(self) -> None:
        bus, self._bus = self._bus, None
        _shut(bus)
        if opening := self._opening:
            self._opening = None
            opening.add_done_callback(
                lambda done: _shut(None if done.exception() else done.result())
            )

    def _read(self) -> list[can.Message]:
        frames: list[can.Message] = []
        bus, garbled = self._bus, 0
        for _ in range(MOST_FRAMES):
            try:
                if (frame := bus.recv(timeout=0)) is not None:
                    frames.append(frame)
                    garbled = 0
                # slcan also gives None for a line that is no frame, as it answers each send.
                elif self._interface != "slcan" or not bus.serialPortOrig.in_waiting:
                    break
            except Exception as error:
                garbled += 1
                if garbled > MOST_GARBLED or not _skip_garbled_line(bus, error):
                    self.problem = f"cannot read CAN {self._channel}: {error}"
                    self._bus = None
                    threading.Thread(target=_shut, args=[bus], daemon=True).start()
                    break
        return frames

    def _reopen(self, now_s: float) -> None:
        is_first, self._tried_s = self._tried_s == -inf, now_s
        old, self._bus = self._bus, None
        self.problem = self.problem or f"CAN {self._channel} is being opened"
        opening: Future[can.BusABC] = Future()
        self._opening = opening
        threading.Thread(target=self._open, args=[old, opening], name="can", daemon=True).start()
        wait([opening], FIRST_WAIT_S if is_first else LATER_WAIT_S)
        error = opening.exception() if opening.done() else None
        if is_first and isinstance(error, can.CanInterfaceNotImplementedError):
            raise InputError(f"can_interface {self._interface}: {error}") from error

    def _open(self, old: can.BusABC | None, opening: "Future[can.BusABC]") -> None:
        _shut(old)
        # One who only listens leaves the link to those who use it.
        if self._watch.is_off and self._has_sent and self._interface == "socketcan":
            _restart_link(self._channel)
        options = {"ignore_config": True, "bitrate": self._bitrate, **self._options}
        try:
            opening.set_result(can.Bus(self._channel, self._interface, **options))
        except Exception as error:
            opening.set_exception(error)

    def _take_bus(self, opening: "Future[can.BusABC]", now_s: float) -> None:
        self._opening, self._failing_s = None, now_s
        if error := opening.exception():
            self.problem, self._unsent = f"cannot open CAN {self._channel}: {error}", ""
        else:
            self._bus, self.problem = opening.result(), self._unsent


def _skip_garbled_line(bus: Any, error: Exception) -> bool:
    """Whether `error` is only a serial adapter's line that was cut or hit by noise."""
    if isinstance(error.__cause__, UnicodeDecodeError):
        # python-can keeps such a line, and would stumble over it for ever.
        with suppress(AttributeError, can.CanError):
            bus.flush()
            return True
    return isinstance(error, (LookupError, ValueError)) and not isinstance(error, can.CanError)


def _restart_link(channel: str) -> None:
    """A new socket does not restart a SocketCAN controller. This does, given CAP_NET_ADMIN."""
    command = ["ip", "link", "set", "dev", channel, "type", "can", "restart"]
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run(command, capture_output=True, timeout=REOPEN_S, check=False)


def _shut(bus: can.BusABC | None) -> None:
    if bus is not None:
        with suppress(Exception):
            bus.shutdown()
