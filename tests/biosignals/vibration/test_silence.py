"""Whether a pulse that can no longer be found has ended, or is only hidden."""

import numpy as np
import pytest

from driver_vitals.biosignals.detectors.interface import TICK, Roles
from driver_vitals.biosignals.detectors.vibration.detector import AdaptiveDetector
from driver_vitals.biosignals.detectors.vibration.tuning import ENDED_LLR, HIDDEN_LLR
from driver_vitals.biosignals.numerics import ranked
from support.heartbeats import RATE_HZ, beats_at, noise

BEATS_S = np.cumsum(np.random.default_rng(0).normal(0.85, 0.03, 50))
TIMES_S = np.arange(35 * RATE_HZ) / RATE_HZ
AFTER = TIMES_S > 30


def silence_after(wave, moves_s=np.inf):
    detector, faults = AdaptiveDetector(Roles.of(("left",))), np.zeros((1, len(wave)), np.uint8)
    for start in range(0, len(wave), TICK):
        detector.process(wave[None], faults, start, start + TICK)
        detector.close_tick(start == moves_s * RATE_HZ)
    return detector.silence


def ended(loudness=3.0):
    return beats_at(BEATS_S[BEATS_S < 30], 35) + loudness * noise(35)


@pytest.mark.parametrize("loudness", [1.0, 3.0, 5.0])
def test_a_pulse_that_ends_under_steady_noise_has_ended(loudness):
    assert silence_after(ended(loudness)).llr > ENDED_LLR


def test_a_pulse_that_goes_on_under_a_new_loud_noise_is_hidden():
    wave = beats_at(BEATS_S, 35) + noise(35) * np.where(AFTER, 80, 3)
    assert silence_after(wave).llr < HIDDEN_LLR


def test_the_unit_and_the_sign_change_nothing():
    assert silence_after(-1e4 * ended()).llr == pytest.approx(silence_after(ended()).llr, abs=0.05)


def test_the_network_has_no_say_while_beats_come_or_after_a_movement():
    assert np.isnan(silence_after(beats_at(BEATS_S, 35) + noise(35)).llr)
    assert np.isnan(silence_after(ended(), moves_s=34).llr)


@pytest.mark.parametrize("seed", range(20))
def test_a_rank_is_that_of_sorting(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, 6, random.integers(1, 30)).astype(float)
    assert [ranked(values.copy(), n) for n in range(len(values))] == sorted(values)
