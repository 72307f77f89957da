"""The controls in the frames of a made-up car."""

from math import isnan
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.controls.can_signals import CanSignals
from driver_vitals.controls.settings import ControlsSettings
from driver_vitals.core.errors import InputError

NAMES = {
    "can_dbc": str(Path(__file__).parents[1] / "support" / "car.dbc"),
    "can_steering": "Angle + Wheel.Fraction",
    "can_speed": "Motion.Speed",
    "can_torque": "Torque * 0.1",
    "can_accelerator": "Pedal",
    "can_brake": "BrakeOn",
    "can_lane_keeping": "Lanes",
    "can_lane_keeping_on": "2, 3",
}
WHEEL, MOTION, ASSIST = (37, False), (0x18FEF100, True), (600, False)


def car(**changes):
    return CanSignals(ControlsSettings("can", **NAMES | changes))


CAR = car()


def read(frame, data):
    return CAR.process(*frame, bytes.fromhex(data), 0.0)


def test_signals_come_in_the_units_of_the_controls():
    assert read(WHEEL, "fffe03f1") == pytest.approx(
        {"steering_deg": -2.7, "steering_torque_nm": -1.5}
    )
    assert read(MOTION, "201c3201") == pytest.approx(
        {"speed_mps": 20, "accelerator": 0.25, "brake": 1}
    )
    assert [read(ASSIST, data) for data in ("0101", "0103", "0203")] == [
        {"lane_keeping": 0},
        {"lane_keeping": 1},
        {},
    ]


def test_codes_for_no_value_and_foreign_or_cut_frames_give_no_number():
    assert isnan(read(WHEEL, "7fff0000")["steering_deg"])
    assert isnan(read(MOTION, "ffff0000")["speed_mps"])
    assert read(WHEEL, "00") == read((37, True), "00000000") == read(ASSIST, "0900") == {}


@given(st.sampled_from([WHEEL, MOTION, ASSIST]), st.binary(max_size=12))
def test_any_bytes_give_numbers_or_nothing(frame, data):
    assert all(isinstance(value, float) for value in read(frame, data.hex()).values())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"can_steering": "Angel"}, "no signal 'Angel' for can_steering; did you mean Angle"),
        ({"can_speed": "Speed"}, "could be any of Motion.Speed, Assist.Speed"),
        ({"can_torque": "Torque"}, "the unit of Torque is ''"),
        ({"can_torque": "Torque * much"}, "'much' is not a factor"),
        ({"can_lane_keeping_on": "on"}, "must be numbers"),
        ({"can_dbc": __file__}, "not a readable DBC"),
        ({"can_steering": ""}, "needs can_dbc and can_steering"),
    ],
)
def test_a_wrong_name_or_unit_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        car(**changes)
