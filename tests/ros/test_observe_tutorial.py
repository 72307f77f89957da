"""The tutorial's parameter file and commands, with a simulated sensor and a parked vehicle."""

import signal
import subprocess
import sys
from contextlib import contextmanager

from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from driver_vitals.cli import main
from driver_vitals.response.events import State
from driver_vitals.risk.events import Level
from support.pages import code_blocks
from support.tutorials import commands


@contextmanager
def running(arguments, port):
    own = [port if word in ("/dev/ttyACM0", "/tmp/seat") else word for word in arguments]
    with subprocess.Popen([sys.executable, "-m", "driver_vitals", *own]) as process:
        try:
            yield
        finally:
            process.send_signal(signal.SIGINT)


def park(node):
    odometry = node.create_publisher(Odometry, "/odom", 10)
    joints = node.create_publisher(JointState, "/joint_states", 10)
    wheel = JointState(name=["steering_wheel_joint"], position=[0.1])
    node.create_timer(0.05, lambda: (odometry.publish(Odometry()), joints.publish(wheel)))


def test_the_monitor_hears_the_vehicle_and_asks_it_for_nothing(graph, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vehicle.yaml").write_text(*code_blocks("tutorials/observe.md", "yaml"))
    _doctor, simulate, run, analyze = commands("observe")
    press, release = (words[2] for words in commands("observe", "ros2"))
    alerts, responses, controls = map(graph.collect, ("alert", "response", "controls"))
    park(graph.node)

    port = str(tmp_path / "seat")
    with running(simulate, port), running([*run, "--no-dashboard", "--one-process"], port):
        graph.until(lambda: alerts and alerts[-1].level is Level.NORMAL, "a pulse")
        graph.until(lambda: controls and controls[-1].speed_mps == 0, "the steering and the speed")
        graph.until(lambda: responses and responses[-1].speed_mps == 0, "the adapter's speed")
        assert graph.call(Trigger, press).success
        graph.until(lambda: responses[-1].state is State.HOLDING, "the hold")
        assert not any(map(graph.node.count_publishers, ("stop_cmd_vel", "stop_lock")))
        assert graph.call(Trigger, release).success

    assert not any(response.actuating for response in responses)
    assert "monitoring (observing only)" in capfd.readouterr().out
    assert main(analyze) == 0
    assert (tmp_path / "results/first_drive/report.html").exists()
