"""The launch files under the genuine `ros2 launch`."""

import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest
from rcl_interfaces.srv import GetParameters

from driver_vitals.cli import main
from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level
from driver_vitals.wiring.nodes import MONITOR_NODES
from support.graph import is_alive

pytest.importorskip("launch_ros", reason="launch_ros comes with a ROS installation, not from PyPI")


@contextmanager
def launched(graph, mode, *arguments):
    """`mode` names one of our files, or is the path of another."""
    file = resource_path("launch", f"{mode}.launch.py") if isinstance(mode, str) else mode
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
        assert launch.wait(120) == 1
    assert "rate_hz must be at least" in graph.log("launch")


def test_a_missing_recording_is_a_failure(graph, tmp_path):
    with launched(graph, "replay", f"path:={tmp_path / 'absent.csv'}") as launch:
        assert launch.wait(120) == 1


def test_a_launch_beside_a_responder_is_refused_before_any_node_joins(graph):
    graph.start("responder")
    graph.ready()
    with launched(graph, "simulation") as launch:
        assert launch.wait(120) == 1
    assert "already runs" in graph.log("launch")
    assert set(graph.health) == {"responder"}


def parameter(graph, node, name):
    return graph.call(GetParameters, f"{node}/get_parameters", names=[name]).values[0]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_no_node_outlives_the_launch(graph, port, ending):
    arguments = (f"port:={port.path}", "one_process:=true", "use_sim_time:=true")
    with launched(graph, "vehicle", *arguments) as launch:
        graph.ready("seat_sensor", *MONITOR_NODES)
        assert parameter(graph, "responder", "use_sim_time").bool_value
        assert parameter(graph, "seat_sensor", "use_sim_time").bool_value
        children = launch.children()
        launch.send_signal(ending)
    graph.until(lambda: not any(map(is_alive, children)), "the nodes to end", 60)


def stack(folder, *passed):
    """A bring-up file with a `vehicle` of its own, and a GNSS driver before and after ours."""
    (folder / "before.launch.xml").write_text('<launch><arg name="baud" default="9600"/></launch>')
    (folder / "after.launch.xml").write_text("""<launch>
      <arg name="params_file" default="gnss.yaml"/>
      <executable cmd="echo GNSS=$(var params_file)" output="screen"/>
      <executable cmd="sleep 600" name="neighbour"/>
    </launch>""")
    (folder / "stack.launch.xml").write_text(f"""<launch>
      <arg name="vehicle" default="true"/> <arg name="rate" default="10"/>
      <include file="{folder}/before.launch.xml"/>
      <group>
        <push-ros-namespace namespace="bus"/>
        <include file="{resource_path("launch", "vehicle.launch.py")}">
          {"".join(f'<arg name="{name}" value="{value}"/>' for name, value in passed)}
        </include>
      </group>
      <include file="{folder}/after.launch.xml"/>
    </launch>""")
    return folder / "stack.launch.xml"


def test_an_including_stack_keeps_its_arguments_and_we_keep_ours(graph, port, tmp_path):
    with launched(graph, stack(tmp_path, ("port", port.path))):
        graph.ready("seat_sensor", *MONITOR_NODES)
        assert parameter(graph, "/bus/driver_vitals/seat_sensor", "baud").integer_value == 460800
        assert "dashboard" not in graph.health  # given on the stack's command line
    assert "GNSS=gnss.yaml" in graph.log("launch")


def test_our_bad_value_leaves_an_including_stack_running_but_fails_it(graph, port, tmp_path):
    with launched(graph, stack(tmp_path, ("port", port.path), ("vehicle", "tram"))) as launch:
        graph.until(lambda: "refused its set-up" in graph.log("launch"))
        graph.until(lambda: [child.name() for child in launch.children()] == ["sleep"])
    assert launch.returncode == 1
