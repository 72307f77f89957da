"""A ROS 1 bag, with the topics and messages of a rosbag2."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rosbags.rosbag1 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.bags.definitions import Definition
from driver_vitals.recordings.bags.storage import Bag, Topic
from driver_vitals.recordings.formats.binary import reading

_FORMAT_NAME = "ROS 1 bag"


class Ros1Bag(Bag):
    def __init__(self, path: Path) -> None:
        self.path, self.topics, self.notes, self.whole = path, {}, [], False
        try:
            with reading(path, _FORMAT_NAME), Reader(path) as reader:
                for connection in filter(lambda c: c.msgcount, reader.connections):
                    name, definition = connection.topic, Definition(connection.msgtype, "")
                    known = self.topics.get(name) or Topic(name, definition, 0)
                    self.topics[name] = replace(known, count=known.count + connection.msgcount)
        except InputError as error:
            advice = "; if it was cut off, `rosbag reindex` mends it"
            raise InputError(str(error).rstrip(".") + advice * path.exists()) from error

    def messages(self, names: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        with reading(self.path, _FORMAT_NAME), Reader(self.path) as reader:
            wanted = [c for c in reader.connections if c.topic in names]
            stores = {connection.id: get_typestore(Stores.EMPTY) for connection in wanted}
            for c in wanted:
                stores[c.id].register(get_types_from_msg(c.msgdef.data, c.msgtype))
            for c, log_ns, data in reader.messages(wanted) if wanted else ():
                yield c.topic, log_ns, stores[c.id].deserialize_ros1(data, c.msgtype)
