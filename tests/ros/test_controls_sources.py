"""Each source of the controls, from its messages to `controls` and `driving`."""

import json
import os
from math import radians
from pathlib import Path

import can
import pytest
import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from driver_vitals.controls.events import Controls, Reason
from driver_vitals.ros.node import OK, WARN
from driver_vitals.ros.nodes.controls_monitor import ControlsMonitorNode

SUPPORT = Path(__file__).parents[1] / "support"


def hears(graph, send):
    """Repeat `send` until a sample has all its signals, and return that sample."""
    samples = graph.collect("controls")
    graph.until(
        lambda: send() or (samples and samples[-1].speed_mps + samples[-1].steering_deg > 0)
    )
    return samples[-1]


def test_a_topic_with_no_times_is_timed_on_arrival_and_its_silence_is_reported(graph):
    graph.start("controls_monitor")
    graph.ready()
    assert graph.health["controls_monitor"].level == OK  # nothing is wired, so nothing is missing
    reports, send = graph.collect("driving"), graph.sender("controls")
    graph.until(lambda: send(Controls(0.0, 1.0, 0.0)) or len(reports) > 2)
    assert Reason.AT_REST in {report.reason for report in reports}
    graph.until(lambda: reports[-1].reason is Reason.STALE)
    graph.until(lambda: graph.health["controls_monitor"].level == WARN)


def test_a_joint_state_with_odometry_and_lane_keeping(graph):
    names = {"joint": "left_tyre", "joint_ratio": 16, "lane_keeping_topic": "/assist"}
    graph.start("controls_monitor", source="joint_state", **names)
    joints, odometry, assist = (
        graph.node.create_publisher(kind, topic, 1)
        for kind, topic in ((JointState, "/joint_states"), (Odometry, "/odom"), (Bool, "/assist"))
    )
    others = JointState(name=["wiper"], position=[1.0])
    graph.ready()
    graph.until(
        lambda: joints.publish(others) or "wiper" in graph.health["controls_monitor"].message
    )
    moving = Odometry()
    moving.twist.twist.linear.x = 12.0

    def send():
        joints.publish(JointState(name=["wiper", "left_tyre"], position=[1.0, radians(0.5)]))
        odometry.publish(moving)
        assist.publish(Bool(data=True))

    sample = hears(graph, send)
    assert (sample.steering_deg, sample.speed_mps, sample.lane_keeping) == (8, 12, True)


def test_autowares_reports(graph, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(SUPPORT / "autoware"), prepend=os.pathsep)
    graph.start("controls_monitor", source="autoware")
    reports = {  # as the stand-ins for Autoware's messages travel
        "steering_status": {"steering_tire_angle": radians(1)},
        "velocity_status": {"longitudinal_velocity": 8.0},
        "control_mode": {"mode": 3},  # Autoware holds the speed, and the driver steers
    }
    publishers = {
        n: graph.node.create_publisher(String, f"/vehicle/status/{n}", 1) for n in reports
    }

    def send():
        for name, fields in reports.items():
            publishers[name].publish(String(data=json.dumps(fields)))

    sample = hears(graph, send)
    assert (sample.steering_deg, sample.speed_mps) == pytest.approx((15, 8))
    assert not sample.lane_keeping


def test_a_vehicles_own_can_is_read_and_nothing_is_sent(graph):
    """python-can's virtual bus only reaches within one process."""
    parameters = {"source": "can", "can_interface": "virtual", "can_channel": "car"}
    parameters |= {"can_dbc": SUPPORT / "car.dbc", "can_steering": "Angle+Fraction"}
    parameters |= {"can_speed": "Motion.Speed"}
    arguments = [part for k, v in parameters.items() for part in ("-p", f"{k}:={v}")]
    rclpy.init(args=["--ros-args", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    node, executor = ControlsMonitorNode(), SingleThreadedExecutor()
    executor.add_node(node)
    node.ticker.start(executor.create_task)
    try:
        with can.Bus("car", "virtual") as bus:

            def send():
                bus.send(can.Message(arbitration_id=37, is_extended_id=False, data=[0, 2, 1, 0]))
                bus.send(can.Message(arbitration_id=0x18FEF100, data=[0x20, 0x1C, 0, 0]))
                executor.spin_once(timeout_sec=0.02)

            sample = hears(graph, send)
            assert bus.recv(0) is None
    finally:
        node.ticker.stop()
        node.close()
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(uninstall_handlers=False)
    assert (sample.steering_deg, sample.speed_mps) == pytest.approx((3.1, 20))
