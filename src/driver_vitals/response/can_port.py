"""A CAN bus that never blocks, and that is opened again after it fails."""

from contextlib import suppress
from math import inf
from typing import Any

import can

from driver_vitals.core.errors import InputError

REOPEN_S = 1.0
MOST_FRAMES = 2000  # a step; a full bus at 1 Mbit/s brings under 1000


class CanPort:
    def __init__(self, interface: str, channel: str, bitrate: int, wanted: list[int]) -> None:
        if interface not in can.VALID_INTERFACES:
            known = ", ".join(sorted(can.VALID_INTERFACES))
            raise InputError(f"can_interface must be one of {known}, not {interface!r}")
        self.problem = ""
        self._interface, self._channel, self._bitrate = interface, channel, bitrate
        # Only where the kernel filters: python-can's own filter ends a poll at the first stranger.
        filters = [{"can_id": identifier, "can_mask": 0x1FFFFFFF} for identifier in wanted]
        self._options: dict[str, Any] = {"can_filters": filters} if interface == "socketcan" else {}
        self._bus: can.BusABC | None = None
        self._tried_s = -inf

    def receive(self, now_s: float) -> list[can.Message]:
        """The data frames that wait."""
        if self._bus is None and now_s - self._tried_s >= REOPEN_S:
            self._tried_s = now_s
            self._open()
        frames: list[can.Message] = []
        try:
            while self._bus and len(frames) < MOST_FRAMES:
                if (frame := self._bus.recv(timeout=0)) is None:
                    break
                frames.append(frame)
        except (can.CanError, OSError, ValueError) as error:
            self.problem = f"cannot read CAN {self._channel}: {error}"
            self.close()
        return [frame for frame in frames if not (frame.is_error_frame or frame.is_remote_frame)]

    def send(self, identifier: int, data: bytes, *, extended: bool) -> None:
        if self._bus is None:
            return
        frame = can.Message(arbitration_id=identifier, data=data, is_extended_id=extended)
        try:
            self._bus.send(frame, timeout=0)
        except (can.CanError, OSError, ValueError) as error:
            self.problem = f"cannot send on CAN {self._channel}: {error}"
        else:
            self.problem = ""

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            with suppress(can.CanError, OSError):
                bus.shutdown()

    def _open(self) -> None:
        try:
            self._bus = can.Bus(
                self._channel,
                self._interface,
                ignore_config=True,
                bitrate=self._bitrate,
                **self._options,
            )
        except can.CanInterfaceNotImplementedError as error:
            raise InputError(f"can_interface {self._interface}: {error}") from error
        except Exception as error:  # the vendors' drivers raise errors of every kind
            self.problem = f"cannot open CAN {self._channel}: {error}"
        else:
            self.problem = ""
