"""The search for a pulse of unknown shape and rate, and for the rhythms under a louder one."""

import numpy as np
import pytest

from driver_vitals.biosignals.detectors.vibration.acquisition import Acquisition
from driver_vitals.biosignals.detectors.vibration.acquisition_schedule import Schedule
from driver_vitals.biosignals.detectors.vibration.network import shipped_network
from driver_vitals.biosignals.detectors.vibration.rhythms import RhythmSearch, shared_beats
from driver_vitals.biosignals.detectors.vibration.tuning import FIRST_MERIT
from support.heartbeats import RATE_HZ, anchors_of, beats_at, knocks, noise


def rhythm(bpm):
    beats_s = 0.5 + np.cumsum(60 / bpm * np.random.default_rng(0).normal(1, 0.03, 40)) - 60 / bpm
    return beats_s[beats_s < 9.6]


@pytest.mark.parametrize("bpm", [40, 70, 120])
def test_a_pulse_is_found_at_its_own_rate_and_not_at_that_of_its_two_sounds(bpm):
    found = Acquisition((beats_at(rhythm(bpm), 10) + noise(10))[None]).best()
    assert found.period / RATE_HZ == pytest.approx(60 / bpm, rel=0.04)
    assert shared_beats(found.anchors, anchors_of(rhythm(bpm))) == 1
    assert found.merit > 2 * FIRST_MERIT


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_no_pulse(seed):
    found = Acquisition(noise(10, seed)[None]).best()
    assert found is None or found.merit < FIRST_MERIT / 2


def test_the_unit_and_the_sign_change_nothing():
    wave = (beats_at(rhythm(70), 10) + noise(10))[None]
    usual, other = Acquisition(wave).best(), Acquisition(-1e4 * wave).best()
    assert other.anchors.tolist() == usual.anchors.tolist()
    assert other.merit == pytest.approx(usual.merit, rel=1e-3)


def test_beats_in_the_wrong_places_score_far_less():
    search = Acquisition((beats_at(rhythm(70), 10) + noise(10))[None])
    right, wrong = (search.scored(anchors_of(rhythm(bpm))) for bpm in (70, 57))
    assert wrong.merit < FIRST_MERIT < right.merit / 2


def test_the_heart_is_found_under_louder_knocks_and_is_the_likelier_heart():
    wave = beats_at(rhythm(70), 10) + noise(10) + 4 * knocks(10, 0.61)
    knocking, heart = RhythmSearch(wave[None]).rhythms(FIRST_MERIT, 2)
    assert knocking.candidate.period / RATE_HZ == pytest.approx(0.61, abs=0.01)
    assert shared_beats(heart.candidate.anchors, anchors_of(rhythm(70))) > 0.8
    llrs = [shipped_network("heart_likeness").llr(x.traits.features) for x in (knocking, heart)]
    assert llrs[0] < -2 and llrs[1] > llrs[0] + 3


def test_an_empty_seat_is_searched_ever_more_seldom_until_somebody_sits_down():
    schedule, searched_s = Schedule(), []
    for now in range(50, 420 * RATE_HZ, 50):
        still = now - 400 * RATE_HZ if now >= 400 * RATE_HZ else np.inf
        if schedule.span(now, still, False, False, False):
            schedule.searched(now, False, False)
            searched_s.append(now / RATE_HZ)
    steps_s = dict(zip(searched_s[1:], np.diff(searched_s), strict=True))
    assert searched_s[0] == 4
    assert {step for at_s, step in steps_s.items() if 300 < at_s < 400} == {15}
    assert {step for at_s, step in steps_s.items() if at_s > 408} == {2}


def test_a_road_that_shakes_an_empty_seat_again_and_again_is_searched_seldom():
    schedule, searched_s = Schedule(), []
    for now in range(50, 400 * RATE_HZ, 50):
        if schedule.span(now, now % (20 * RATE_HZ), False, False, False):
            schedule.searched(now, False, False)
            searched_s.append(now / RATE_HZ)
    assert min(np.diff([at_s for at_s in searched_s if at_s > 200])) >= 15
