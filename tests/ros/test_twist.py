"""The Twist adapter against a base that obeys its commands."""

from itertools import cycle

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from ruamel.yaml import YAML
from std_msgs.msg import Bool

from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import State
from support.responders import Rig

MUX = YAML(typ="safe").load(resource_path("config", "twist_mux.yaml"))
RAMP, LOCK = (MUX["twist_mux"]["ros__parameters"][k]["driver_vitals"] for k in ("topics", "locks"))


def glitch(speed_mps, yaw_rate_per_s):
    odometry = Odometry()
    odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = speed_mps, yaw_rate_per_s
    return odometry


class Base:
    """Drives a bend at 2 m/s until it is told otherwise. One report in ten is wrong."""

    def __init__(self, graph, kind):
        self.commands, self.locks, self.odometry = [], [], Odometry()
        self.odometry.twist.twist.linear.x, self.odometry.twist.twist.angular.z = 2.0, 0.2
        publisher = graph.node.create_publisher(Odometry, "/odom", 10)
        good = [self.odometry] * 9
        glitches = cycle([*good, glitch(0.0, 0.0), *good, glitch(-9.0, 3.0)])
        graph.node.create_timer(0.05, lambda: publisher.publish(next(glitches)))
        graph.node.create_subscription(kind, RAMP["topic"], self._obey, 100)
        graph.node.create_subscription(Bool, LOCK["topic"], lambda m: self.locks.append(m.data), 10)

    def _obey(self, message):
        self.odometry.twist.twist = getattr(message, "twist", message)
        self.commands.append(self.odometry.twist.twist)


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_the_base_is_locked_and_ramped_down_along_its_bend(graph, kind):
    base = Base(graph, kind)
    stamped = kind is TwistStamped
    rig = Rig(graph, "driver_vitals", adapter="twist", actuate=True, twist_stamped=stamped)
    rig.shows(speed_mps=2, fault_detail="no alerts from the sensor's chain")
    graph.until(lambda: base.locks and graph.node.count_publishers(RAMP["topic"]))
    assert not any(base.locks) and not base.commands

    rig.press("driver_button")
    rig.shows(state=State.HOLDING)
    speeds_mps = np.array([command.linear.x for command in base.commands[:]])
    assert speeds_mps[0] > 1.9 and len(speeds_mps) > 5 and (np.diff(speeds_mps) <= 0).all()
    assert np.diff(speeds_mps).min() > -0.5
    assert all(c.angular.z == pytest.approx(c.linear.x / 10) for c in base.commands)
    graph.until(lambda: base.locks[-1] and base.commands[-1].linear.x == 0)
    # twist_mux lets an input through a lock of equal priority, and a user's may have 254 or 255.
    assert 254 > RAMP["priority"] > LOCK["priority"] and LOCK["timeout"] == 0

    assert rig.press("release").success
    graph.until(lambda: not base.locks[-1])


def test_missing_and_mismatched_peers_are_named_before_a_stop(graph):
    rig = Rig(graph, "driver_vitals", adapter="twist", actuate=True)
    missing = ("publishes /odom", f"listens to {RAMP['topic']}", f"listens to {LOCK['topic']}")
    rig.shows(lambda r: all(f"nobody {what}" in r.fault_detail for what in missing))
    Base(graph, TwistStamped)  # as Jazzy's twist_mux by default
    shown = rig.shows(lambda r: "nobody" not in r.fault_detail, speed_mps=2)
    assert "expects geometry_msgs/msg/TwistStamped" in shown.fault_detail
    assert "twist_stamped" in shown.fault_detail


def test_an_observer_offers_neither_command_nor_lock(graph):
    Base(graph, Twist)
    rig = Rig(graph, "driver_vitals", adapter="twist")
    rig.press("driver_button")
    rig.shows(state=State.DECELERATING, speed_mps=2, actuating=False)
    assert [graph.node.count_publishers(item["topic"]) for item in (RAMP, LOCK)] == [0, 0]
