"""Faults of the line and of the computer. Each is shown or ridden out, and none starts a stop."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from driver_vitals.response.events import Fault, State
from driver_vitals.risk.events import Level
from driver_vitals.ros.node import ERROR
from driver_vitals.sensor.protocols import COUNTER_RANGE
from driver_vitals.wiring.nodes import MONITOR_NODES
from support.seat_feed import RATE_HZ, SeatFeed, simulated_samples

SPEED = 8
DRIVE_S, COLLAPSE_S = 1200, 1080


@pytest.fixture(scope="module")
def samples():
    return simulated_samples(DRIVE_S, scenario="ventricular_fibrillation", onset_s=COLLAPSE_S)


class Drive:
    """The five nodes on a healthy driver."""

    def __init__(self, graph, port):
        self.graph = graph
        self.alerts, self.responses = graph.collect("alert"), graph.collect("response")
        port.plug()
        graph.start("seat_sensor", port=str(port.path), rate_hz=RATE_HZ, check_rate=False)
        for name in MONITOR_NODES:
            graph.start(name)
        graph.ready()

    def goes_on(self, duration_s=5):
        """Wait until fresh data have been judged for so long, and all is well."""
        count = len(self.alerts)
        self.graph.until(lambda: len(self.alerts) > count + 4 * duration_s, "more alerts")
        self.graph.until(lambda: self.alerts[-1].level is Level.NORMAL, "a normal driver")
        self.graph.until(lambda: self.responses[-1].fault is Fault.NONE, "the fault to clear")

    def shows_a_fault(self, sensor_says):
        health = self.graph.health
        self.graph.until(lambda: sensor_says in health["seat_sensor"].message, sensor_says)
        self.graph.until(lambda: self.responses[-1].fault is not Fault.NONE, "a fault")

    def lost_samples(self):
        values = self.graph.health["seat_sensor"].values
        return next(int(item.value) for item in values if item.key == "lost_samples")

    def still_catches_a_collapse(self, feed):
        assert Level.DANGER not in {alert.level for alert in self.alerts}
        assert {response.state for response in self.responses} == {State.MONITORING}
        feed.sent = (COLLAPSE_S - 20) * RATE_HZ
        self.graph.until(lambda: self.responses[-1].state is State.WARNING, "the warning")


def test_a_bad_line_and_busy_cores_never_stop_the_vehicle(graph, port, samples):
    drive, noise = Drive(graph, port), random.Random(0)
    wraps_soon = COUNTER_RANGE - 10 * RATE_HZ
    with SeatFeed(port, samples, SPEED, first_count=wraps_soon).running() as feed:
        drive.goes_on(35)
        assert feed.count > COUNTER_RANGE
        assert drive.lost_samples() == 0

        def garbage_and_half_frames(frame):
            kept = len(frame) if noise.random() < 0.7 else noise.randrange(len(frame))
            return noise.randbytes(noise.randrange(40)) + frame[:kept]

        feed.spoil = garbage_and_half_frames
        graph.until(lambda: drive.lost_samples() > 4 * RATE_HZ, "lost samples")
        feed.spoil = bytes
        drive.goes_on()

        feed.spoil = lambda frame: noise.randbytes(len(frame) // 4)  # a wrong baud rate
        drive.shows_a_fault("check baud")
        feed.spoil = bytes
        drive.goes_on()

        port.unplug()
        drive.shows_a_fault("cannot open")
        port.plug()
        drive.goes_on()

        spin = "import time\nend = time.time() + 120\nwhile time.time() < end: pass"
        burners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(os.cpu_count())]
        try:
            drive.goes_on(15)
        finally:
            for burner in burners:
                burner.kill()
                burner.wait()
        drive.still_catches_a_collapse(feed)


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler for the stepped clock")
def test_steps_of_the_system_clock_stall_nothing(graph, port, samples, tmp_path, monkeypatch):
    source = Path(__file__).parents[1] / "support" / "stepped_clock.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tmp_path / "clock.so"], check=True)
    step_s = np.memmap(tmp_path / "step", np.int32, "w+", shape=1)
    monkeypatch.setenv("LD_PRELOAD", str(tmp_path / "clock.so"))
    monkeypatch.setenv("CLOCK_STEP_FILE", str(tmp_path / "step"))
    drive = Drive(graph, port)
    with SeatFeed(port, samples, SPEED).running() as feed:
        drive.goes_on(30)
        for step_s[0] in (3600, 0):
            drive.goes_on(20)
        assert drive.lost_samples() == 0
        drive.still_catches_a_collapse(feed)
        graph.until(lambda: drive.responses[-1].state is State.DECELERATING, "the countdown")


def test_a_corrupt_calibration_is_named_and_left_as_it_is(graph, tmp_path):
    file = tmp_path / "profiles" / "aki" / "calibration.json"
    file.parent.mkdir(parents=True)
    file.write_text('{"format": "blood pr')
    graph.start("blood_pressure_estimator", driver="aki", profile_directory=str(file.parents[1]))
    graph.ready()
    health = graph.health["blood_pressure_estimator"]
    assert health.level == ERROR
    assert str(file) in health.message
    assert file.read_text() == '{"format": "blood pr'


def test_the_nodes_start_with_a_home_that_cannot_be_written(graph, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "file" / "home"))
    for name in ("ROS_LOG_DIR", "ROS_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    responses = graph.collect("response")
    graph.start("biosignal_extractor")
    graph.start("responder")
    graph.ready()
    graph.until(lambda: responses, "a response")
    assert responses[-1].state is State.MONITORING
