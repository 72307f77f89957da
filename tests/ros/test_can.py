"""The CAN adapter on python-can's virtual bus, which only reaches within one process."""

import time
from contextlib import contextmanager

import can
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool

from driver_vitals.core.resources import resource_path
from driver_vitals.response.can_frames import CABIN, CHECK, REQUEST, SIGNALS, STATUS, Frames
from driver_vitals.response.events import Fault, Response, State, Trigger
from driver_vitals.response.vehicle import Vehicle, VehicleSettings
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.ros.adapters.can import Command
from driver_vitals.ros.nodes.responder import ResponderNode


class BrakeUnit:
    """The vehicle's side of the DBC."""

    def __init__(self, bus):
        self.bus, self.frames = bus, Frames(resource_path("config", "driver_vitals.dbc"))
        self.vehicle = Vehicle(VehicleSettings(speed_kmh=7))
        self.cabin = dict.fromkeys(SIGNALS[CABIN], 0) | {"SeatOccupied": 1, "SteeringActive": 3}
        self.requests, self.active, self.deaf = [], False, False
        self.checks = []
        self.speed_mps, self._moved_s = 1.0, time.monotonic()

    def step(self):
        while frame := self.bus.recv(0):
            if frame.arbitration_id == self.frames.messages[CHECK].frame_id:
                self.checks.append(self.frames.unpack(CHECK, bytes(frame.data)))
                continue
            self.requests.append(request := self.frames.unpack(REQUEST, bytes(frame.data)))
            if request["Command"] != Command.NONE and not self.deaf:
                self.active = request["Command"] == Command.STOP
                demands = {"deceleration_mps2": request["Deceleration"], "actuating": True}
                ignore = bool(request["IgnoreAccelerator"])
                self.vehicle.obey(Response(State.OFF, ignore_accelerator=ignore, **demands))
        before_s, self._moved_s = self._moved_s, time.monotonic()
        self.speed_mps = self.vehicle.advance(self._moved_s - before_s).speed_mps
        status = (self.speed_mps * 3.6, self.vehicle.accelerator * 100, 0, int(self.active))
        self.bus.send(can.Message(arbitration_id=0x123, data=b"other", is_extended_id=False))
        self._send(STATUS, dict(zip(SIGNALS[STATUS], status, strict=True)))
        self._send(CABIN, self.cabin)

    def _send(self, name, signals):
        identifier, data = self.frames.messages[name].frame_id, self.frames.pack(name, signals)
        self.bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))


class Bench:
    def __init__(self, graph, unit):
        self.graph, self.unit, self.responses = graph, unit, graph.collect("response")

    @contextmanager
    def responder(self, actuate=True):
        parameters = {"adapter": "can", "actuate": actuate, "can_interface": "virtual"}
        parameters |= {"can_channel": "bench", "state_directory": self.graph.folder}
        arguments = [part for k, v in parameters.items() for part in ("-p", f"{k}:={v}")]
        rclpy.init(args=["--ros-args", *arguments], signal_handler_options=SignalHandlerOptions.NO)
        node, self._executor = ResponderNode(), SingleThreadedExecutor()
        self._executor.add_node(node)
        node.ticker.start(self._executor.create_task)
        try:
            self.shows(lambda r: r.speed_mps >= 0)
            yield
        finally:
            node.ticker.stop()
            node.close()
            self._executor.shutdown()
            node.destroy_node()
            rclpy.shutdown(uninstall_handlers=False)

    def until(self, condition):
        def step():
            self.unit.step()
            for _ in range(3):
                self._executor.spin_once(timeout_sec=0)
            return condition()

        self.graph.until(step)

    def shows(self, condition):
        start = len(self.responses)
        self.until(lambda: any(map(condition, self.responses[start:])))

    def push(self, button):
        for down in (1, 0):
            self.unit.cabin[button] = down
            self.unit.step()


@pytest.fixture
def bench(graph):
    with can.Bus("bench", "virtual", ignore_config=True) as bus:
        yield Bench(graph, BrakeUnit(bus))


def test_the_buttons_stop_hold_and_release_a_vehicle_through_a_restart(bench):
    unit = bench.unit
    with bench.responder():
        bench.push("PassengerButton")
        bench.shows(lambda r: r.trigger is Trigger.PASSENGER_BUTTON)
        bench.until(lambda: unit.requests[-1]["DriverAlarm"])
        bench.push("CancelButton")
        bench.shows(lambda r: r.cause == "cancelled")
        assert {request["Command"] for request in unit.requests} == {Command.NONE}

        bench.push("DriverButton")
        bench.until(lambda: unit.active)
        unit.vehicle.accelerator = 1.0
        bench.shows(lambda r: r.state is State.HOLDING)
        assert all(unit.requests[-1][lamp] for lamp in ("HazardLamps", "Horn", "BrakeLamps"))
        counters = [request["Counter"] for request in unit.requests]
        assert counters == [index % 16 for index in range(len(counters))]
        bench.push("ReleaseButton")  # refused: the accelerator is down
        unit.vehicle.accelerator = 0.0

    (bench.graph.folder / "state.json").unlink()
    unit.cabin["ReleaseButton"] = unit.cabin["CancelButton"] = 1  # jammed
    with bench.responder():
        bench.shows(lambda r: r.state is State.HOLDING)
        assert Command.RELEASE not in {request["Command"] for request in unit.requests}
        assert unit.speed_mps == 0
        for _ in range(2):
            bench.push("ReleaseButton")
        bench.until(lambda: not unit.active and unit.speed_mps > 0.5)


def test_a_unit_that_ignores_the_request_is_shown(bench):
    bench.unit.deaf = True
    with bench.responder():
        bench.push("DriverButton")
        bench.shows(lambda r: "not confirmed the stop" in r.fault_detail)
        bench.shows(lambda r: r.fault is Fault.NOT_SLOWING)


def test_a_check_chimes_and_a_stray_or_misfit_status_starts_nothing(bench):
    unit = bench.unit
    with bench.responder():
        unit.active = True
        unit.step()
        unit.active = False
        bench.until(lambda: len(unit.requests) > 5)
        assert not unit.checks

        send = bench.graph.sender("alert")
        doubt = Alert(1.0, Level.CAUTION, Cause.PULSE_FADING)
        bench.until(lambda: send(doubt) or unit.checks)
        assert unit.checks[0]["Chime"] and 0 < unit.checks[0]["Countdown"] <= 8
        bench.push("CancelButton")
        bench.until(lambda: not unit.checks[-1]["Chime"])
        assert {response.state for response in bench.responses} == {State.MONITORING}

        unit.frames.pack = lambda *_: bytes(8)
        bench.shows(lambda r: "VehicleStatus has a wrong" in r.fault_detail)


def test_an_observer_passes_the_seat_on_and_sends_no_frame(bench):
    heard = {"seat_occupied": [], "steering_active": []}
    for topic, values in heard.items():
        bench.graph.node.create_subscription(Bool, topic, lambda m, v=values: v.append(m.data), 1)
    with bench.responder(actuate=False):
        bench.push("DriverButton")
        bench.shows(lambda r: r.state is State.DECELERATING)
        bench.until(lambda: heard["seat_occupied"])
    assert all(heard["seat_occupied"]) and not heard["steering_active"]
    assert not bench.unit.requests
