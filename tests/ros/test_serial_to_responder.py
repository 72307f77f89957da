"""The five nodes as processes, fed through a pseudo-terminal."""

import numpy as np
import pytest
from driver_vitals_msgs.srv import Calibrate

from driver_vitals.cli import main
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level
from driver_vitals.ros.node import ERROR
from driver_vitals.sensor.protocols import encode_binary
from driver_vitals.wiring.nodes import MONITOR_NODES


def sensor_says(graph, text):
    graph.until(lambda: text in graph.health["seat_sensor"].message, f"the sensor to say {text!r}")


def test_a_real_chest_recording_gives_the_beats_of_analyze_and_no_stop(
    graph, port, data, score_beats, tmp_path
):
    recording = data / "vibration" / "chest_scg.csv"
    assert main(["analyze", str(recording), "--out", str(tmp_path), "--no-report"]) == 0
    offline_s = np.loadtxt(
        tmp_path / "chest_scg" / "beats.csv", delimiter=",", skiprows=1, usecols=0
    )

    port.plug()
    beats, alerts, responses = map(graph.collect, ("beats", "alert", "response"))
    pressures = graph.collect("blood_pressure")
    graph.start("seat_sensor", port=str(port.path), rate_hz=800, check_rate=False)
    for name in MONITOR_NODES:
        graph.start(name)
    graph.ready()
    lines = recording.read_bytes().splitlines(keepends=True)
    port.write(b"".join(lines[:48_000]))
    graph.until(lambda: alerts and alerts[-1].time_s > 59, "the first minute")
    assert pressures and not any(pressure.valid for pressure in pressures)
    assert not graph.call(Calibrate, "calibrate", systolic_mmhg=80.0, diastolic_mmhg=120.0).success
    assert graph.call(Calibrate, "calibrate", systolic_mmhg=120.0, diastolic_mmhg=80.0).success
    port.write(b"".join(lines[48_000:]))
    graph.until(lambda: alerts[-1].time_s > 149.6 and len(beats) >= len(offline_s), "the end")

    live_s = [beat.time_s for beat in beats]
    np.testing.assert_allclose(live_s, offline_s, atol=1e-4)  # as written to the file
    reference_s = np.loadtxt(data / "vibration" / "chest_scg.beats.csv", skiprows=1)
    assert score_beats(live_s, reference_s)[0] >= 0.98
    assert Level.NORMAL in {alert.level for alert in alerts}
    assert Level.DANGER not in {alert.level for alert in alerts}
    assert {response.state for response in responses} == {State.MONITORING}
    systolic_mmhg = [pressure.systolic_mmhg for pressure in pressures if pressure.valid]
    assert np.median(systolic_mmhg) == pytest.approx(120, abs=10)


def test_the_sensor_starts_without_its_device_and_outlives_an_unplug(graph, port):
    blocks = graph.collect("seat_signal")
    sensor = graph.start("seat_sensor", port=str(port.path))
    graph.ready()
    sensor_says(graph, "cannot open")
    assert graph.health["seat_sensor"].level == ERROR
    for value in (1.0, 2.0):
        port.plug()
        sensor_says(graph, "silent")
        port.write(b"\x00garbage\xa5" + encode_binary(0, np.full((100, 3), value)))
        graph.until(lambda v=value: blocks and blocks[-1].samples[0, 0] == v, "samples")
        port.unplug()
        sensor_says(graph, "cannot open")
    assert blocks[-1].first_sample > 1000  # the time unplugged is a gap
    assert sensor.poll() is None
