"""The frames of config/j1939.dbc, with their addresses, counters and checksums."""

from collections.abc import Callable
from enum import IntEnum
from math import nan
from typing import NamedTuple

import can

from driver_vitals.controls.dbc import load_dbc
from driver_vitals.core.resources import resource_path

XBR, TSC1, EBC5, CCVS1, EEC2, EBC1, VDC2 = "XBR", "TSC1", "EBC5", "CCVS1", "EEC2", "EBC1", "VDC2"
GROUP_MASK = 0x03FF0000  # the parameter group, less the byte that may be a destination
FIRST_BROADCAST_FORMAT = 240  # below it, the identifier's second byte is the destination
EVERYONE = 255
FRAME_BYTES = 8


class Priority(IntEnum):
    HIGHEST = 0
    MEDIUM = 2
    LOW = 3


class BrakeMode(IntEnum):
    """XBR's control mode."""

    DISABLED = 0
    MAXIMUM = 2  # the harder of the request and the driver's pedal


class EngineMode(IntEnum):
    """TSC1's control mode."""

    DISABLED = 0
    LIMIT = 3


class Accepts(IntEnum):
    """EBC5's system state: which requests the brakes take."""

    ANY = 0
    HIGHEST = 1  # as when they are hot
    NONE = 2


class Executes(IntEnum):
    """EBC5's active control mode."""

    NOTHING = 0
    DRIVER = 1
    ADDITION = 2
    MAXIMUM = 3


class Protection(NamedTuple):
    counts: int
    fold: Callable[[int], int]  # from the sum of the bytes to the checksum


PROTECTIONS = {
    XBR: Protection(16, lambda total: (total + (total >> 4)) & 0x0F),  # SPN 3188
    TSC1: Protection(8, lambda total: (total + (total >> 3) + (total >> 6 & 3)) & 0x07),  # SPN 4207
}


class Group(NamedTuple):
    """A frame that was read. A signal that is in error or not available is NaN."""

    name: str
    source: int
    destination: int
    signals: dict[str, float]


class Frames:
    def __init__(self) -> None:
        messages = load_dbc(resource_path("config", "j1939.dbc")).messages
        self.messages = {message.name: message for message in messages}
        self._by_number = {_split(message.frame_id)[0]: message for message in messages}
        self._sent = dict.fromkeys(PROTECTIONS, -1)

    def pack(
        self, name: str, signals: dict[str, float], source: int, destination: int = EVERYONE
    ) -> can.Message:
        message = self.messages[name]
        identifier = message.frame_id & ~0xFF | source
        if _is_addressed(identifier):
            identifier = identifier & ~0xFF00 | destination << 8
        if protection := PROTECTIONS.get(name):
            self._sent[name] = (self._sent[name] + 1) % protection.counts
            signals = {**signals, "Counter": self._sent[name], "Checksum": 0}
        data = bytearray(message.encode(signals, strict=False, padding=True))
        if protection:
            data[-1] |= _checksum(protection, identifier, data) << 4
        return can.Message(arbitration_id=identifier, data=data, is_extended_id=True)

    def unpack(self, frame: can.Message) -> Group | None:
        """None for a frame of another kind, and for one that is cut or corrupt."""
        identifier, data = frame.arbitration_id, bytes(frame.data)
        number, destination = _split(identifier)
        message = self._by_number.get(number)
        if message is None or not frame.is_extended_id or len(data) != FRAME_BYTES:
            return None
        protection = PROTECTIONS.get(message.name)
        if protection and data[-1] >> 4 != _checksum(protection, identifier, data):
            return None
        values = message.decode(data, decode_choices=False)
        signals = {
            signal.name: value if value < signal.maximum + signal.scale / 2 else nan
            for signal in message.signals
            for value in [values[signal.name]]
        }
        return Group(message.name, identifier & 0xFF, destination, signals)


def _is_addressed(identifier: int) -> bool:
    return identifier >> 16 & 0xFF < FIRST_BROADCAST_FORMAT


def _split(identifier: int) -> tuple[int, int]:
    """The parameter group's number, and the destination."""
    number = identifier >> 8 & 0x3FFFF
    return (number & ~0xFF, number & 0xFF) if _is_addressed(identifier) else (number, EVERYONE)


def _checksum(protection: Protection, identifier: int, data: bytes | bytearray) -> int:
    counter = data[-1] & 0x0F
    return protection.fold(sum(data[:-1]) + counter + sum(identifier.to_bytes(4, "big")))
