import pytest

from driver_vitals.biosignals.events import Contact
from driver_vitals.risk.events import Cause, Condition, Level
from support.stories import Story


@pytest.fixture
def driver():
    return Story().beats(25)


def test_a_pulse_that_stops_is_danger_within_six_seconds_with_its_evidence(driver):
    assert driver.now.level is Level.NORMAL
    alert = driver.silence(6).now
    assert (alert.level, alert.cause) == (Level.DANGER, Cause.PULSE_LOST)
    assert alert.condition is driver.risks[-1].condition is Condition.VENTRICULAR_FIBRILLATION
    assert alert.since_last_beat_s == pytest.approx(6.4, abs=0.5)
    assert alert.pulse_visible and "no pulse for" in alert.evidence
    assert Level.UNAVAILABLE not in driver.levels


def test_a_pause_of_two_seconds_is_nothing(driver):
    assert driver.silence(2).levels == driver.beats(20).levels == {Level.NORMAL}


@pytest.mark.parametrize(
    ("signal", "cause"),
    [
        ({"pulse_visible": False}, Cause.TOO_MUCH_VIBRATION),
        ({"missing": True}, Cause.SIGNAL_LOST),
        ({"contact": Contact.ABSENT}, Cause.NO_CONTACT),
        ({"movement": True}, Cause.MOVEMENT),
        ({"pulse_level": 0.9}, Cause.NO_PULSE_FOUND),
    ],
)
def test_a_silence_that_proves_nothing_is_neither_a_collapse_nor_health(driver, signal, cause):
    driver.silence(5, **signal)
    assert driver.silence(60, **signal).levels == {Level.UNAVAILABLE}
    assert driver.now.cause is cause
    assert driver.beats(5).now.level is Level.NORMAL
    assert not driver.dangers


def test_a_pothole_passes_unnoticed(driver):
    assert driver.silence(1.5, pulse_visible=False).levels == {Level.NORMAL}
    assert driver.beats(20).levels == {Level.NORMAL}


def test_a_pothole_during_the_silence_does_not_restart_the_count(driver):
    driver.silence(2).silence(1, pulse_visible=False).silence(3)
    assert driver.now.level is Level.DANGER


def test_a_collapse_on_a_rough_road_is_caught_once_the_road_is_smooth(driver):
    assert not driver.silence(20, pulse_visible=False).dangers
    assert driver.silence(5).now.level is Level.DANGER


def test_a_silence_after_a_movement_needs_signs_that_the_back_is_still_there(driver):
    driver.silence(1.5, movement=True).silence(60, contact=Contact.UNKNOWN)
    assert not driver.dangers


def test_a_driver_who_jerks_as_the_pulse_stops_is_caught_later(driver):
    assert not driver.silence(1.5, movement=True).silence(8).dangers
    assert driver.silence(8).now.level is Level.DANGER


def test_a_pulse_that_was_never_followed_cannot_be_lost():
    assert not Story().beats(2).silence(60).dangers


def test_start_up_is_not_blamed_for_ever():
    empty = Story().silence(10, locked=False, pulse_visible=False)
    assert empty.now.cause is Cause.WARMING_UP
    assert empty.silence(30, locked=False, pulse_visible=False).now.cause is Cause.NO_PULSE_FOUND


def test_danger_outlasts_the_slump_but_not_for_ever(driver):
    driver.silence(7)
    assert driver.silence(15, contact=Contact.ABSENT).levels == {Level.DANGER}
    assert driver.silence(15, contact=Contact.ABSENT).now.level is Level.UNAVAILABLE


def test_one_stray_beat_does_not_end_the_episode_but_a_pulse_does(driver):
    driver.silence(8).beats(0.25).silence(10)
    assert driver.levels == {Level.DANGER} and driver.now.episode == 1
    assert driver.beats(40).now.level is Level.NORMAL
    assert driver.silence(6).now.episode == 2


def test_a_stream_that_starts_again_carries_no_danger_over(driver):
    driver.silence(8).restart().silence(20)
    assert driver.levels == {Level.UNAVAILABLE}
    assert driver.beats(20).silence(6).now.episode == 2


def test_ticks_that_never_arrived_are_no_silence(driver):
    driver.time_s += 30
    assert not driver.silence(1).beats(10).dangers


def test_an_empty_seat_is_never_a_collapse(driver):
    driver.seated = False
    assert driver.silence(30).now.cause is Cause.SEAT_EMPTY
    driver.seated = True
    assert not driver.silence(30).dangers


def test_steering_delays_danger_and_cannot_veto_it(driver):
    driver.steering = True
    assert driver.silence(6).now.level is Level.CAUTION
    assert "steers" in driver.now.evidence
    assert driver.silence(3).now.level is Level.DANGER


def test_a_seated_driver_who_has_stopped_steering_is_caught_sooner_after_a_movement(driver):
    driver.seated, driver.steering = True, False
    assert driver.silence(1.5, movement=True).silence(8).now.level is Level.DANGER


def test_inputs_that_fall_silent_stop_counting(driver):
    driver.seated, driver.steering = False, True
    driver.beats(1)
    driver.seated = driver.steering = None
    assert driver.beats(15).now.level is Level.NORMAL
    assert driver.silence(6).now.level is Level.DANGER


@pytest.mark.parametrize(
    ("strength", "level", "is_lost"), [(1.0, 0.5, True), (0.5, 0.4, False), (0.3, 0.1, True)]
)
def test_a_faint_pulse_must_leave_a_deeper_silence(strength, level, is_lost):
    driver = Story().beats(30, strength=strength).silence(6, pulse_level=level)
    assert bool(driver.dangers) is is_lost


def test_lulls_in_a_long_loud_silence_do_not_add_up(driver):
    for _ in range(10):
        driver.silence(15, pulse_level=1.2).silence(1)
    assert not driver.dangers


def test_a_pulse_that_fades_away_is_doubtful_and_not_danger(driver):
    driver.beats(4, strength=(0.7, 0.3)).silence(20)
    assert (driver.now.level, driver.now.cause) == (Level.CAUTION, Cause.PULSE_FADING)
    assert not driver.dangers


@pytest.mark.parametrize(
    ("contact", "cause"),
    [(Contact.PRESENT, Cause.NO_PULSE_AFTER_MOVEMENT), (Contact.UNKNOWN, Cause.PULSE_IN_DOUBT)],
)
def test_a_pulse_that_does_not_return_after_a_movement_is_doubtful(driver, contact, cause):
    driver.silence(1.5, movement=True).silence(8, contact=contact)
    assert (driver.now.level, driver.now.cause) == (Level.CAUTION, cause)


def test_a_gap_in_the_data_is_no_movement(driver):
    driver.silence(2, missing=True)
    assert max(driver.silence(30, contact=Contact.UNKNOWN).levels) < Level.CAUTION


def test_stray_beats_after_a_lost_pulse_are_no_sign_of_health(driver):
    driver.silence(8, pulse_visible=False)
    for _ in range(4):
        assert driver.beats(3).levels == {Level.UNAVAILABLE}
        assert driver.silence(3, pulse_visible=False).levels == {Level.UNAVAILABLE}
    assert driver.beats(7).now.level is Level.NORMAL
