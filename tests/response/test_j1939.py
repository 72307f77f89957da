"""J1939 on simulated time: the layouts, and a stop of the simulated truck."""

from importlib.resources import files
from math import isnan, nan

import can
import cantools
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.response.events import Fault, State, VehicleState
from driver_vitals.response.j1939.frames import CCVS1, EBC5, TSC1, XBR, Accepts, Frames
from driver_vitals.response.j1939.readings import SPEED, Readings
from driver_vitals.response.j1939.requests import ACTIVE_PERIOD_S, Addresses, Requester
from driver_vitals.response.j1939.truck import Truck
from driver_vitals.response.policy import STOP_STATES, Policy
from driver_vitals.response.settings import PRESETS, PolicySettings
from driver_vitals.response.vehicle import Vehicle, VehicleSettings

FRAMES = Frames()


def frame(identifier, text):
    return can.Message(arbitration_id=identifier, data=bytes.fromhex(text))


class Road:
    def __init__(self, own_address=42, **settings):
        self.policy, self.vehicle = Policy(PolicySettings(**settings)), Vehicle(VehicleSettings())
        self.truck, self.requester = Truck(self.vehicle), Requester(Addresses(own_address))
        self.readings, self.now_s, self.others = Readings(255), 0.0, []
        self.sent, self.states = [], []
        self.on(1)

    def on(self, duration_s):
        for _ in range(round(duration_s / ACTIVE_PERIOD_S)):
            self.now_s = now_s = self.now_s + ACTIVE_PERIOD_S
            self.states.append(state := self.vehicle.advance(ACTIVE_PERIOD_S))
            for heard in self.truck.report(state, now_s) + self.others:
                group = self.requester.hear(heard, now_s)
                reading = group and self.readings.process(group, now_s)
                if reading and reading[0] == SPEED:
                    self.policy.observe_vehicle(VehicleState(reading[1]), now_s)
            self.faults = self.requester.faults(now_s)
            response = self.policy.step(now_s)
            self.requester.want(response.state in STOP_STATES, response.deceleration_mps2, now_s)
            self.truck.obey(frames := self.requester.frames(now_s), now_s)
            for echo in frames:
                self.requester.hear(echo, now_s)
            self.sent += map(FRAMES.unpack, frames)
        return response

    def stops(self, duration_s):
        self.policy.press_driver_button(self.now_s)
        return self.on(duration_s)

    def signals(self, name, signal):
        return np.array([group.signals[signal] for group in self.sent if group.name == name])


def test_the_requests_have_the_standards_bytes():
    requester = Requester(Addresses())
    requester.want(True, 2.0, 0.0)
    brakes, engine = requester.frames(0.0)
    # 13.687 m/s² above the offset is 0x6D7F, and one step gentler is asked for. The bytes and the
    # identifier's add up to 0x611, and 0x611 + 0x61 ends in 2.
    assert (brakes.arbitration_id, brakes.data.hex()) == (0x0C040B2A, "806de8faffffff20")
    assert (engine.arbitration_id, engine.data.hex()[:14]) == (0x0C00002A, "effffa7d1effff")


@pytest.mark.parametrize(
    ("identifier", "text", "signal", "value"),
    [
        (0x18FEF100, "ff8050ffffffffff", "Speed", 80.5),
        (0x0CFEF117, "ff00feffffffffff", "Speed", nan),
        (0x18FEF100, "ffffffffffffffff", "Speed", nan),
        (0x0CF00300, "fffaffffffffffff", "Accelerator", 100),
        (0x0CF00300, "fffeffffffffffff", "Accelerator", nan),
        (0x18F0010B, "ff7dffffffffffff", "BrakePedal", 50),
        (0x18F0093E, "7f81ffffffffffff", "SteeringAngle", 1),
        (0x18FDC40B, "ff374bffffffffff", "AccelerationLimit", -5),
        (0x18FDC40B, "ff374bffffffffff", "SystemState", 1),
        (0x18FDC40B, "ff374bffffffffff", "ActiveMode", 3),
    ],
)
def test_the_standard_groups_are_read(identifier, text, signal, value):
    read = FRAMES.unpack(frame(identifier, text)).signals[signal]
    assert read == pytest.approx(value, abs=1e-3, nan_ok=True)


def test_every_signal_lies_where_canmatrix_has_one():
    """canmatrix's database is independent of ours. It has positions, but no scales."""
    pytest.importorskip("canmatrix")
    text = (files("canmatrix") / "j1939.dbc").read_text("latin-1")
    theirs = {"CCVS" if m.name == CCVS1 else m.name: m for m in FRAMES.messages.values()}
    blocks = [b for b in text.split("\nBO_ ")[1:] if b.split()[1].rstrip(":") in theirs]
    assert len(blocks) == len(theirs)
    for block in blocks:
        number, name = block.split()[:2]
        ours = theirs[name.rstrip(":")]
        assert int(number) >> 8 & 0x3FFFF == cantools.j1939.pgn_from_frame_id(ours.frame_id)
        missing = [s.name for s in ours.signals if f": {s.start}|{s.length}@1+" not in block]
        assert not missing


@given(
    st.integers(0, 0x1FFFFFFF) | st.sampled_from([0x0C040B2A, 0x18FDC40B]), st.binary(max_size=9)
)
def test_no_frame_raises(identifier, data):
    requester = Requester(Addresses())
    group = requester.hear(frame(identifier, data.hex()), 0.0)
    assert group is None or len(data) == 8
    assert Fault.NOT_CONFIRMED not in requester.faults(0.0)


@pytest.mark.parametrize("vehicle", PRESETS)
def test_the_truck_stops_within_its_limits_against_a_pressed_accelerator(vehicle):
    road, preset = Road(vehicle=vehicle), PRESETS[vehicle]
    assert not road.faults and len(road.sent) in (2, 3)
    road.stops(1)
    road.vehicle.accelerator = 1.0
    assert road.on(18).state is State.HOLDING and not road.faults
    demands_mps2 = -road.signals(XBR, "AccelerationDemand")
    assert preset.deceleration_mps2 - 0.01 < demands_mps2.max() <= preset.deceleration_mps2
    assert abs(np.diff(demands_mps2)).max() <= preset.jerk_mps3 * ACTIVE_PERIOD_S + 1e-3
    assert min(s.acceleration_mps2 for s in road.states) >= -preset.deceleration_mps2
    for name, counts in ((XBR, 16), (TSC1, 8)):
        assert set(np.diff(road.signals(name, "Counter")) % counts) == {1}

    road.vehicle.accelerator = 0.0
    road.policy.release(road.now_s)
    road.on(0.1)
    assert road.signals(XBR, "ControlMode")[-1] == road.signals(TSC1, "ControlMode")[-1] == 0
    assert road.on(4).speed_mps > 1 and not road.faults


def test_the_truck_takes_no_corrupt_or_repeated_request():
    requester = Requester(Addresses())
    requester.want(True, 2.0, 0.0)
    good = requester.frames(0.0)[0]
    bad = frame(good.arbitration_id, "81" + good.data.hex()[2:])
    for request, brakes_at_first in ((bad, False), (good, True)):
        truck, modes = Truck(Vehicle(VehicleSettings())), []
        for now_s in (0.0, 0.4, 0.8):
            truck.obey([request], now_s)
            status = FRAMES.unpack(truck.report(VehicleState(1.0), now_s)[-1])
            modes.append(status.signals["ActiveMode"] > 0)
        assert modes == [brakes_at_first, brakes_at_first, False]


def test_brakes_that_cannot_help_are_shown_before_a_stop():
    road = Road()
    road.truck.accepts = Accepts.NONE
    road.on(0.2)
    assert road.faults == {Fault.NO_VEHICLE: "the brakes accept no request"}
    road.truck.accepts, road.truck.limit_mps2 = Accepts.ANY, 0.5
    road.on(0.2)
    assert "grant only 0.5" in road.faults[Fault.NO_VEHICLE]
    assert "no EBC5" in road.requester.faults(road.now_s + 1)[Fault.NO_VEHICLE]
    road.requester.hear(frame(0x18FDC40B, "ff" * 8), road.now_s)
    assert "do not support" in road.requester.faults(road.now_s)[Fault.NO_VEHICLE]


def test_hot_brakes_are_asked_with_the_highest_priority():
    road = Road()
    road.truck.accepts = Accepts.HIGHEST
    assert road.stops(12).state is State.HOLDING


def test_an_address_that_the_brakes_ignore_is_named():
    road = Road(own_address=43)
    road.stops(2.5)
    assert "address 43" in road.faults[Fault.NOT_CONFIRMED]


def test_a_rival_at_our_address_is_shown_and_its_braking_is_never_ended():
    road = Road()
    road.others = [frame(0x0C040B2A, "0050e0faffffff00")]
    road.sent.clear()
    road.on(2)
    assert not road.sent and "j1939_address" in road.faults[Fault.NO_VEHICLE]
    assert road.stops(12).state is State.HOLDING


@pytest.mark.parametrize("text", ["ff0000ffffffffff", "ffffffffffffffff"])
def test_a_second_sender_of_the_speed_fakes_no_rest(text):
    road = Road()
    road.readings, road.others = Readings(255), [frame(0x18FEF121, text)]
    assert road.stops(2).state is State.DECELERATING
    assert road.on(0.1).speed_mps > 10


def test_the_sender_of_the_speed_can_be_chosen():
    group = FRAMES.unpack(frame(0x18FEF100, "ff8050ffffffffff"))
    assert Readings(11).process(group, 0.0) is None
    assert not isnan(Readings(0).process(group, 0.0)[1])
    assert Readings(255).process(group._replace(name=EBC5), 0.0) is None
