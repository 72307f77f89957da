"""The launch files under the genuine `ros2 launch`."""

import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest

from driver_vitals.cli import main
from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level
from driver_vitals.wiring.nodes import MONITOR_NODES

pytest.importorskip("launch_ros", reason="launch_ros comes with a ROS installation, not from PyPI")


@contextmanager
def launched(graph, mode, *arguments):
    file = resource_path("launch", f"{mode}.launch.py")
    command = ["ros2", "launch", "--noninteractive", str(file), "dashboard:=false", *arguments]
    with (graph.folder / "launch.log").open("w") as log:
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
    try:
        yield process
    finally:
        if process.poll() is None:
            process.send_signal(signal.SIGINT)
        process.wait(60)
    assert "Traceback" not in graph.log("launch"), graph.log("launch")


def test_the_vehicle_launch_observes_and_restarts_a_dead_node(graph, port):
    responses = graph.collect("response")
    with launched(graph, "vehicle", f"port:={port.path}", "rate:=500") as launch:
        graph.ready("seat_sensor", *MONITOR_NODES)
        sensor = next(p for p in launch.children() if "seat_sensor" in p.cmdline())
        sensor.kill()
        graph.until(lambda: "has died" in graph.log("launch"))
        del graph.health["seat_sensor"]
        graph.ready("seat_sensor")
        children = launch.children()
    assert not psutil.wait_procs(children, timeout=30)[1]
    assert responses and not any(response.actuating for response in responses)


def test_the_simulation_launch_stops_the_vehicle(graph):
    responses = graph.collect("response")
    with launched(graph, "simulation", "scenario:=ventricular_fibrillation", "speed:=8"):
        graph.until(lambda: responses and responses[-1].state is State.HOLDING, "the stop")
    assert responses[-1].speed_mps == pytest.approx(0, abs=0.2)


def test_the_replay_launch_judges_a_file_without_actuating_and_ends(graph, tmp_path):
    scenario = ["--scenario", "ventricular_fibrillation", "--duration", "60", "--model", "heart"]
    assert main(["simulate", *scenario, "--out", str(tmp_path)]) == 0
    alerts, responses = graph.collect("alert"), graph.collect("response")
    with launched(graph, "replay", f"path:={tmp_path / 'seat.csv'}", "speed:=20") as launch:
        assert launch.wait(180) == 0
    assert alerts[-1].level is Level.DANGER
    assert not any(response.actuating for response in responses)


def test_a_bad_value_ends_the_launch_instead_of_looping(graph, port):
    with launched(graph, "vehicle", f"port:={port.path}", "rate:=5") as launch:
        launch.wait(120)
    assert "rate_hz must be at least" in graph.log("launch")
