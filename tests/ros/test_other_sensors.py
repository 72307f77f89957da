"""The sound card, the accelerometer and the strap, as real nodes on simulated devices."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from sensor_msgs.msg import Imu

from driver_vitals.biosignals.events import Beat, Contact
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.ros import qos
from driver_vitals.ros.node import ERROR
from support.pulseaudio import SoundServer

CHEST_RATE_HZ = 800


@pytest.fixture
def sockets():
    """A folder whose path is short enough for a socket."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture
def chest(data):
    """A real recording, scaled to half of full scale, and its true beats."""
    signal = np.loadtxt(data / "vibration" / "chest_scg.csv", delimiter=",", skiprows=1, usecols=1)
    signal = signal[: 40 * CHEST_RATE_HZ] - signal.mean()
    beats_s = np.loadtxt(data / "vibration" / "chest_scg.beats.csv", skiprows=1)
    return 0.5 * signal / np.abs(signal).max(), beats_s


def beats_in(blocks):
    extractor = Extractor()
    events = [event for block in blocks for event in extractor.process(block)]
    return np.array([event.time_s for event in events if isinstance(event, Beat)])


def says(graph, name, text):
    graph.until(lambda: text in graph.health[name].message, f"{name} to say {text!r}", 60)


@pytest.mark.skipif(not shutil.which("pulseaudio"), reason="pulseaudio is not installed")
def test_a_recording_played_into_a_sound_card_gives_its_beats(
    graph, sockets, monkeypatch, chest, score_beats
):
    pytest.importorskip("_sounddevice", reason="the extra audio is not installed")
    server, (signal, true_s) = SoundServer(sockets, monkeypatch), chest
    blocks = graph.collect("seat_signal")
    graph.start("sound_card")
    graph.ready()
    says(graph, "sound_card", "cannot open")
    try:
        server.start()
        graph.until(lambda: blocks, "silence from the card", 60)
        server.play(signal, CHEST_RATE_HZ)
        first = graph.until(lambda: next((b for b in blocks if b.samples.any()), None), "sound", 60)
        start_s = first.time_s + np.flatnonzero(first.samples)[0] / first.rate_hz
        graph.until(lambda: blocks[-1].end_s > start_s + 17, "17 s of sound", 60)
        found_s = beats_in(blocks[blocks.index(first) :]) - start_s
        assert score_beats(found_s, true_s[true_s < 16])[0] >= 0.95

        server.stop()
        graph.until(lambda: graph.health["sound_card"].level == ERROR, "the card to be missed", 60)
        count = len(blocks)
        server.start()
        graph.until(lambda: len(blocks) > count, "the card to come back", 60)
    finally:
        server.stop()
    assert blocks[count].continues(blocks[count - 1])
    assert blocks[count].time_s - blocks[count - 1].end_s > 0.5


def test_an_accelerometer_gives_the_beats_of_its_quietest_axis(graph, chest, score_beats):
    (signal, true_s), random = chest, np.random.default_rng(0)
    signal = signal[: 20 * CHEST_RATE_HZ : 8]
    axes = random.normal(0, (0.5, 0.01, 1.0), (len(signal), 3)) + np.outer(signal, (0, 1, 0))
    blocks = graph.collect("seat_signal")
    graph.start("accelerometer", topic="/belt")
    graph.ready()
    says(graph, "accelerometer", "no sensor_msgs/Imu on /belt")
    publisher = graph.node.create_publisher(Imu, "/belt", qos.STREAM)
    graph.until(publisher.get_subscription_count, "the node to listen")
    for index, (x, y, z) in enumerate(axes):
        message = Imu()
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(
            10**18 + index * 10**7, 10**9
        )
        acceleration = message.linear_acceleration
        acceleration.x, acceleration.y, acceleration.z = x, y, z + 9.81
        if index != 1000:
            publisher.publish(message)
        if index % 500 == 499:
            graph.until(lambda n=index: blocks and blocks[-1].next_sample > n, "the readings", 60)
    assert (blocks[-1].rate_hz, sum(len(block.samples) for block in blocks)) == (100, 1999)
    assert score_beats(beats_in(blocks), true_s[true_s < 19])[0] >= 0.95


@pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="dbus-daemon is not installed")
def test_a_strap_is_followed_through_a_drop_out_and_no_other_stands_in(graph, sockets, monkeypatch):
    pytest.importorskip("bleak", reason="the extra strap is not installed")
    from support.bluez import measurement, private_bluez

    readings = graph.collect("strap")
    with private_bluez(sockets, monkeypatch) as bluez:
        strap = bluez.add_strap("C0:00:00:00:00:01", "Driver")
        other = bluez.add_strap("C0:00:00:00:00:02", "Passenger")

        def sends(data):
            graph.until(lambda: strap.is_notifying, "a subscription", 60)
            count = len(readings)
            graph.until(lambda: strap.notify(data) or len(readings) > count, "a reading", 60)
            return readings[-1]

        graph.start("chest_strap")
        graph.ready()
        says(graph, "chest_strap", "several straps are near")
        other.is_near = False
        before = sends(measurement(0.75, 0.875))
        assert (before.intervals_s.tolist(), before.contact) == ([0.75, 0.875], Contact.PRESENT)
        strap.notify(b"\x16")
        sends(measurement(contact=False))
        says(graph, "chest_strap", "no contact")

        other.is_near = True
        strap.drop_out()
        says(graph, "chest_strap", "no strap found")
        strap.is_near = True
        assert sends(measurement(1.0)).time_s > before.time_s + 3
        assert not other.state["Connected"]

        # A killed node leaves the strap connected, and so out of every scan.
        graph.kill("chest_strap")
        strap.is_notifying = False
        graph.start("chest_strap", device="c0:00:00:00:00:01")
        graph.ready()
        assert sends(measurement(0.5)).intervals_s.tolist() == [0.5]


def test_the_doctor_checks_ros_and_names_a_missing_port(graph, tmp_path):
    command = [sys.executable, "-m", "driver_vitals", "doctor", "--port", tmp_path / "absent"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout.count("PROBLEM")) == (1, 1), result
    assert "cannot open" in result.stdout
    assert "a message travels between two nodes" in result.stdout
