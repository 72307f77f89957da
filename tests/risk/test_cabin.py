"""Real chest records with one thing added that happens in a cabin."""

import numpy as np
import pytest

from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.evaluation.alerts.drives import watch_signal
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.drives import (
    COLLAPSE_S,
    CabinDrive,
    heart_on_seat,
    render,
    road_on_seat,
)
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Cause, Level
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
from support.heartbeats import RATE_HZ, knocks, noise

SOUNDS = ["knocking", "wipers", "engine", "sounds/music_3"]


def watch(data, *how, person="people/patient_03", **more):
    return watch_signal(render(data, CabinDrive(person, *how, **more))[0])


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("sound", SOUNDS)
def test_a_sound_that_was_there_from_the_start_may_end(data, sound, channels):
    drive = watch(data, sound, "goes", channels=channels)
    assert drive.count(Level.DANGER) == 0
    assert drive.changes[-1].cause in (Cause.NONE, Cause.ODD_RHYTHM)  # this heart has ectopic beats


@pytest.mark.parametrize("timing", ["start", "comes"])
@pytest.mark.parametrize("sound", SOUNDS)
def test_a_sound_that_goes_on_after_a_collapse_is_no_pulse(data, sound, timing):
    drive = watch(data, sound, timing, collapses=True)
    later = [x for x in drive.changes if x.time_s > COLLAPSE_S + 5] or drive.changes[-1:]
    assert all(x.level is not Level.NORMAL for x in later)


@pytest.mark.parametrize("sound", ["knocking", "engine", "sounds/music_3"])
def test_a_clear_pulse_that_stops_under_a_sound_is_danger_within_six_seconds(data, sound):
    drive = watch(data, sound, collapses=True, person="people/patient_04")
    assert COLLAPSE_S < drive.danger_from(0).time_s <= COLLAPSE_S + 6


def test_wipers_in_time_with_the_heart_leave_the_driver_unjudged(data):
    drive = watch(data, "wipers", collapses=True, person="people/patient_04")
    assert drive.changes[-1].cause is Cause.FOREIGN_RHYTHM


def test_a_pulse_that_stays_away_through_a_convulsion_is_doubtful_evidence(data):
    later = [x for x in watch(data, "convulsion", collapses=True).changes if x.time_s > COLLAPSE_S]
    assert any(x.cause in DOUBTFUL_CAUSES and x.time_s < COLLAPSE_S + 12 for x in later)
    assert all(x.level is not Level.NORMAL for x in later)


def test_a_resting_person_whose_pulse_varies_in_size_is_in_no_danger(data):
    samples, _ = records.person(data, "people_unlabelled/phone_30")
    drive = watch_signal(SignalBlock(("left",), records.RATE_HZ, 0, samples[:, None]))
    assert drive.count(Level.DANGER) == 0
    assert Cause.PULSE_FADING not in {alert.cause for alert in drive.changes}


def test_knocks_on_an_empty_seat_are_no_driver():
    samples = knocks(60, 0.66) * (np.arange(60 * RATE_HZ) < 40 * RATE_HZ) + noise(60)
    drive = watch_signal(SignalBlock(("left",), RATE_HZ, 0, samples[:, None]))
    assert {alert.level for alert in drive.changes} == {Level.UNAVAILABLE}
    assert Cause.FOREIGN_RHYTHM in {alert.cause for alert in drive.changes}


def test_after_a_hard_collapse_the_song_is_not_taken_for_the_pulse():
    driver = VirtualDriver(DriverSettings("hard_collapse", model="heart", rate_hz=400.0))
    drive = watch_signal(driver.advance(driver.duration_s).seat)
    assert all(x.level is not Level.NORMAL for x in drive.changes if x.time_s > driver.onset_s)
    assert drive.changes[-1].level is not Level.NORMAL


@pytest.mark.parametrize(("person", "seed"), [("04", 11), ("12", 16), ("15", 18)])
def test_a_pulse_that_a_loud_road_hides_now_and_then_is_not_lost(data, person, seed):
    whole, _ = records.person(data, f"people/patient_{person}")
    road = road_on_seat(data, whole, 10.0, 3, np.random.default_rng(seed))
    block = SignalBlock(SEAT_CHANNELS, records.RATE_HZ, 0, heart_on_seat(whole, 3) + road)
    assert watch_signal(block).count(Level.DANGER) == 0
