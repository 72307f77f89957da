import numpy as np
import pytest

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.sources.source import NO_DATA
from driver_vitals.evaluation.alerts.drives import watch_beats
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.collapsing_pulse import CollapsingPulse
from driver_vitals.risk.settings import RiskSettings
from support.stories import Story


@pytest.fixture
def driver():
    return Story().beats(30)


@pytest.mark.parametrize("bpm", [180, 220, 280])
def test_a_leap_to_a_fast_regular_rate_is_tachycardia_for_as_long_as_it_lasts(driver, bpm):
    alert = driver.beats(12, bpm, strength=0.5).now
    assert (alert.cause, alert.condition) == (
        Cause.VERY_FAST_RATE,
        Condition.VENTRICULAR_TACHYCARDIA,
    )
    assert driver.beats(90, bpm, strength=0.5).levels == {Level.DANGER}
    assert {alert.cause for alert in driver.dangers} == {Cause.VERY_FAST_RATE}
    assert driver.beats(15).now.level < Level.DANGER


def test_a_very_fast_rate_needs_no_leap():
    assert Story().beats(15, 215).now.cause is Cause.VERY_FAST_RATE


def test_a_short_run_of_fast_beats_is_not_danger(driver):
    assert not driver.beats(5, 220, strength=0.5).beats(30).dangers


def test_exercise_is_not_danger(driver):
    assert not driver.beats(60, (70, 185)).beats(120, 185).beats(90, (185, 80)).dangers


def test_fast_atrial_fibrillation_with_its_smaller_beats_is_caution(driver):
    assert not driver.beats(600, 175, strength=0.55, scatter=0.17).dangers
    assert (driver.now.level, driver.now.cause) == (Level.CAUTION, Cause.ODD_RHYTHM)


def test_an_irregular_rhythm_at_an_ordinary_rate_is_a_caution_that_ends(driver):
    assert driver.beats(110, 85, scatter=0.22).now.cause is Cause.ODD_RHYTHM
    assert driver.beats(120).now.level is Level.NORMAL


@pytest.mark.parametrize(("bpm", "level"), [(24, 3), (30, 3), (37, 2), (45, 1)])
def test_the_slower_the_rate_the_higher_the_level(driver, bpm, level):
    assert driver.beats(20, bpm).now.level == level
    assert {alert.condition for alert in driver.dangers} <= {Condition.BRADYCARDIA}


def test_beats_that_noise_may_have_thinned_out_are_no_slow_rate(driver):
    assert not driver.beats(60, 28, pulse_visible=False).dangers


def test_a_pulse_that_halves_at_once_is_heart_failure(driver):
    alert = driver.beats(13, strength=0.55).now
    assert (alert.cause, alert.condition) == (Cause.PULSE_COLLAPSING, Condition.ACUTE_HEART_FAILURE)
    assert alert.pulse_strength == pytest.approx(0.55, abs=0.05)
    assert driver.beats(60, strength=0.55).levels == {Level.DANGER}
    assert driver.beats(15).now.level < Level.DANGER


def test_a_pulse_that_halves_with_a_change_of_posture_is_normal(driver):
    driver.beats(1.5, movement=True)
    assert driver.beats(120, strength=0.5).levels == {Level.NORMAL}


def test_a_few_weak_beats_are_not_danger(driver):
    assert not driver.beats(5, strength=0.4).beats(30).dangers


def test_in_a_list_of_beats_a_gap_is_unavailable():
    drive = watch_beats(np.r_[np.arange(0, 60, 0.8), np.arange(200, 260, 0.8)])
    assert [x.level for x in drive.changes] == [Level.NORMAL, Level.UNAVAILABLE, Level.NORMAL]


@pytest.mark.parametrize(
    ("interval_s", "cause"), [(0.3, Cause.VERY_FAST_RATE), (2.4, Cause.VERY_SLOW_RATE)]
)
def test_a_list_of_beats_shows_an_extreme_rate(interval_s, cause):
    drive = watch_beats(np.r_[np.arange(0, 60, 0.8), np.arange(60, 100, interval_s)])
    assert drive.danger_from(0).cause is cause
    assert 0 < drive.delay_s(60) <= 15


def test_a_fall_to_three_quarters_is_within_what_people_do(driver):
    assert driver.beats(15, strength=0.72).levels == {Level.NORMAL}


@pytest.mark.parametrize(
    ("left", "cause"), [(0.5, Cause.PULSE_IN_DOUBT), (0.3, Cause.PULSE_FADING)]
)
def test_a_pulse_that_shrinks_over_some_beats_is_doubtful_for_a_while(driver, left, cause):
    alert = driver.beats(4, strength=(0.9, left)).beats(12, strength=left).now
    assert (alert.level, alert.cause) == (Level.CAUTION, cause)
    assert driver.beats(40, strength=left).now.cause is not cause
    assert not driver.dangers


@pytest.mark.parametrize(("noise", "is_danger"), [(0.01, True), (0.02, False)])
def test_a_small_fall_that_comes_with_a_new_sound_is_the_filters_doing(noise, is_danger):
    rule = CollapsingPulse(RiskSettings())
    for n in range(55):
        size, error = (1.0, 0.01) if n < 42 else (0.7, noise)
        beat = Beat(0.9 * n, n, 0.9, 1.0, size, 0.14 * size, error)
        seen = Observation(Vitals(beat.time_s, NO_DATA, (beat,)), 0.9, breathing_kept=True)
        finding = rule.process(seen)
    assert (finding is not None and finding.level is Level.DANGER) == is_danger
