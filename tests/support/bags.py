"""Bags made with no running graph: ours by our writer, other rigs' by `rosbags`."""

from functools import cache

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.recordings.bags.definitions import installed_definition
from driver_vitals.recordings.bags.inputs import INPUT_TYPES
from driver_vitals.recordings.bags.writer import BagWriter

START_NS = 1_700_000_000 * 10**9
SEAT = "/driver_vitals/seat_signal"
STANDARD = get_typestore(Stores.ROS2_JAZZY)


@cache
def our_types():
    store = get_typestore(Stores.ROS2_JAZZY)
    for name in INPUT_TYPES.values():
        if name not in store.types:
            if not (definition := installed_definition(name)):
                pytest.skip("the project's messages are not installed")
            store.register(get_types_from_msg(definition.text, name))
    return store


def standard(name, *values):
    return STANDARD.types[name.replace("/", "/msg/")](*values)


def log_ns(time_s):
    return START_NS + round(time_s * 1e9)


def header(time_s):
    stamp = standard("builtin_interfaces/Time", *divmod(log_ns(time_s), 10**9))
    return standard("std_msgs/Header", stamp, "")


def noise(seconds, rate_hz=200, width=3):
    return np.random.default_rng(1).normal(size=(round(seconds * rate_hz), width))


def seat_entries(samples, rate_hz=200.0, first_sample=0, start_s=0.0, topic=SEAT):
    """Topic, time of recording and message of each 0.1 s."""
    kind, size = our_types().types[INPUT_TYPES["seat_signal"]], round(rate_hz / 10)
    for row in range(0, len(samples), size):
        block = SignalBlock(SEAT_CHANNELS, rate_hz, first_sample + row, samples[row : row + size])
        message = kind(
            header=header(start_s + row / rate_hz),
            channels=list(block.channels),
            rate_hz=rate_hz,
            first_sample=block.first_sample,
            samples=block.samples.ravel(),
        )
        yield topic, start_s + (row + size) / rate_hz, message


def cuff_entry(recorded_s, time_s, systolic=120.0, diastolic=80.0):
    kind = our_types().types[INPUT_TYPES["cuff_reading"]]
    message = kind(header(time_s), time_s, systolic, diastolic)
    return "/driver_vitals/cuff_reading", recorded_s, message


def flag_entry(name, recorded_s, value=True):
    return f"/driver_vitals/{name}", recorded_s, standard("std_msgs/Bool", value)


def our_writer(folder):
    our_types()
    topics = {f"/driver_vitals/{role}": name for role, name in INPUT_TYPES.items()}
    return BagWriter(folder, {topic: installed_definition(name) for topic, name in topics.items()})


def record(writer, entries):
    """Write as the recorder does, with a sync after every tenth message."""
    for count, (topic, time_s, message) in enumerate(sorted(entries, key=lambda e: e[1]), 1):
        data = our_types().serialize_cdr(message, message.__msgtype__)
        writer.write(topic, log_ns(time_s), bytes(data))
        if count % 10 == 0:
            writer.sync()


def our_bag(folder, entries):
    record(writer := our_writer(folder), entries)
    writer.finish_file()
    return folder


def other_bag(folder, entries, storage="MCAP", compression="NONE", store=STANDARD):
    writer = Writer(folder, version=9, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, time_s, message in entries:
            name = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            writer.write(connections[topic], log_ns(time_s), store.serialize_cdr(message, name))
    return folder


def decoded_by_mcap(folder):
    """The messages by topic, as the `mcap` library alone decodes them."""
    topics = {}
    for path in sorted(folder.glob("*.mcap")):
        with path.open("rb") as file:
            reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
            for _, channel, _, message in reader.iter_decoded_messages():
                topics.setdefault(channel.topic, []).append(message)
    return topics


def samples_of(recording):
    return np.concatenate([block.samples for block in recording.blocks()])
