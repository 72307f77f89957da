"""Bags as `ros2 bag record` stores them, sound and damaged."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.recordings import bags
from driver_vitals.recordings.reader import ReadOptions, open_recording
from support.bags import (
    SEAT,
    cuff_entry,
    noise,
    other_bag,
    our_bag,
    our_types,
    samples_of,
    seat_entries,
)

SAMPLES = noise(6)


def stored(folder, samples=SAMPLES, storage="SQLITE3", compression="NONE", **place):
    return other_bag(folder, seat_entries(samples, **place), storage, compression, our_types())


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        *(
            (storage, mode)
            for storage in ("MCAP", "SQLITE3")
            for mode in ("NONE", "FILE", "MESSAGE")
        ),
        ("MCAP", "STORAGE"),
    ],
)
def test_every_storage_split_and_compressed_gives_the_same_signal(tmp_path, storage, compression):
    bag = tmp_path / "運転 #1?"
    bag.mkdir()
    for part, samples in enumerate(np.split(SAMPLES, 2)):
        place = {"first_sample": 600 * part, "start_s": 3.0 * part}
        folder = stored(tmp_path / f"drive_{part}", samples, storage, compression, **place)
        shutil.move(file := next(folder.glob("drive*")), bag)
    recording = open_recording(bag)
    assert (recording.channels, recording.rate_hz) == (("left", "right", "lumbar"), 200)
    assert np.array_equal(samples_of(recording), SAMPLES)
    assert np.array_equal(samples_of(open_recording(bag / file.name)), SAMPLES[600:])


def test_a_database_from_before_iron_has_no_definitions_and_is_read_all_the_same(tmp_path):
    with closing(sqlite3.connect(stored(tmp_path / "old") / "old.db3")) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
        )
    assert np.array_equal(samples_of(open_recording(tmp_path / "old")), SAMPLES)


def test_a_database_cut_off_by_a_power_loss_is_read_with_its_log(tmp_path):
    with closing(sqlite3.connect(stored(tmp_path / "bag") / "bag.db3")) as database:
        rows = database.execute("SELECT * FROM messages WHERE id > 30").fetchall()
        database.executescript("DELETE FROM messages WHERE id > 30; PRAGMA journal_mode=WAL;")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
        database.commit()
        left = shutil.copytree(tmp_path / "bag", tmp_path / "left")
    before = {path: path.read_bytes() for path in left.iterdir()}
    assert np.array_equal(samples_of(open_recording(left)), SAMPLES)
    assert {path: path.read_bytes() for path in left.iterdir()} == before


def test_a_restarted_sensor_and_its_cuff_reading_lie_on_one_time_axis(tmp_path):
    first = seat_entries(SAMPLES, first_sample=50_000)
    second = seat_entries(SAMPLES, start_s=10.0)
    recording = open_recording(our_bag(tmp_path / "bag", [*first, *second, cuff_entry(12.5, 2.0)]))
    assert [block.time_s for block in recording.blocks()] == pytest.approx([0, 10], abs=0.01)
    assert recording.bag.cuff_readings() == [pytest.approx((12, 120, 80), abs=0.01)]


def test_two_seats_need_a_topic(tmp_path):
    entries = [*seat_entries(SAMPLES), *seat_entries(-SAMPLES, topic="/rear/seat_signal")]
    bag = other_bag(tmp_path / "bag", entries, store=our_types())
    with pytest.raises(InputError, match=f"{SEAT}.*/rear/seat_signal.*--topic"):
        open_recording(bag)
    rear = open_recording(bag, ReadOptions(topic="rear/seat_signal"))
    assert np.array_equal(samples_of(rear), -SAMPLES)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mcap", b"", "not an MCAP file"),
        ("a.mcap", b"time_s,left\n0,1\n", "not an MCAP file"),
        ("a.db3", b"not a database" * 100, "not a readable rosbag2"),
        ("a.db3.zstd", b"not compressed", "not a readable rosbag2"),
        ("metadata.yaml", b"{", "no .mcap or .db3 file"),
    ],
)
def test_what_is_no_bag_is_refused_by_name(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert bags.is_bag(tmp_path)
    with pytest.raises(InputError, match=f"{tmp_path.name}.*{cause}"):
        open_recording(tmp_path)


def test_damage_in_the_middle_is_named_with_its_place(tmp_path):
    path = our_bag(tmp_path / "bag", seat_entries(SAMPLES)) / "bag_0.mcap"
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 0xFF
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"bag_0.mcap: damaged [12]\.9 s in"):
        samples_of(open_recording(path))


@pytest.fixture(scope="module")
def sound_file(tmp_path_factory):
    return our_bag(tmp_path_factory.mktemp("bags") / "bag", seat_entries(SAMPLES)) / "bag_0.mcap"


@given(place=st.floats(0, 1, exclude_max=True), junk=st.binary(max_size=8), cut=st.booleans())
def test_no_damage_gives_a_wrong_or_silently_shortened_signal(sound_file, place, junk, cut):
    data = sound_file.read_bytes()
    start = int(place * len(data))
    damaged = sound_file.parent.with_name("damaged.mcap")
    damaged.write_bytes(data[:start] + junk + (b"" if cut else data[start + len(junk) :]))
    try:
        recording = open_recording(damaged)
        samples = samples_of(recording)
    except InputError as error:
        assert "damaged.mcap" in str(error)
    else:
        assert np.array_equal(samples, SAMPLES[: len(samples)])
        assert len(samples) == len(SAMPLES) or recording.notes
