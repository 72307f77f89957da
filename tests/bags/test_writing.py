"""Our own bags, through other tools' eyes and through accidents."""

import resource
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from ruamel.yaml import YAML

from driver_vitals.core.errors import InputError
from driver_vitals.recordings import bags
from driver_vitals.recordings.reader import open_recording
from support.bags import (
    SEAT,
    cuff_entry,
    decoded_by_mcap,
    flag_entry,
    noise,
    our_bag,
    our_writer,
    record,
    samples_of,
    seat_entries,
)

SAMPLES = noise(6)


@contextmanager
def disk_full_at(size_bytes):
    """The kernel refuses to let any file grow beyond this."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def samples_by_mcap(folder):
    return np.concatenate([m.samples for m in decoded_by_mcap(folder)[SEAT]]).reshape(-1, 3)


def test_mcap_and_rosbags_decode_a_bag_from_its_own_definitions(tmp_path):
    bag = our_bag(tmp_path / "bag", [*seat_entries(SAMPLES), cuff_entry(3.0, 2.5)])
    assert np.array_equal(samples_by_mcap(bag), SAMPLES)
    with AnyReader([bag]) as reader:
        assert {c.topic: c.msgcount for c in reader.connections} == {
            SEAT: 60,
            "/driver_vitals/cuff_reading": 1,
        }
        messages = [reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()]
    assert [m.systolic_mmhg for m in messages if hasattr(m, "systolic_mmhg")] == [120]


def test_a_recorder_that_is_killed_leaves_a_bag_that_other_tools_open(tmp_path):
    record(writer := our_writer(tmp_path / "bag"), seat_entries(SAMPLES))
    left = shutil.copytree(writer.folder, tmp_path / "left")
    writer.finish_file()
    assert np.array_equal(samples_by_mcap(left), SAMPLES)
    with AnyReader([left]) as reader:
        assert len(list(reader.messages())) == 60
    assert np.array_equal(samples_of(open_recording(left)), SAMPLES)


@pytest.mark.parametrize("zeros", [0, 4096], ids=["cut", "zero-filled"])
@pytest.mark.parametrize("metadata", ["kept", "missing", "empty"])
def test_a_power_loss_in_mid_write_costs_only_that_second(tmp_path, zeros, metadata):
    entries, writer = list(seat_entries(SAMPLES)), our_writer(tmp_path / "bag")
    record(writer, entries[:50])
    synced_bytes = (writer.folder / "bag_0.mcap").stat().st_size
    record(writer, entries[50:])
    writer.finish_file()
    torn = (writer.folder / "bag_0.mcap").read_bytes()[: synced_bytes + 1000] + bytes(zeros)
    (writer.folder / "bag_0.mcap").write_bytes(torn)
    if metadata != "kept":
        (writer.folder / "metadata.yaml").unlink()
    if metadata == "empty":
        (writer.folder / "metadata.yaml").touch()
    recording = open_recording(writer.folder)
    assert np.array_equal(samples_of(recording), SAMPLES[:1000])
    assert "cut off" in recording.notes[0]
    assert bags.input_topics(writer.folder) == []  # ros2 bag play would refuse it
    assert (writer.folder / "bag_0.mcap").read_bytes() == torn


@pytest.mark.parametrize("head", [b"", b"\x89MC", bytes(600)], ids=["empty", "begun", "zeros"])
def test_a_power_loss_at_the_start_of_a_new_file_spares_the_files_before(tmp_path, head):
    bag = our_bag(tmp_path / "bag", seat_entries(SAMPLES))
    (bag / "bag_1.mcap").write_bytes(head)
    recording = open_recording(bag)
    assert np.array_equal(samples_of(recording), SAMPLES)
    assert "bag_1.mcap" in recording.notes[0]


def test_a_full_disk_leaves_a_gap_in_a_sound_bag(tmp_path):
    entries, writer = list(seat_entries(SAMPLES)), our_writer(tmp_path / "bag")
    record(writer, entries[:20])
    with disk_full_at((writer.folder / "bag_0.mcap").stat().st_size + 100), pytest.raises(OSError):
        record(writer, entries[20:30])
    with disk_full_at(0), pytest.raises(OSError):
        record(writer, entries[30:40])
    record(writer, entries[40:])
    writer.finish_file()
    assert (writer.written, writer.lost) == (40, 20)
    assert sorted(path.name for path in writer.folder.iterdir()) == [
        "bag_0.mcap",
        "bag_1.mcap",
        "metadata.yaml",
    ]
    assert np.array_equal(samples_by_mcap(writer.folder), np.delete(SAMPLES, range(400, 800), 0))
    assert [block.time_s for block in open_recording(writer.folder).blocks()] == [0, 4]


def test_more_than_ten_files_are_read_in_their_order(tmp_path):
    entries, writer = list(seat_entries(SAMPLES)), our_writer(tmp_path / "bag")
    for start in range(0, 60, 5):
        record(writer, entries[start : start + 5])
        writer.finish_file()
    writer.finish_file()  # a recorder that ends straight after a split
    assert np.array_equal(samples_of(open_recording(writer.folder)), SAMPLES)
    with AnyReader([writer.folder]) as reader:
        assert len(list(reader.messages())) == 60


def test_only_inputs_are_offered_to_ros2_bag_play(tmp_path):
    bag = our_bag(tmp_path / "bag", [*seat_entries(SAMPLES), flag_entry("external_danger", 1.0)])
    assert bags.input_topics(bag) == ["/driver_vitals/external_danger", SEAT]


def test_a_bag_of_a_later_format_is_refused(tmp_path):
    path = our_bag(tmp_path / "bag", seat_entries(SAMPLES)) / "metadata.yaml"
    document = YAML().load(path)
    document["rosbag2_bagfile_information"]["custom_data"]["driver_vitals_format_version"] = "2"
    YAML().dump(document, path)
    with pytest.raises(InputError, match="format version 2"):
        open_recording(path.parent)
