"""The Ackermann adapter against a car that obeys its commands."""

from math import atan, tan

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from ruamel.yaml import YAML
from std_msgs.msg import Bool

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import State
from driver_vitals.ros.adapters.settings import AdapterSettings
from support.optional_messages import messages
from support.responders import Rig

MUX = YAML(typ="safe").load(resource_path("config", "ackermann_mux.yaml"))["ackermann_mux"]
RAMP, LOCK = (MUX["ros__parameters"][k]["driver_vitals"]["topic"] for k in ("topics", "locks"))
WHEELBASE_M = 2.5


def test_a_reversing_car_is_stopped_with_its_wheels_as_they_were(graph, monkeypatch):
    kind = messages("ackermann_msgs", monkeypatch).AckermannDriveStamped
    drives, locks, odometry = [], [], Odometry()
    twist = odometry.twist.twist
    twist.linear.x, twist.angular.z = -2.0, -0.2

    def obey(message):
        drives.append(drive := message.drive)
        twist.linear.x = drive.speed
        twist.angular.z = drive.speed * tan(drive.steering_angle) / WHEELBASE_M

    publisher = graph.node.create_publisher(Odometry, "/odom", 1)
    graph.node.create_timer(0.05, lambda: publisher.publish(odometry))
    graph.node.create_subscription(kind, RAMP, obey, 100)
    graph.node.create_subscription(Bool, LOCK, lambda m: locks.append(m.data), 10)
    link = {"adapter": "ackermann", "ackermann_wheelbase_m": WHEELBASE_M}
    rig = Rig(graph, "driver_vitals", actuate=True, **link)
    rig.shows(speed_mps=2, fault_detail="no alerts from the sensor's chain")
    graph.until(lambda: locks and graph.node.count_publishers(RAMP))
    assert not drives and not any(locks)

    rig.press("driver_button")
    rig.shows(state=State.HOLDING)
    graph.until(lambda: locks[-1] and drives[-1].speed == 0)
    speeds_mps = np.array([drive.speed for drive in drives[:]])
    assert speeds_mps[0] < -1.9 and len(speeds_mps) > 5 and (np.diff(speeds_mps) >= 0).all()
    assert all(0 < drive.acceleration < 2.4501 for drive in drives)
    assert all(drive.steering_angle == pytest.approx(atan(0.25)) for drive in drives)


def test_no_car_is_steered_without_its_wheelbase():
    with pytest.raises(InputError, match="ackermann_wheelbase_m"):
        AdapterSettings(adapter="ackermann", actuate=True)
