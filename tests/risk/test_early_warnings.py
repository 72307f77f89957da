"""Stories of drivers who grow drowsy, faint, breathe oddly, or have a condition that lasts."""

from dataclasses import replace
from math import isnan, pi, sin

import numpy as np
import pytest

from driver_vitals.biosignals.events import TICK_S, Beat, PulseWave, Vitals
from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.evaluation.early.scenarios import SCENARIOS, raised
from driver_vitals.risk.calm import Calm
from driver_vitals.risk.decision import NORMAL
from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.breathing_pause import BreathingPause
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.rules.irregular_rhythm import IrregularRhythm
from driver_vitals.risk.rules.over_breathing import OverBreathing
from driver_vitals.risk.scores.drowsiness import THRESHOLD, DrowsinessIndex
from support.stories import CLEAR, Story


def causes(story):
    return {alert.cause for alert in story.alerts if alert.level is Level.CAUTION}


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_scenario_is_named_rightly_and_stops_nothing(name):
    spells = raised(name)
    assert SCENARIOS[name] in {spell.cause for spell in spells}
    assert all(spell.start_s >= 0 and spell.level is Level.CAUTION for spell in spells)


def test_a_rate_that_rises_and_falls_is_a_faint_only_if_the_pulse_weakens():
    ill = Story().beats(120).beats(90, (70, 95), (1, 0.8)).beats(45, (95, 55), (0.8, 0.6))
    assert ill.now.cause is Cause.FAINT_NEAR
    assert not causes(
        Story().beats(120).beats(90, (70, 95), (1, 0.92)).beats(45, (95, 55), (0.92, 1.1))
    )


def test_a_driver_who_recovers_from_loading_the_truck_is_not_fainting():
    assert Cause.FAINT_NEAR not in causes(Story().beats(300, (125, 65), (1.5, 0.8)))


def test_a_pulse_that_is_smaller_in_a_new_posture_is_not_a_faint():
    story = Story().beats(120).beats(90, (70, 90)).beats(2, 90, movement=True)
    assert Cause.FAINT_NEAR not in causes(story.beats(60, (90, 65), 0.6))


def test_a_fright_is_no_surge_but_a_minute_of_it_is():
    story = Story().beats(150).beats(5, (70, 125)).beats(8, 125).beats(15, (125, 70))
    assert not causes(story)
    assert story.beats(120).beats(25, (70, 125)).beats(35, 125).now.cause is Cause.RATE_SURGE


def test_fibrillation_is_told_once_and_then_known_and_hides_no_collapse():
    story = Story().beats(60).beats(100, 85, scatter=0.22)
    assert story.now.cause is Cause.ODD_RHYTHM
    story.beats(100, 85, scatter=0.22).beats(100).beats(150, 85, scatter=0.22)
    assert story.levels == {Level.NORMAL}
    assert story.inference.notices()[1].cause is Cause.ODD_RHYTHM
    assert story.silence(10).now.level is Level.DANGER


def test_a_known_fast_rate_is_not_sounded_anew_after_each_dropout_but_is_when_it_lasts():
    story = Story().beats(30).beats(30, (70, 150)).beats(20, 150)
    assert story.now.level is Level.CAUTION
    for _ in range(6):
        assert Level.CAUTION not in story.silence(4, missing=True).beats(30, 150).levels
    assert story.beats(120, 150).now.level is Level.CAUTION


def test_the_beats_that_a_loose_strap_makes_up_are_no_odd_rhythm():
    rule, time_s = IrregularRhythm(), 0.0
    for index, interval_s in enumerate(np.random.default_rng(0).uniform(0.25, 0.75, 600)):
        rule.add(Beat(time_s := time_s + interval_s, index, interval_s))
        assert rule.finding is None


def told_s(cause, seconds, is_driven=False, blind_until_s=0):
    calm, shown, times_s = Calm(), NORMAL, []
    pair = Rule(), Finding(Level.CAUTION, cause, "")
    for now_s in range(seconds):
        news = calm.process(now_s, [pair], shown, is_driven)
        shown = pair[1] if news and now_s >= blind_until_s else NORMAL
        times_s += [now_s] * (shown is not NORMAL)
    return times_s


def test_a_drowsy_driver_who_drives_on_is_reminded():
    assert told_s(Cause.DROWSINESS, 1000) == [*range(60)]
    assert told_s(Cause.DROWSINESS, 1000, is_driven=True) == [*range(60), *range(900, 960)]


def test_what_could_not_be_shown_has_not_been_told():
    assert told_s(Cause.DROWSINESS, 400, blind_until_s=200) == [*range(200, 260)]


@pytest.mark.parametrize("cause", [Cause.FAINT_NEAR, Cause.SHOCK_STATE, Cause.PULSE_IN_DOUBT])
def test_what_may_be_a_collapse_never_goes_quiet(cause):
    assert len(told_s(cause, 1000)) == 1000


def index_after(seconds, bpm=lambda _: 70, driving=None, scatter=0.02):
    index, random, due_s = DrowsinessIndex(), np.random.default_rng(0), 0.0
    for now_s in range(1, seconds):
        beats = []
        while due_s < now_s:
            interval_s = 60 / bpm(now_s) * random.lognormal(0, scatter)
            beats.append(Beat(due_s := due_s + interval_s, 0, interval_s))
        if driving:
            index.observe_driving(driving(now_s))
        index.process(Observation(Vitals(now_s, CLEAR, tuple(beats)), 1.0, silent_s=0.5))
    return index.latest


def test_the_index_goes_by_the_drivers_own_rate_and_not_by_recovery_from_effort():
    assert index_after(900, lambda _: 50).index < 0.3
    assert index_after(900, lambda now_s: 72 if now_s < 600 else 58).index > THRESHOLD
    assert index_after(900, lambda now_s: 110 if now_s < 600 else 80).index < 0.3


def test_the_heart_says_nothing_of_drowsiness_in_fibrillation():
    assert isnan(index_after(300, scatter=0.35).index)


@pytest.mark.parametrize(("speed_mps", "is_drowsy"), [(25, True), (6, False)])
def test_still_spells_that_end_in_a_jerk_are_drowsiness_except_in_town(speed_mps, is_drowsy):
    def driving(now_s):
        idle_s = max(now_s % 20 - 15, 0)
        return Driving(
            now_s, Activity.DRIVING, Reason.NONE, idle_s, now_s // 20, 8, 0, 0, speed_mps
        )

    assert (index_after(400, driving=driving).index > THRESHOLD) == is_drowsy


def test_a_quarter_of_an_hour_at_rest_is_a_break():
    def driving(now_s):
        return Driving(
            now_s, Activity.UNKNOWN, Reason.AT_REST if 99 < now_s < 1100 else Reason.NONE
        )

    assert index_after(1200, driving=driving).time_at_wheel_s == pytest.approx(100, abs=2)


def finds(rule, event_s, per_min=15.0, depth=1.0, size=1.0):
    """Two ordinary minutes, the event, and half a minute more."""
    found = False
    for tick in range(1, round((150 + event_s) / TICK_S)):
        now_s = tick * TICK_S
        rate, swing, beat = (per_min, depth, size) if 120 < now_s < 120 + event_s else (15, 1, 1)
        beats = (Beat(now_s, tick, 1.0, amplitude=beat),) * (tick % 4 == 0)
        wave = replace(PulseWave(), breathing=np.array([swing * sin(2 * pi * rate / 60 * now_s)]))
        vitals = Vitals(now_s, CLEAR, beats, wave, breathing_rate_per_min=rate)
        found |= bool(rule.process(Observation(vitals, TICK_S, silent_s=0.5)))
    return found


def test_a_pause_must_be_long_and_leave_the_pulse_its_size():
    assert finds(BreathingPause(), 30, depth=0.05)
    assert not finds(BreathingPause(), 12, depth=0.05)
    assert not finds(BreathingPause(), 30, depth=0.05, size=0.4)


def test_over_breathing_must_last():
    assert finds(OverBreathing(), 60, per_min=32)
    assert not finds(OverBreathing(), 20, per_min=32)
