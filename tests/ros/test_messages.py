from array import array
from dataclasses import is_dataclass
from enum import IntEnum
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.ros.messages import from_message, message_type, stamp_ns, to_message
from driver_vitals.wiring.topics import TOPICS

BLOCK = SignalBlock(("left", "right"), 1000.0, 2500, np.arange(6.0).reshape(3, 2))


def example(hint):
    if hint is SignalBlock:
        return BLOCK
    if hint == Floats:
        return np.array([1.5, np.nan])
    if get_origin(hint) is tuple:
        return (example(get_args(hint)[0]),) * 2
    if is_dataclass(hint):
        return hint(**{name: example(item) for name, item in get_type_hints(hint).items()})
    if issubclass(hint, IntEnum):
        return max(hint)
    return {float: 0.1, int: 7, bool: True, str: "運転"}[hint]


def with_nested(kind):
    yield kind
    for hint in get_type_hints(kind).values():
        yield from (k for h in (hint, *get_args(hint)) if is_dataclass(h) for k in with_nested(h))


EVENTS = sorted({k for kind in TOPICS.values() for k in with_nested(kind)}, key=str)


@pytest.mark.parametrize("kind", EVENTS)
def test_an_event_and_its_message_have_the_same_fields_and_constants(kind):
    message, hints = message_type(kind), get_type_hints(kind)
    assert message.get_fields_and_field_types().keys() - {"header"} == hints.keys()
    for name, hint in hints.items():
        for member in hint if isinstance(hint, type) and issubclass(hint, IntEnum) else ():
            assert getattr(message, f"{name.upper()}_{member.name}") == member


@pytest.mark.parametrize("kind", EVENTS)
def test_an_event_survives_the_wire_unchanged(kind):
    from rclpy.serialization import deserialize_message, serialize_message

    wire = serialize_message(to_message(example(kind), 0))
    event = from_message(kind, deserialize_message(wire, message_type(kind)))
    assert repr(event) == repr(example(kind))


def test_a_block_is_stamped_with_its_first_sample_and_packed_as_an_array():
    message = to_message(BLOCK, 10**9)
    assert stamp_ns(message) == 3_500_000_000
    assert message.samples == array("d", range(6))


@pytest.mark.parametrize(
    ("field", "value"), [("rate_hz", 0.0), ("channels", []), ("samples", [1.0])]
)
def test_a_malformed_block_is_named(field, value):
    message = to_message(BLOCK, 0)
    setattr(message, field, value)
    with pytest.raises(InputError, match=field):
        from_message(SignalBlock, message)


@pytest.mark.parametrize("kind", EVENTS)
def test_a_used_message_is_filled_like_a_new_one(kind):
    used = to_message(example(kind), 5)
    assert repr(to_message(example(kind), 10**9, used)) == repr(to_message(example(kind), 10**9))
