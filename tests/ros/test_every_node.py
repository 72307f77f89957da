"""What every node promises."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters
from sensor_msgs.msg import Imu

from driver_vitals.core.resources import resource_path
from driver_vitals.core.signals import SignalBlock
from driver_vitals.ros import qos
from driver_vitals.ros.__main__ import node_class
from driver_vitals.ros.node import ERROR
from driver_vitals.ros.reference import parameter_file
from driver_vitals.ros.startup import tether
from driver_vitals.wiring.nodes import NODES


def quiet_block(index, rate_hz=1000.0):
    samples = np.random.default_rng(index).normal(size=(250, 1))
    return SignalBlock(("left",), rate_hz, 250 * index, samples)


def test_the_shipped_parameter_file_holds_the_sources_defaults():
    shipped = resource_path("config", "driver_vitals.yaml").read_text()
    assert shipped == parameter_file(), "run make config"


def test_each_node_describes_itself_reports_health_and_ends_quietly(graph, tmp_path):
    recording = tmp_path / "drive.csv"
    np.savetxt(recording, np.random.default_rng(0).normal(size=2000))
    special = {
        "seat_sensor": {"port": str(tmp_path / "absent"), "rate_hz": 500},
        "virtual_driver": {"wait_for": "nobody"},
        "playback": {"path": str(recording), "rate_hz": 500, "wait_for": "nobody"},
        "recorder": {"path": str(tmp_path / "bag")},
        "dashboard": {"port": 0, "token": "s3cret"},
        "sound_card": {"device": "no such card"},
        "notifier": {"url": "http://127.0.0.1/never-posted-to"},
    }
    # The strap's node would talk to the machine's Bluetooth service.
    started = [name for name in NODES if name != "chest_strap"]
    for name in started:
        graph.start(name, **special.get(name, {}))
    graph.ready()
    for index, name in enumerate(started):
        names = [key for settings in node_class(name).SETTINGS for key in settings.rules()]
        described = graph.call(DescribeParameters, f"{name}/describe_parameters", names=names)
        assert [item.name for item in described.descriptors if item.description] == names
        if name == "seat_sensor":
            assert described.descriptors[names.index("rate_hz")].floating_point_range
            got = graph.call(GetParameters, f"{name}/get_parameters", names=["rate_hz"])
            assert got.values[0].double_value == 500
        if name == "dashboard":
            got = graph.call(GetParameters, f"{name}/get_parameters", names=["token"])
            assert got.values[0].string_value == ""
        graph.processes[name].send_signal((signal.SIGINT, signal.SIGTERM)[index % 2])
    assert {name: p.wait(60) for name, p in graph.processes.items()} == dict.fromkeys(started, 0)


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("seat_sensor", "rate_hz", 5),
        ("seat_sensor", "baud", "fast"),
        ("responder", "warning_s", 3),
        ("risk_inference", "model", "/nonexistent/corrupt.onnx"),
    ],
)
def test_a_bad_value_is_refused_at_start(graph, name, parameter, value):
    assert graph.start(name, **{parameter: value}).wait(120) == 2
    assert (parameter if parameter != "model" else value) in graph.log(name)


FAILING_NODE = """
import sys, threading
from std_msgs.msg import Empty
from driver_vitals.ros.node import OK, Health, StageNode
from driver_vitals.ros.spinning import spin

def fail(*_):
    raise RuntimeError("the reason")

class Failing(StageNode):
    def __init__(self):
        super().__init__("failing")
        self.subscribe(Empty, "poke", fail)
        poke = self.create_publisher(Empty, "poke", 1)
        self.every(0.05, {
            "timer": fail,
            "subscription": lambda: poke.publish(Empty()),
            "thread": lambda: threading.Thread(target=fail).start(),
        }[sys.argv[1]])

    def health(self):
        return Health(OK, "")

    def close(self):
        print("closed")

spin(Failing)
"""


@pytest.mark.parametrize("place", ["timer", "subscription", "thread"])
def test_an_exception_closes_the_node_and_is_shown(graph, place):
    command = [sys.executable, "-c", FAILING_NODE, place]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (result.returncode, result.stdout) == (1, "closed\n"), result.stderr
    assert "RuntimeError: the reason" in result.stderr


def test_a_node_imports_where_rclpy_has_the_modules_of_humble():
    script = (
        "import sys, rclpy.node, rclpy.event_handler as events\n"
        "sys.modules.update({'rclpy.qos_event': events, 'rclpy.event_handler': None})\n"
        "sys.modules['rclpy.experimental'] = None\n"
        "import driver_vitals.ros.nodes.responder, driver_vitals.ros.spinning"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_node_ends_with_its_starter_even_if_that_is_not_its_parent(graph, monkeypatch):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as starter:
        monkeypatch.setenv(tether.VARIABLE, str(starter.pid))
        node = graph.start("responder")
        graph.ready()
    assert node.wait(60) == 0


def test_a_dds_that_is_not_installed_is_named(graph, monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_absent_cpp")
    assert graph.start("responder").wait(60) == 2
    assert "RMW_IMPLEMENTATION is rmw_absent_cpp" in graph.log("responder")


def test_a_signal_during_start_up_is_quiet_too(graph):
    process = graph.start("biosignal_extractor")
    maps = Path(f"/proc/{process.pid}/maps")
    graph.until(lambda: b"biosignal_extractor" in maps.with_name("cmdline").read_bytes())
    graph.until(lambda: "numpy" in maps.read_text(), "the imports to begin")
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0


def test_the_extractor_hears_a_best_effort_sensor_and_names_bad_blocks(graph):
    vitals = graph.collect("vitals")
    graph.start("biosignal_extractor", use_sim_time=True)
    graph.ready()
    assert graph.node.count_subscribers("/clock") == 0  # a fast clock costs it nothing
    send, count = graph.sender("seat_signal", qos.BEST_EFFORT), iter(range(10**6))
    graph.until(lambda: send(quiet_block(next(count))) or len(vitals) > 4, "vitals")

    def refused():
        send(quiet_block(next(count), rate_hz=5.0))
        return graph.health["biosignal_extractor"].level == ERROR

    graph.until(refused, "an error")
    assert "seat_signal" in graph.health["biosignal_extractor"].message


def test_the_extractor_still_shows_its_lost_blocks_when_the_signal_has_ended(graph):
    vitals = graph.collect("vitals")
    graph.start("biosignal_extractor")
    graph.ready()
    send = graph.sender("seat_signal")
    for index in (0, 1, 3, 4, 7, 8):
        send(quiet_block(index))
    graph.until(lambda: vitals, "vitals")

    def silent_with_two_gaps():
        status = graph.health["biosignal_extractor"]
        values = {item.key: item.value for item in status.values}
        return status.message == "no seat signal" and values["gaps"] == "2"

    graph.until(silent_with_two_gaps, "the count of gaps")


def test_the_extractor_says_whether_its_imu_is_there(graph):
    graph.start("biosignal_extractor", imu_axis="z")
    graph.ready()
    imu = graph.node.create_publisher(Imu, "imu", qos.BEST_EFFORT)
    origin_ns, count = time.time_ns(), iter(range(10**6))
    send = graph.sender("seat_signal")

    def misses_imu(with_imu):
        index = next(count)
        if with_imu:
            reading = Imu()
            stamp = reading.header.stamp
            stamp.sec, stamp.nanosec = divmod(origin_ns + (index + 1) * 250_000_000, 10**9)
            imu.publish(reading)
        send(quiet_block(index), origin_ns)
        return "IMU" in graph.health["biosignal_extractor"].message

    graph.until(lambda: misses_imu(False), "the missing IMU to be named")
    graph.until(lambda: not misses_imu(True), "the IMU to be found")
