"""What a bag holds beside the seat signal, and bags of other kinds."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from mcap.writer import Writer as McapWriter
from rosbags.rosbag1 import Writer as Ros1Writer
from rosbags.typesys import Stores, get_typestore

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import DRIVE_CLOCK
from driver_vitals.recordings.bags.inputs import INPUT_TYPES
from driver_vitals.recordings.cues import bag_cues
from driver_vitals.recordings.reader import ReadOptions, open_recording
from support import bags

SEAT = bags.noise(10)
VALUES = bags.noise(2)[:, 0].astype(np.float32)


def entry(topic, time_s, frame_id, *values, recorded_s=None):
    header = bags.header(time_s)
    header.frame_id = frame_id
    message = bags.our_types().types[INPUT_TYPES[topic]](header, *values)
    return f"/driver_vitals/{topic}", time_s if recorded_s is None else recorded_s, message


def device(channel, start_s, first_sample, frame_id=""):
    """Four seconds at 100 Hz, whose values are their true times."""
    for row in range(0, 400, 50):
        time_s = start_s + row / 100
        values = [channel], 100.0, first_sample + row, time_s + np.arange(50) / 100
        yield entry("pulse_signal", time_s, frame_id, *values, recorded_s=time_s + 0.5)


def strap(first_s=500.0):
    return [entry("strap", t, "", first_s + t, np.array([1.0]), 1, 60.0) for t in range(1, 9)]


def test_devices_and_controls_with_clocks_of_their_own_land_on_the_seats(tmp_path):
    wheel = [entry("controls", t, "", 70.0 + t, t, 20.0, 0.0, 0.0, 0.0, False) for t in (2.0, 3.0)]
    devices = [*device("ecg", 2, 90_000), *device("pleth", 3, 2800, DRIVE_CLOCK), *strap()]
    entries = [*bags.seat_entries(SEAT, first_sample=5000), *wheel, *devices]
    bag = open_recording(bags.our_bag(tmp_path / "run", entries)).bag
    streams = bag.pulse_streams()
    assert list(streams) == [(), ("ecg",), ("pleth",)]
    assert [reading.time_s for reading in streams.pop(())] == pytest.approx(range(1, 9))
    for blocks in map(list, streams.values()):
        assert [block.time_s for block in blocks] == [block.samples[0, 0] for block in blocks]
        assert len(blocks) == 8
    assert [sample.time_s for sample in bag.controls()] == pytest.approx([2, 3])
    played = {(cue.topic, cue.own_clock) for cue in bag_cues(bag.inputs(), bag.role, 0.1)}
    assert played >= {("controls", True), ("strap", True), ("pulse_signal", False)}


def test_a_bag_with_no_seat_is_led_by_another_source(tmp_path):
    entries = [*device("ecg", 0, 700), *device("pleth", 1, 0)]
    recording = open_recording(bags.our_bag(tmp_path / "run", entries))
    assert (recording.channels, len(bags.samples_of(recording))) == (("ecg",), 400)
    assert next(recording.bag.pulse_streams()[("pleth",)]).time_s == 1
    beats = open_recording(bags.our_bag(tmp_path / "strap", strap()))
    assert [reading.time_s for reading in beats.as_strap()] == list(range(8))
    cues = bag_cues(beats.bag.inputs(), beats.bag.role, 0.1)
    assert [cue.due_s for cue in cues] == list(range(8))


def test_the_imus_vertical_axis_is_laid_beside_the_seat(tmp_path):
    def reading(time_s):
        still, unknown = bags.standard("geometry_msgs/Vector3", 0, 0, 0), np.zeros(9)
        level = bags.standard("geometry_msgs/Quaternion", 0, 0, 0, 1)
        acceleration = bags.standard("geometry_msgs/Vector3", 0, 9.8 + time_s, 0)
        parts = (bags.header(time_s), level, unknown, still, unknown, acceleration, unknown)
        return "/driver_vitals/imu", time_s, bags.standard("sensor_msgs/Imu", *parts)

    entries = [*bags.seat_entries(SEAT), *map(reading, np.arange(500) / 50)]
    recording = open_recording(path := bags.our_bag(tmp_path / "run", entries))
    assert "the y axis of /driver_vitals/imu is cancelled" in recording.notes[0]
    samples = bags.samples_of(recording)
    np.testing.assert_array_equal(samples[:, :3], SEAT)
    np.testing.assert_allclose(samples[:, 3], 9.8 + np.arange(2000) / 200, atol=0.02)
    assert "imu" not in open_recording(path, ReadOptions(imu_axis="none")).channels


def test_a_ros_1_bag_gives_its_topic(tmp_path):
    store, name = get_typestore(Stores.ROS1_NOETIC), "std_msgs/msg/Float32"
    with Ros1Writer(path := tmp_path / "run.bag") as writer:
        odd = writer.add_connection("/odd", "rig/msg/Odd", msgdef="?? !", md5sum="0" * 32)
        writer.write(odd, bags.log_ns(0), b"?")
        piezo = writer.add_connection("/piezo", name, typestore=store)
        for i, value in enumerate(VALUES):
            writer.write(
                piezo, bags.log_ns(i / 200), store.serialize_ros1(store.types[name](value), name)
            )
    recording = open_recording(path)
    assert recording.rate_hz == 200
    np.testing.assert_array_equal(bags.samples_of(recording)[:, 0], VALUES)
    path.write_bytes(path.read_bytes()[:6000])
    with pytest.raises(InputError, match=r"ROS 1 bag.*rosbag reindex"):
        open_recording(path)


@pytest.mark.parametrize(("schema", "encoding"), [("unknown", "cdr"), ("protobuf", "protobuf")])
def test_a_topic_of_an_unknown_schema_does_not_cost_an_mcap_its_others(tmp_path, schema, encoding):
    name = "std_msgs/msg/Float32"
    with (path := tmp_path / "run.mcap").open("wb") as file:
        writer = McapWriter(file)
        writer.start("ros2")
        odd = writer.register_channel(
            "/odd", encoding, writer.register_schema("Odd", schema, b"\xff")
        )
        writer.add_message(odd, 0, b"?", 0)
        piezo = writer.register_channel(
            "/piezo", "cdr", writer.register_schema(name, "ros2msg", b"float32 data")
        )
        for i, value in enumerate(VALUES):
            data = bags.STANDARD.serialize_cdr(bags.standard("std_msgs/Float32", value), name)
            writer.add_message(piezo, bags.log_ns(i / 200), bytes(data), 0)
        writer.finish()
    recording = open_recording(path)
    np.testing.assert_array_equal(bags.samples_of(recording)[:, 0], VALUES)
    assert "damaged" not in " ".join(recording.notes)


def test_a_topic_of_an_unknown_schema_does_not_cost_a_database_its_others(tmp_path):
    entries = [
        ("/piezo", i / 200, bags.standard("std_msgs/Float32", v)) for i, v in enumerate(VALUES)
    ]
    entries.append(("/odd", 3, bags.standard("std_msgs/String", "?")))
    path = bags.other_bag(tmp_path / "run", entries, "SQLITE3")
    with closing(sqlite3.connect(path / "run.db3")) as database, database:
        database.execute(
            "UPDATE message_definitions SET encoding='unknown' WHERE topic_type LIKE '%String'"
        )
    np.testing.assert_array_equal(bags.samples_of(open_recording(path))[:, 0], VALUES)
