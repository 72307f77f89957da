"""Stories of drivers, as the controls tell them."""

from itertools import chain
from math import exp, nan, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.controls.events import Activity, Controls, Reason
from driver_vitals.controls.gathering import Gatherer
from driver_vitals.controls.monitor import ControlsMonitor
from driver_vitals.evaluation.controls.suite import log_table
from support.wheels import controls, ends, jerks, limp, steers


def reports(*streams):
    monitor = ControlsMonitor()
    return [report for sample in chain(*streams) for report in monitor.process(sample)]


def verdict(*streams):
    last = reports(*streams)[-1]
    return last.activity, last.reason


@pytest.mark.parametrize("rate_hz", [5, 10, 20, 33, 100])
def test_steering_and_its_end_are_seen_at_any_rate(rate_hz):
    found = reports(controls(ends(20), 40, rate_hz=rate_hz))
    assert {r.activity for r in found if 3 < r.time_s < 20} == {Activity.DRIVING}
    assert (found[-1].activity, found[-1].reason) == (Activity.NOT_DRIVING, Reason.STILL)
    assert found[-1].idle_s == pytest.approx(20, abs=2)
    assert [r.time_s for r in found[:4]] == [0.25, 0.5, 0.75, 1.0]


@pytest.mark.parametrize(
    "then",
    [
        lambda t: 30 * min(t / 2, 1) + limp(t),
        lambda t: -30 * (1 - exp(-t / 4)) + limp(t),
        lambda t: 1.5 * t,
        lambda t: limp(t) + (20 * min(t - 10, 1) if t > 10 else 0),
        lambda t: 0.15 * sin(1.5 * t),
        jerks,
        lambda t: 10 * sin(6.3 * t),
        lambda t: 15 * exp(-(t % 0.8) / 0.15),
    ],
    ids=["pulled", "sinks", "drifts", "falls late", "sways", "jerks", "slow jerks", "tugs"],
)
def test_a_body_on_the_wheel_is_no_driver(then):
    last = reports(controls(ends(20, then), 40))[-1]
    assert last.activity is Activity.NOT_DRIVING and last.idle_s > 18


def test_a_fit_is_named_even_with_no_speed():
    fit = controls(ends(20, jerks), 35, speed_mps=nan)
    assert verdict(fit) == (Activity.NOT_DRIVING, Reason.JERKING)


def test_a_driver_who_takes_the_wheel_again_is_seen_within_three_seconds():
    found = reports(controls(ends(10, until_s=30), 33))
    assert (found[-13].activity, found[-1].activity) == (Activity.NOT_DRIVING, Activity.DRIVING)


@pytest.mark.parametrize(
    ("wheel", "signals", "reason"),
    [
        (limp, {"speed_mps": 0.0}, Reason.AT_REST),
        (lambda t: 3.0, {"speed_mps": 0.0}, Reason.AT_REST),
        (limp, {"speed_mps": nan}, Reason.NO_SPEED),
        (ends(10, lambda t: 0.0), {"speed_mps": nan}, Reason.AT_REST),
        (limp, {"lane_keeping": True}, Reason.LANE_KEEPING),
        (steers, {"lane_keeping": True, "steering_torque_nm": sin}, Reason.LANE_KEEPING),
        (ends(10, lambda t: 0.0), {}, Reason.FROZEN),
        (ends(10, lambda t: 0.0), {"steering_torque_nm": steers}, Reason.FROZEN),
        (ends(10, lambda t: nan), {}, Reason.STALE),
        (ends(10, lambda t: 3276.7), {}, Reason.STALE),
    ],
)
def test_where_it_cannot_tell_it_says_why(wheel, signals, reason):
    found = reports(controls(wheel, 40, **signals))
    assert found[-1].reason is reason
    assert Activity.NOT_DRIVING not in {report.activity for report in found}


def test_a_coarse_sensor_on_a_limp_wheel_is_not_frozen_while_the_speed_lives():
    rolling = controls(ends(10, lambda t: 0.0), 30, speed_mps=lambda t: round(25 - t / 10, 1))
    assert verdict(rolling) == (Activity.NOT_DRIVING, Reason.STILL)


def test_with_no_speed_a_rest_longer_than_any_red_light_is_a_frozen_signal():
    parked = controls(lambda t: 1.0, 200, rate_hz=5, speed_mps=nan)
    assert verdict(parked) == (Activity.UNKNOWN, Reason.FROZEN)


def test_stillness_counts_from_pulling_away_and_more_slowly_in_a_queue():
    assert reports(controls(limp, 65, speed_mps=lambda t: 20.0 * (t > 60)))[-1].idle_s < 5
    assert reports(controls(limp, 20, speed_mps=-2.0))[-1].idle_s == pytest.approx(10, abs=0.2)


def test_under_lane_keeping_a_firm_push_each_way_counts():
    def torque_nm(time_s):
        return 3 * sin(2 * time_s) if time_s > 20 else 0.0

    pushed = controls(steers, 26, lane_keeping=True, steering_torque_nm=torque_nm)
    assert verdict(pushed) == (Activity.DRIVING, Reason.NONE)


@pytest.mark.parametrize(
    ("pedal", "strokes"),
    [
        (lambda t: 0.3 + 0.05 * sin(5 * t), 0),
        (lambda t: float(t > 12), 0),
        (lambda t: float(5 < t < 15), 0),
        (lambda t: float(t % 0.4 < 0.2), 0),
        (lambda t: 0.4 * (16 < t < 17), 1),
    ],
    ids=["rests", "falls", "slides off", "kicks", "pressed and released"],
)
def test_only_a_whole_stroke_of_a_pedal_counts(pedal, strokes):
    last = reports(controls(limp, 20, accelerator=pedal))[-1]
    assert (last.pedal_strokes, last.activity is Activity.DRIVING) == (strokes, bool(strokes))


def test_a_short_gap_pauses_the_count_and_a_long_one_or_a_step_back_restarts_it():
    def idle_s(start_s):
        after = controls(lambda t: 9 + limp(t), start_s + 2, start_s)
        last = reports(controls(limp, 12), after)[-1]
        assert last.corrections == 0
        return round(last.idle_s)

    assert [idle_s(start_s) for start_s in (15, 1e9, 0)] == [14, 2, 2]


@given(st.lists(st.tuples(st.floats(-2, 2) | st.floats(), *[st.floats()] * 5, st.booleans())))
def test_any_samples_give_reports_that_count_upwards(rows):
    samples, time_s = [], 0.0
    for step_s, *values in rows:
        samples.append(Controls(time_s + step_s, *values))
        time_s += step_s if abs(step_s) <= 2 else 0
    found = reports(samples)
    assert all(0 <= report.idle_s <= 2 * len(rows) for report in found)
    assert [r.corrections for r in found] == sorted(r.corrections for r in found)


def test_gathered_signals_expire_and_an_unknown_lane_keeping_hides_the_angle():
    gatherer = Gatherer(has_lane_keeping=True)
    for name, value in (("steering_deg", 2), ("speed_mps", 9), ("lane_keeping", 0)):
        gatherer.observe(name, value, 0.0)
    assert repr(gatherer.sample(0.1)) == repr(Controls(0.1, 2.0, 9.0))
    assert gatherer.sample(0.2) is None
    gatherer.observe("steering_deg", 3, 4.0)
    assert repr(gatherer.sample(4.0)) == repr(Controls(4.0, nan))


def test_no_real_log_is_checked_and_lane_keeping_makes_no_corrections(data):
    for name, _, _, corrections, pause_s, *checked in log_table(data).rows:
        assert checked == ["0", "0"] and float(pause_s) < 7
        assert (corrections == "0") == name.startswith("lane keeping")
