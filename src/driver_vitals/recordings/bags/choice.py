"""Decides which topic of a bag holds the signal."""

from collections.abc import Sequence
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.bags.foreign import TopicSheet, holds_numbers
from driver_vitals.recordings.bags.inputs import BLOCK_TYPE, SOURCE_TOPICS, STRAP_TYPE
from driver_vitals.recordings.bags.layout import is_ros1_bag
from driver_vitals.recordings.bags.own import BagSignal, topic_for
from driver_vitals.recordings.bags.ros1 import Ros1Bag
from driver_vitals.recordings.bags.storage import Bag, Topic
from driver_vitals.recordings.options import ReadOptions

_TOPICS_LISTED = 12
_OUR_TYPES = (BLOCK_TYPE, STRAP_TYPE)


def open_signal(path: Path, options: ReadOptions) -> BagSignal | TopicSheet:
    bag = Ros1Bag(path) if is_ros1_bag(path) else Bag(path)
    topic = _named(bag, options.topic) if options.topic else _obvious(bag, topic_for(options))
    if topic.type_name in _OUR_TYPES:
        return BagSignal(bag, topic.name, options)
    return TopicSheet(bag, topic, options)


def _usable(bag: Bag) -> list[Topic]:
    topics = bag.topics.values()
    return [t for t in topics if t.type_name in _OUR_TYPES or holds_numbers(t.type_name)]


def _named(bag: Bag, wanted: str) -> Topic:
    """The topic of that name, whose namespace may be left out."""
    name = "/" + wanted.strip().strip("/")
    topics = bag.topics.values()
    fits = [t for t in topics if "/" + t.name.lstrip("/") == name]
    fits = fits or [t for t in topics if t.name.endswith(name)]
    if len(fits) > 1:
        raise InputError(f"{bag.path}: --topic {wanted} fits {_listed(fits)}; give its full name")
    if not fits:
        raise InputError(f"{bag.path}: no messages on {wanted}; {_offer(bag)}")
    if fits[0] not in _usable(bag):
        raise InputError(f"{bag.path}: {_listed(fits)} is not a signal; {_offer(bag)}")
    return fits[0]


def _obvious(bag: Bag, role: str) -> Topic:
    usable = _usable(bag)
    ours = [topic for topic in usable if topic.type_name in _OUR_TYPES]
    roles = SOURCE_TOPICS if role == SOURCE_TOPICS[0] else (role,)
    usual = [[topic for topic in ours if topic.name.endswith(f"/{name}")] for name in roles]
    # A seat signal under another name goes before a witness.
    renamed = [topic for topic in ours if topic.name.rpartition("/")[2] not in SOURCE_TOPICS]
    for fits in (usual[0], renamed, *usual[1:], ours, usable):
        if len(fits) == 1:
            return fits[0]
        if fits:
            raise InputError(f"{bag.path}: {_listed(fits)} could each be the signal; give --topic")
    raise InputError(f"{bag.path}: {_offer(bag)}")


def _offer(bag: Bag) -> str:
    if usable := _usable(bag):
        return f"--topic can be {_listed(usable)}"
    if not bag.topics:
        return "; ".join(["the bag holds no messages", *bag.notes])
    kinds = "SignalBlock, Float32MultiArray, Float32 or Imu"
    return f"no topic of {kinds} among {_listed(list(bag.topics.values()))}"


def _listed(topics: Sequence[Topic]) -> str:
    shown = [f"{topic.name} ({topic.type_name.rpartition('/')[2]})" for topic in topics]
    return ", ".join(shown[:_TOPICS_LISTED]) + (", …" if len(shown) > _TOPICS_LISTED else "")
