"""The Twist adapter against a base that obeys its commands."""

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import State
from support.responders import Rig

MUX = yaml.safe_load(resource_path("config", "twist_mux.yaml").read_text())
RAMP, LOCK = (MUX["twist_mux"]["ros__parameters"][k]["driver_vitals"] for k in ("topics", "locks"))


class Base:
    """Drives a bend at 2 m/s until it is told otherwise."""

    def __init__(self, graph, kind):
        self.commands, self.locks, self.odometry = [], [], Odometry()
        self.odometry.twist.twist.linear.x, self.odometry.twist.twist.angular.z = 2.0, 0.2
        publisher = graph.node.create_publisher(Odometry, "/odom", 1)
        graph.node.create_timer(0.05, lambda: publisher.publish(self.odometry))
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
    rig.shows(speed_mps=2)
    graph.until(lambda: base.locks and graph.node.count_publishers(RAMP["topic"]))
    assert not any(base.locks) and not base.commands

    rig.press("driver_button")
    rig.shows(state=State.HOLDING)
    speeds_mps = np.array([command.linear.x for command in base.commands[:]])
    assert speeds_mps[0] > 1.9 and len(speeds_mps) > 5 and (np.diff(speeds_mps) <= 0).all()
    assert all(c.angular.z == pytest.approx(c.linear.x / 10) for c in base.commands)
    graph.until(lambda: base.locks[-1] and base.commands[-1].linear.x == 0)
    assert RAMP["priority"] > LOCK["priority"] and LOCK["timeout"] == 0

    assert rig.press("release").success
    graph.until(lambda: not base.locks[-1])


def test_an_observer_offers_neither_command_nor_lock(graph):
    Base(graph, Twist)
    rig = Rig(graph, "driver_vitals", adapter="twist")
    rig.press("driver_button")
    rig.shows(state=State.DECELERATING, speed_mps=2, actuating=False)
    assert [graph.node.count_publishers(item["topic"]) for item in (RAMP, LOCK)] == [0, 0]
