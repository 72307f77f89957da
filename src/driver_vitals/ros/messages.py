"""Events to messages and back. The two share their names and fields, so one rule serves all."""

from array import array
from collections.abc import Callable
from dataclasses import is_dataclass
from enum import IntEnum
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import driver_vitals_msgs.msg
import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock

E = TypeVar("E")
Convert = Callable[[Any], Any]

NS_PER_S = 1_000_000_000


def message_type(event_type: type) -> Any:
    return getattr(driver_vitals_msgs.msg, event_type.__name__)


def stamp_ns(message: Any) -> int:
    return int(message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec)


def to_message(event: Any, origin_ns: int, message: Any = None) -> Any:
    """Build the event's message, stamped `time_s` after `origin_ns`.

    Filling a used `message` again costs half as much as making one.
    """
    event_type: type = type(event)
    if message is None:
        message = message_type(event_type)()
    for name, kind, pack, _ in _fields(event_type):
        value = getattr(event, name)
        if pack is not None:
            value = pack(value)
        elif kind is tuple:
            value = [to_message(item, origin_ns) for item in value]
        else:
            to_message(value, origin_ns, getattr(message, name))
            continue
        setattr(message, name, value)
    if hasattr(message, "header"):
        time_s = getattr(event, "time_s", 0.0)
        stamp = message.header.stamp
        offset_ns = round(time_s * NS_PER_S) if time_s > 0 else 0
        stamp.sec, stamp.nanosec = divmod(max(origin_ns + offset_ns, 0), NS_PER_S)
    return message


def from_message(event_type: type[E], message: Any) -> E:
    """Rebuild an event. A message that cannot be one raises `InputError`."""
    kind: type = event_type
    try:
        values = {name: unpack(getattr(message, name)) for name, _, _, unpack in _fields(kind)}
    except ValueError as error:
        raise InputError(str(error)) from error
    if event_type is SignalBlock:
        width, count = len(values["channels"]), len(values["samples"])
        if not width or count % width:
            raise InputError(f"{count} samples do not fill {width} channels")
        if not 0 < values["rate_hz"] < np.inf:
            raise InputError(f"rate_hz is {values['rate_hz']}")
        values["samples"] = values["samples"].reshape(-1, width)
    return event_type(**values)


def _pack_floats(values: Floats) -> "array[float]":
    # rclpy checks any other sequence value by value.
    return array("d", np.asarray(values, np.float64).tobytes())


@cache
def _fields(event_type: type) -> list[tuple[str, Any, Convert | None, Convert]]:
    """Name, kind, packer and unpacker of each field. Nested events have no packer."""
    return [
        (name, get_origin(hint) or hint, *_converters(hint))
        for name, hint in get_type_hints(event_type).items()
    ]


def _converters(hint: Any) -> tuple[Convert | None, Convert]:
    if hint == Floats:
        return _pack_floats, lambda values: np.array(values, np.float64)
    if get_origin(hint) is tuple:
        item = get_args(hint)[0]
        pack, unpack = _converters(item)
        return (pack and list), lambda values: tuple(map(unpack, values))
    if isinstance(hint, type) and is_dataclass(hint):
        return None, lambda message: from_message(hint, message)
    # NumPy scalars become plain ones: the C bindings abort on anything else.
    return (int if issubclass(hint, IntEnum) else hint), hint
