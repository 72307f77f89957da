"""Tables of steering, speed and pedals."""

from dataclasses import astuple
from math import nan

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.controls import read_controls


def read(folder, text):
    (folder / "controls.csv").write_text(text, encoding="utf-8")
    return read_controls(folder / "controls.csv")


@pytest.mark.parametrize(
    "text",
    [
        "time_s,steering_deg,speed_mps,accelerator,lane_keeping\n0,90,20,0.5,0\n0.05,,10,0,1\n",
        "Time [ms];Steering angle [rad];Speed [km/h];Throttle [%];LKA\n"
        "0;1,5707963;72;50;off\n50;;36;0;on\n",
        "time,steering,speed_km_h,accelerator,lane_keeping\n0,90,72,50,False\n0.05,n/a,36,0,True\n",
        "時間,操舵角,車速,アクセル開度,車線維持\n秒,度,km/h,%,\n0,90,72,50,0\n0.05,,36,0,1\n",
    ],
)
def test_units_and_words_give_the_same_controls(tmp_path, text):
    expected = [(0, 90, 20, nan, 0.5, nan, False), (0.05, nan, 10, nan, 0, nan, True)]
    np.testing.assert_allclose([astuple(row) for row in read(tmp_path, text)], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,speed_mps\n0,20\n0.05,20\n", "no steering.*name it steering_deg"),
        ("time_s,steering\n0,0.1\n0.05,0.2\n", "name it steering_deg or steering_rad"),
        ("time_s,steering_deg,speed\n0,1,50\n0.05,2,50\n", "name it speed_mps or speed_kmh"),
        ("time_s,steering_deg\n0,1\n50,2\n100,3\n", "50 s apart"),
        ("time_s,steering_deg\n0,1\n0.1,2\n0.05,3\n", "line 4: the time goes back"),
        ("time_s,steering_deg\n0,1\n0.05,32767\n", "line 3.*cannot be 32767"),
        ("time_s,steering_deg\n0,\n0.05,\n", "holds no values"),
    ],
)
def test_doubtful_controls_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_controls_are_placed_by_the_drives_own_clock_or_refused(tmp_path):
    table = read(tmp_path, "time_s,steering_deg\n999.95,1\n1000,2\n1000.05,3\n")
    assert [row.steering_deg for row in table.on_drive(1000, 60)] == [2, 3]
    with pytest.raises(InputError, match="no row lies within the 60 s"):
        table.on_drive(0, 60)


def test_the_public_steering_logs_open(data):
    for path in data.glob("controls/*.csv"):
        assert not read_controls(path).notes
