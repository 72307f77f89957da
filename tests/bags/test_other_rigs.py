"""Signals in the standard messages, which state neither channels nor rate."""

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.reader import ReadOptions, open_recording
from driver_vitals.sensor.axes import AxisCombiner
from support.bags import header, noise, other_bag, samples_of, standard

RATE_HZ = 200
SAMPLES = noise(10).astype(np.float32)
LATE_S = np.random.default_rng(2).exponential(0.001, len(SAMPLES))


def arrays(samples, rows, dimensions=(), transposed=False):
    layout = [standard("std_msgs/MultiArrayDimension", *item, 0) for item in dimensions]
    for row in range(0, len(samples), rows):
        block = samples[row : row + rows]
        data = (block.T if transposed else block).ravel()
        message = standard(
            "std_msgs/Float32MultiArray", standard("std_msgs/MultiArrayLayout", layout, 0), data
        )
        yield "/rig/seat", (row + rows) / RATE_HZ, message


def numbers(rows, topic="/rig/piezo"):
    times_s = np.maximum.accumulate(np.arange(len(SAMPLES)) / RATE_HZ + LATE_S)
    for row in rows:
        yield topic, times_s[row] + row * 1e-9, standard("std_msgs/Float32", SAMPLES[row, 0])


def imu_readings():
    still, unknown = standard("geometry_msgs/Vector3", 0, 0, 0), np.zeros(9)
    level = standard("geometry_msgs/Quaternion", 0, 0, 0, 1)
    for row, values in enumerate(SAMPLES):
        acceleration = standard("geometry_msgs/Vector3", *values)
        parts = (header(row / RATE_HZ), level, unknown, still, unknown, acceleration, unknown)
        # Delivered in bursts, as over USB: only the headers tell the time.
        yield "/imu/data", row // 100 / 2 + row * 1e-6, standard("sensor_msgs/Imu", *parts)


@pytest.mark.parametrize(
    ("shape", "rate_hz"),
    [
        ({"rows": 1}, 0),
        ({"rows": 20}, RATE_HZ),
        ({"rows": 20, "dimensions": [("sample", 20), ("channel", 3)]}, 0),
        ({"rows": 20, "dimensions": [("channel", 3), ("sample", 20)], "transposed": True}, 0),
        ({"rows": 20, "dimensions": [("", 3), ("", 20)], "transposed": True}, 0),
    ],
)
def test_arrays_are_cut_into_channels_and_samples(tmp_path, shape, rate_hz):
    bag = other_bag(tmp_path / "bag", arrays(SAMPLES, **shape))
    recording = open_recording(bag, ReadOptions(rate_hz=rate_hz))
    assert recording.channels == ("left", "right", "lumbar")
    assert recording.rate_hz == pytest.approx(RATE_HZ)
    assert np.array_equal(samples_of(recording), SAMPLES)


def test_an_array_of_unknown_shape_asks_for_the_rate(tmp_path):
    bag = other_bag(tmp_path / "bag", arrays(SAMPLES[:, :1], 20))
    with pytest.raises(InputError, match=r"20 values.*--rate"):
        open_recording(bag)
    recording = open_recording(bag, ReadOptions(rate_hz=RATE_HZ))
    assert np.array_equal(samples_of(recording), SAMPLES[:, :1])


def test_single_numbers_that_arrive_unevenly_become_an_even_signal(tmp_path):
    recording = open_recording(other_bag(tmp_path / "bag", numbers(range(2000)), "SQLITE3"))
    assert recording.rate_hz == pytest.approx(RATE_HZ, rel=1e-3)
    assert np.array_equal(samples_of(recording), SAMPLES[:, :1])


def test_a_dropout_stays_a_gap(tmp_path):
    bag = other_bag(tmp_path / "bag", numbers([*range(800), *range(1200, 2000)]))
    assert [b.time_s for b in open_recording(bag).blocks()] == pytest.approx([0, 6], abs=0.02)


@pytest.mark.parametrize(("channels", "axis"), [(("x",), 0), (("lumbar=2",), 1)])
def test_an_imu_gives_one_axis_on_its_own_stamps(tmp_path, channels, axis):
    bag = other_bag(tmp_path / "bag", imu_readings())
    recording = open_recording(bag, ReadOptions(channels=channels))
    assert recording.rate_hz == pytest.approx(RATE_HZ)
    assert np.array_equal(samples_of(recording), SAMPLES[:, [axis]])


def test_an_imus_axes_are_combined_unless_one_is_named(tmp_path):
    recording = open_recording(other_bag(tmp_path / "bag", imu_readings()))
    axes = SignalBlock(("x", "y", "z"), RATE_HZ, 0, SAMPLES.astype(float))
    np.testing.assert_allclose(samples_of(recording), AxisCombiner().process(axes).samples)
    assert "taken as an accelerometer's axes" in recording.notes[0]


def test_among_several_topics_the_user_chooses(tmp_path):
    chatter = ("/rosout", 0.0, standard("std_msgs/String", "hello"))
    bag = other_bag(tmp_path / "bag", [chatter, *numbers(range(2000)), *arrays(SAMPLES, 1)])
    for topic, cause in [("", "give --topic"), ("rosout", "not a signal"), ("x", "no messages")]:
        with pytest.raises(InputError, match=cause) as refusal:
            open_recording(bag, ReadOptions(topic=topic))
        assert "/rig/piezo" in str(refusal.value)
    assert open_recording(bag, ReadOptions(topic="piezo")).channels == ("lumbar",)
