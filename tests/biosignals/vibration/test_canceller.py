"""Taking the road and the engine out, and leaving the pulse in."""

import numpy as np
import pytest

from driver_vitals.biosignals.detectors.interface import TICK, Roles
from driver_vitals.biosignals.detectors.vibration.canceller import Canceller
from driver_vitals.biosignals.detectors.vibration.tones import ToneRemover
from support.heartbeats import RATE_HZ, anchors_of, beats_at, noise

BEATS_S = np.arange(0.6, 29, 0.8)
PULSE = beats_at(BEATS_S, 30)
LATE = slice(20 * RATE_HZ, None)


def cleaned(anchors=(), **channels):
    roles = Roles.of(tuple(channels))
    values = np.array([*channels.values()])[list(roles.columns)]
    canceller, faults, parts = Canceller(roles), np.zeros(values.shape, np.uint8), []
    for start in range(0, values.shape[1], TICK):
        parts.append(canceller.process(values, faults, start, start + TICK))
        canceller.adapt(anchors)
    return np.hstack(parts)[0, LATE]


def decibels(part, whole):
    return 20 * np.log10(np.std(part) / np.std(whole))


def through(wave, *taps):
    return np.convolve(wave, taps)[: len(wave)]


@pytest.mark.parametrize("reference", ["right", "imu"])
def test_a_road_that_the_reference_hears_is_cancelled(reference):
    road = noise(30)
    left = through(road, 0, 0.8, -0.5, 0.3)
    assert decibels(cleaned(left=left, **{reference: road}), left) < -30


def test_a_road_on_two_axes_needs_the_second_body_channel():
    first, second = noise(30, 1), noise(30, 2)
    heard = {"left": first + second, "right": first - 0.5 * second}
    lumbar = through(second, 0.3, 1) - 0.4 * first
    assert decibels(cleaned(**heard), heard["left"]) > -3
    assert decibels(cleaned(**heard, lumbar=lumbar), heard["left"]) < -15


def test_in_a_still_vehicle_the_pulse_is_not_cancelled_by_its_own_leak():
    heard = {"left": PULSE + noise(30, 1) / 10, "right": 0.2 * PULSE + noise(30, 2) / 10}
    assert decibels(cleaned(**heard), PULSE) < -10
    assert decibels(cleaned(anchors_of(BEATS_S), **heard), PULSE) > -2


def test_a_gap_in_the_reference_leaves_the_body_channel_whole():
    road = noise(30)
    road[25 * RATE_HZ :] = np.nan
    assert np.isfinite(cleaned(left=PULSE + noise(30), right=road)).all()


def test_an_engine_that_starts_and_drifts_is_removed():
    times_s = np.arange(len(PULSE)) / RATE_HZ
    turn = 2 * np.pi * np.cumsum(27 + np.sin(2 * np.pi * times_s / 12)) / RATE_HZ
    engine = 8 * PULSE.std() * (np.sin(turn) + 0.5 * np.sin(2 * turn)) * (times_s > 17)
    left = ToneRemover(1).process((PULSE + engine)[None])[0] - PULSE
    assert decibels(left[LATE], engine[LATE]) < -18


@pytest.mark.parametrize("bpm", [60, 180, 240])
def test_the_harmonics_of_a_regular_heart_are_no_engine(bpm):
    wave = beats_at(np.arange(0.5, 29, 60 / bpm), 30) + noise(30)
    assert decibels(ToneRemover(1).process(wave[None])[0] - wave + 1e-9 * noise(30), wave) < -15
