"""The frames of config/driver_vitals.dbc, with their counters and checksums."""

from pathlib import Path
from typing import Any

from crccheck.crc import Crc8SaeJ1850

from driver_vitals.controls import dbc
from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, Question, State
from driver_vitals.response.settings import CAR_LIMIT_MPS2

REQUEST, STATUS, CABIN = "StopRequest", "VehicleStatus", "CabinStatus"
CHECK = "DriverCheck"  # a DBC may leave it out
LAMPS = {
    "DriverAlarm": "driver_alarm",
    "PassengerNotice": "passenger_notice",
    "HazardLamps": "hazard_lamps",
    "Horn": "horn",
    "BrakeLamps": "brake_lamps",
    "IgnoreAccelerator": "ignore_accelerator",
}
BUTTONS = ("DriverButton", "PassengerButton", "CancelButton", "ReleaseButton")
SIGNALS = {
    REQUEST: ("Command", "Deceleration", "State", "Fault", *LAMPS),
    STATUS: ("Speed", "Accelerator", "DriverBraking", "StopActive"),
    CABIN: (*BUTTONS, "SeatOccupied", "SteeringActive"),
    CHECK: ("Chime", "Question", "Countdown"),
}
COUNTS = 16
LONGEST_CHECK_S = 60
# A signal too short for these would wrap round, and a speed in another unit would fake rest.
LARGEST = {
    "Command": 2,
    "Deceleration": CAR_LIMIT_MPS2,
    "State": max(State),
    "Fault": max(Fault),
    "Question": max(Question),
    "Countdown": LONGEST_CHECK_S,
    "Counter": COUNTS - 1,
}
UNITS = {"Speed": "km/h", "Accelerator": "%"}
LARGEST_DBC_BYTES = dbc.LARGEST_DBC_BYTES


class Frames:
    """Packs and checks frames. A DBC may move the signals, but must keep their names."""

    def __init__(self, path: Path) -> None:
        database = dbc.load_dbc(path)
        present = {message.name for message in database.messages}
        names = [name for name in SIGNALS if name != CHECK or name in present]
        self.messages = {name: _checked(database, name, path) for name in names}
        self._sent = dict.fromkeys(SIGNALS, -1)
        self._heard: dict[str, int] = {}

    def pack(self, name: str, signals: dict[str, float]) -> bytes:
        message = self.messages[name]
        self._sent[name] = (self._sent[name] + 1) % COUNTS
        # The integrator's own signals in the frame go out as zero.
        values = {signal.name: signal.offset for signal in message.signals}
        values |= {**signals, "Counter": self._sent[name]}
        data = bytearray(message.encode(values, strict=False))
        data[_checksum_at(message)] = _checksum(message, data)
        return bytes(data)

    def unpack(self, name: str, data: bytes) -> dict[str, float] | None:
        """None for a frame that is cut, corrupt or a repeat of the last one."""
        message = self.messages[name]
        if len(data) != message.length or data[_checksum_at(message)] != _checksum(message, data):
            return None
        signals: dict[str, Any] = message.decode(data, decode_choices=False)
        if signals["Counter"] == self._heard.get(name):
            return None
        self._heard[name] = signals["Counter"]
        return signals


def _checksum_at(message: Any) -> int:
    return int(message.get_signal_by_name("Checksum").start // 8)


def _checksum(message: Any, data: bytes | bytearray) -> int:
    """CRC-8/SAE-J1850 of the identifier's two low bytes, low first, and the other data bytes."""
    at = _checksum_at(message)
    identifier = message.frame_id.to_bytes(4, "little")[:2]
    return int(Crc8SaeJ1850.calc(identifier + data[:at] + data[at + 1 :]))


def _checked(database: Any, name: str, path: Path) -> Any:
    try:
        message = database.get_message_by_name(name)
    except KeyError:
        raise InputError(f"{path}: there is no message {name}") from None
    signals = {signal.name: signal for signal in message.signals}
    if missing := [key for key in (*SIGNALS[name], "Counter", "Checksum") if key not in signals]:
        raise InputError(f"{path}: {name} lacks {', '.join(missing)}")
    for key in (*SIGNALS[name], "Counter"):
        signal = signals[key]
        most = (2 ** (signal.length - signal.is_signed) - 1) * signal.scale + signal.offset
        if key in LARGEST and not signal.offset <= 0 <= LARGEST[key] <= most:
            raise InputError(f"{path}: {key} of {name} cannot hold {LARGEST[key]:g} and 0")
        if key in UNITS and signal.unit != UNITS[key]:
            raise InputError(f"{path}: {key} of {name} must be in {UNITS[key]}")
    checksum = signals["Checksum"]
    first_bit = 0 if checksum.byte_order == "little_endian" else 7
    if checksum.length != 8 or checksum.start % 8 != first_bit:
        raise InputError(f"{path}: the Checksum of {name} must fill one byte")
    if message.is_multiplexed():
        raise InputError(f"{path}: {name} must not be multiplexed")
    return message
