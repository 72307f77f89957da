"""`demo` and `run`, as a user starts them."""

import signal
import subprocess
import sys

import psutil
import pytest

from support.graph import is_alive

COMMAND = [sys.executable, "-m", "driver_vitals"]


def driver_vitals(*arguments):
    result = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=False)
    assert "Traceback" not in result.stderr, result.stderr
    return result


def test_the_demo_shows_a_collapse_the_countdown_and_the_vehicle_at_rest(graph):
    result = driver_vitals("demo", "--speed", "6", "--one-process")
    story = (
        "http://127.0.0.1",
        "normal",
        "score for low blood pressure",
        "danger",
        "warning",
        "braking in",
        "decelerat",
        "at rest",
    )
    places = [result.stdout.rindex(part) for part in story]
    assert places[1:] == sorted(places[1:]), result.stdout
    assert "mmHg" in result.stdout
    assert result.returncode == 0
    assert "stopped" in result.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    ("scenario", "ending"),
    [
        ("normal", "driving"),
        ("leans_forward", "driving"),
        ("sensor_unplugged", "driving"),
        ("acute_heart_failure", "stopped"),
        ("ventricular_tachycardia", "stopped"),
    ],
)
def test_each_scenario_ends_as_it_should(graph, scenario, ending):
    quick = ("--speed", "20", "--no-dashboard", "--lead-in", "0", "--one-process")
    result = driver_vitals("demo", "--scenario", scenario, *quick)
    assert ending in result.stdout.splitlines()[-1], result.stdout


def test_a_missing_recording_ends_the_run_with_one_message(graph, tmp_path):
    result = driver_vitals("run", "--replay", str(tmp_path / "absent.csv"), "--no-dashboard")
    assert result.returncode == 2
    assert result.stderr.count("absent.csv") == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_run_restarts_a_dead_node_and_leaves_no_process_behind(graph, port, ending):
    arguments = ["run", "--port", str(port.path), "--no-dashboard"]
    arguments += ["--one-process"] if ending == signal.SIGKILL else []
    with psutil.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as run:
        try:
            graph.ready("seat_sensor", "responder")
            if ending == signal.SIGINT:
                next(p for p in run.children() if "responder" in p.cmdline()).kill()
                assert any("restarting" in line for line in run.stderr)
                del graph.health["responder"]
                graph.ready("responder")
            children = run.children()
        finally:
            run.send_signal(ending)
        assert "Traceback" not in run.stderr.read()
    assert len(children) == (2 if ending == signal.SIGKILL else 6)
    graph.until(lambda: not any(map(is_alive, children)), "the nodes to end")


def test_a_demo_refuses_to_join_a_graph_that_already_has_a_responder(graph):
    graph.start("responder")
    graph.ready()
    result = driver_vitals("demo", "--no-dashboard", "--one-process")
    assert set(graph.health) == {"responder"}  # none of its nodes has joined meanwhile
    assert result.returncode == 2
    assert "already runs" in result.stderr
