"""The J1939 adapter and a simulated truck, over slcan and over ros2_socketcan's topics.

benchmarks/test_j1939_kills.py runs the whole matrix of kills with such trucks.
"""

import time

import can
import psutil
import pytest
from std_msgs.msg import Float64

from driver_vitals.controls.events import Activity
from driver_vitals.response.can_port import BUS_OFF
from driver_vitals.response.events import State
from driver_vitals.response.j1939.truck import Truck
from driver_vitals.response.vehicle import Vehicle, VehicleSettings
from support.optional_messages import GENUINE, messages
from support.responders import Rig
from support.slcan import slcan_bus
from support.trucks import TruckRig


def is_connected(response):
    """No chain runs, so its silence is the one fault."""
    return response.fault_detail == "no alerts from the sensor's chain"


def test_a_truck_is_stopped_and_held_through_kills_and_its_controls_are_judged(graph):
    controls, driving = graph.collect("controls"), graph.collect("driving")
    graph.start("controls_monitor")
    with slcan_bus(graph.folder) as ends:
        rig = TruckRig(graph, ends, "driver_vitals", speed_kmh=50)
        pedal = graph.node.create_publisher(Float64, "simulated_vehicle/accelerator", 1)
        rig.shows(is_connected)
        graph.until(lambda: driving and driving[-1].activity is Activity.DRIVING)
        assert controls[-1].speed_mps == pytest.approx(50 / 3.6, abs=0.01)

        rig.press("driver_button")
        graph.until(lambda: pedal.publish(Float64(data=0.5)) or controls[-1].accelerator > 0.49)
        graph.until(lambda: rig.reports[-1].acceleration_mps2 < -2)
        reported = len(rig.reports)
        rig.kill()
        rig.start()
        rig.shows(state=State.DECELERATING, cause="resumed after a restart")
        rig.shows(is_connected, state=State.HOLDING)
        moving = [report for report in rig.reports[reported:] if report.speed_mps > 2]
        assert max(report.acceleration_mps2 for report in moving) < -1
        assert min(report.acceleration_mps2 for report in rig.reports) >= -2.45
        assert rig.press("release").message == "the accelerator is pressed"

        rig.kill("simulated_vehicle")
        rig.shows(lambda r: "no EBC5" in r.fault_detail, state=State.HOLDING)
        (keeper,) = psutil.Process(rig.process().pid).children()
        rig.process().terminate()
        assert rig.process().wait(60) == 0 and not keeper.is_running()


class Bridge:
    """ros2_socketcan and a truck. Like its receiver, it also reports the frames that it sends."""

    def __init__(self, graph, kind):
        self.kind, self.vehicle = kind, Vehicle(VehicleSettings(speed_kmh=7))
        self.truck, self.waiting, self.is_off = Truck(self.vehicle), [], False
        self._publisher = graph.node.create_publisher(kind, "/from_can_bus", 500)
        self._moved_s = time.monotonic()
        graph.node.create_timer(0.05, self._tick)

    def take(self, frame):
        self.waiting.append(can.Message(arbitration_id=frame.id, data=bytes(frame.data)))
        assert frame.is_extended and frame.dlc == 8

    def _tick(self):
        before_s, self._moved_s = self._moved_s, time.monotonic()
        state = self.vehicle.advance(self._moved_s - before_s)
        taken, self.waiting = self.waiting, []
        self.truck.obey(taken, self._moved_s)
        frames = taken + self.truck.report(state, self._moved_s)
        if self.is_off:
            frames = [can.Message(arbitration_id=BUS_OFF, is_error_frame=True, data=bytes(8))]
        for frame in frames:
            flags = {"is_extended": not self.is_off, "is_rtr": False, "is_error": self.is_off}
            fields = {"id": frame.arbitration_id, "dlc": 8, "data": list(frame.data)}
            self._publisher.publish(self.kind(**fields, **flags))


def test_a_truck_behind_ros2_socketcan_is_stopped(graph, monkeypatch):
    bridge = Bridge(graph, messages("can_msgs", monkeypatch).Frame)
    rig = Rig(graph, adapter="j1939", can_interface="ros2_socketcan", actuate=True)
    rig.shows(lambda r: r.speed_mps > 1 and "nobody listens to /to_can_bus" in r.fault_detail)
    graph.node.create_subscription(bridge.kind, "/to_can_bus", bridge.take, 500)
    rig.shows(is_connected)
    rig.press("driver_button")
    rig.shows(is_connected, state=State.HOLDING)
    bridge.is_off = True
    rig.shows(lambda r: "bus-off" in r.fault_detail)
    bridge.is_off = False
    rig.shows(is_connected, state=State.HOLDING)
    assert not any("another controller" in response.fault_detail for response in rig.responses)


@pytest.mark.skipif("can_msgs" in GENUINE, reason="can_msgs is installed")
def test_missing_can_msgs_are_named(graph):
    assert graph.start("responder", adapter="can", can_interface="ros2_socketcan").wait(120) == 2
    assert "needs can_msgs" in graph.log("responder")
