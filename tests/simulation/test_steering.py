"""The virtual driver's hands, and what the controls stage makes of them."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.controls.events import Activity
from driver_vitals.controls.monitor import ControlsMonitor
from driver_vitals.simulation.cabin.events import Convulsion, Slouch, Slump
from driver_vitals.simulation.episodes import Asystole, Drowsiness, Limp
from driver_vitals.simulation.steering import Steering
from driver_vitals.simulation.timeline import (
    AcuteHeartFailure,
    VentricularFibrillation,
    VentricularTachycardia,
)

RATE_HZ = 20


def angles_deg(duration_s, *events):
    return np.array([sample.steering_deg for sample in Steering(events, 0).until(duration_s)])


def ranges_deg(angles, window_s):
    return np.ptp(sliding_window_view(angles, round(window_s * RATE_HZ)), axis=1)


def verdicts(duration_s, *events):
    monitor = ControlsMonitor()
    return [x for sample in Steering(events, 0).until(duration_s) for x in monitor.process(sample)]


def test_a_healthy_driver_steers_about_as_much_as_a_real_one():
    angles = angles_deg(600, Slouch(100))
    assert 1.5 < np.median(ranges_deg(angles, 3)) < 5  # 2.7 in the longest public log with speeds
    assert ranges_deg(angles, 8).min() > 0.5


def test_the_samples_do_not_depend_on_how_they_are_asked_for():
    cut = Steering((), 4)
    pieces = sum((cut.until(end_s) for end_s in (0, 0.01, 3.999, 4.0, 9.0)), ())
    assert pieces == Steering((), 4).until(9.0) != Steering((), 5).until(9.0)
    assert [sample.time_s for sample in pieces] == pytest.approx(np.arange(180) / RATE_HZ)


@pytest.mark.parametrize(
    "failure", [AcuteHeartFailure, VentricularTachycardia, VentricularFibrillation, Asystole]
)
def test_the_wheel_goes_limp_five_seconds_after_the_heart_fails_until_it_is_back(failure):
    healthy, angles = angles_deg(70), angles_deg(70, failure(20, 30))
    np.testing.assert_array_equal(angles[: 25 * RATE_HZ], healthy[: 25 * RATE_HZ])
    assert 0 < np.ptp(angles[29 * RATE_HZ : 55 * RATE_HZ]) < 0.5 < np.ptp(angles[55 * RATE_HZ :])
    np.testing.assert_array_equal(angles_deg(70, failure(20, 4)), healthy)


def test_a_slump_drags_the_wheel_and_a_convulsion_shakes_it():
    assert angles_deg(20, Slump(5, pull_deg=-30))[-1] == pytest.approx(-30, abs=0.2)
    jerks = angles_deg(20, Convulsion(5))[10 * RATE_HZ :]
    assert 2 < np.abs(np.fft.rfft(jerks - jerks.mean())).argmax() / 10 < 6


def test_a_drowsy_driver_holds_still_and_then_catches_the_wheel():
    def lapses(*events):
        angles = angles_deg(600, *events)
        still = ranges_deg(angles, 3)[:-8] < 0.5
        caught = ranges_deg(angles, 0.45)[3 * RATE_HZ - 1 :] > 4
        return np.sum(np.diff((still & caught).astype(int)) == 1)

    assert lapses() < 5 and 15 < lapses(Drowsiness(0, ramp_s=1)) < 35


@pytest.mark.parametrize("event", [Limp(60), Slump(60), Convulsion(60, 40)])
def test_the_monitor_sees_the_driver_steer_and_then_stop(event):
    seen = verdicts(90, event)
    assert {x.activity for x in seen if 10 < x.time_s < 60} == {Activity.DRIVING}
    assert seen[-1].activity is Activity.NOT_DRIVING
