"""The default detector on simulated seats: what it finds, when, and what it must not find."""

import numpy as np
import pytest

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.comparison.beat_scoring import score_beats
from driver_vitals.core.signals import IMU_CHANNEL, SEAT_CHANNELS, SignalBlock
from driver_vitals.evaluation.beats import REPORT, find_beats, publication_times
from driver_vitals.evaluation.rendering import road
from driver_vitals.simulation.seat import Ride, render_seat

RATE_HZ, DURATION_S = 500.0, 40.0
STILL = Ride(snr_db=40.0, bumps_per_min=0.0)


def rhythm(bpm=70.0, until_s=DURATION_S - 0.5):
    beats_s = np.cumsum(60 / bpm * np.random.default_rng(0).normal(1, 0.02, 400)) - 30 / bpm
    return beats_s[beats_s < until_s]


def left_channel(beats_s, rate_hz=RATE_HZ, ride=None):
    return render_seat(beats_s, 1.0, DURATION_S, rate_hz=rate_hz, ride=ride).samples[:, 0]


def block(samples, rate_hz=RATE_HZ, channels=("left",)):
    return SignalBlock(channels, rate_hz, 0, samples.reshape(len(samples), -1))


@pytest.mark.parametrize("rate_hz", [100.0, 226.0, 1000.0, 2000.0])
def test_any_sample_rate(rate_hz):
    score = score_beats(find_beats(block(left_channel(rhythm(), rate_hz), rate_hz)), rhythm())
    assert score.f1 > 0.97
    assert score.interval_error_ms < 4


@pytest.mark.parametrize(("gain", "offset"), [(-1.0, 0.0), (1e-9, 0.0), (1e7, 2.0**31)])
def test_unit_polarity_and_offset_change_no_beat(gain, offset):
    samples = left_channel(rhythm())
    found_s = find_beats(block(gain * samples + offset))
    assert found_s == pytest.approx(find_beats(block(samples)), abs=1e-3)


@pytest.mark.parametrize("bpm", [30, 50, 110, 170, 240])
def test_any_heart_rate(bpm):
    beats_s = rhythm(bpm)
    # Until the first review, a beat may be timed by its second sound.
    assert score_beats(find_beats(block(left_channel(beats_s))), beats_s[beats_s > 9]).f1 > 0.97


def test_an_irregular_rhythm():
    beats_s = np.cumsum(np.random.default_rng(1).uniform(0.4, 1.2, 45))
    assert score_beats(find_beats(block(left_channel(beats_s))), beats_s).f1 > 0.96


@pytest.mark.parametrize("second_size", [0.6, 1.5])
def test_the_second_heart_sound_is_not_a_beat(second_size):
    beats_s, random = rhythm(), np.random.default_rng(2)
    ages_s = np.arange(0, DURATION_S, 1 / RATE_HZ)[:, None] - beats_s
    first = np.exp(-((ages_s / 0.03) ** 2)) * np.sin(2 * np.pi * 35 * ages_s)
    ages_s -= random.normal(0.32, 0.008, len(beats_s))
    second = second_size * np.exp(-((ages_s / 0.02) ** 2)) * np.sin(2 * np.pi * 55 * ages_s)
    found_s = find_beats(block((first + second).sum(axis=1) + random.normal(0, 0.05, len(first))))
    found_s = found_s[found_s > 5]
    assert score_beats(found_s, beats_s).f1 > 0.97
    assert np.abs(found_s[:, None] - beats_s).min(axis=1).max() < 0.1


@pytest.mark.parametrize("channels", [1, 3])
def test_beats_come_within_5_s_and_then_within_half_a_second(channels):
    samples = render_seat(rhythm(), rate_hz=RATE_HZ).samples[:, :channels]
    happened_s, published_s = publication_times(block(samples, RATE_HZ, SEAT_CHANNELS[:channels]))
    assert published_s[0] <= 5.0
    delays_s = (published_s - happened_s)[happened_s > published_s[0]]
    assert len(delays_s) > 35
    assert 0 < delays_s.min() <= delays_s.max() <= 0.5


@pytest.mark.parametrize("name", road.ROADS)
def test_beats_end_with_the_pulse_while_the_road_goes_on(data, name):
    heart = left_channel(rhythm(until_s=25.0), ride=STILL)
    noisy = road.mix_one(heart, road.load_road(data, name, RATE_HZ), RATE_HZ, 6.0)
    events = Extractor().process(block(noisy))
    found_s = np.array([x.time_s for x in events if isinstance(x, Beat)])
    assert np.sum(found_s < 25.3) > 25
    assert not np.any(found_s > 25.3)
    ticks = [x for x in events if isinstance(x, Vitals) and x.time_s > 30]
    assert len(ticks) == 40
    assert np.median([tick.signal.pulse_level for tick in ticks]) < 0.7
    assert np.mean([tick.signal.pulse_visible for tick in ticks]) > 0.5


def test_a_silence_under_a_loud_road_does_not_count_as_seen():
    samples = left_channel(rhythm(until_s=25.0), ride=STILL)
    loud = samples[round(25 * RATE_HZ) :]
    loud += np.random.default_rng(3).normal(0, 30 * samples.std(), len(loud))
    ticks = [x for x in Extractor().process(block(samples)) if isinstance(x, Vitals)]
    assert ticks[80].signal.pulse_visible
    assert not any(tick.signal.pulse_visible for tick in ticks[112:])


@pytest.mark.parametrize("reference", ["right", IMU_CHANNEL])
def test_a_reference_channel_uncovers_a_buried_pulse(reference):
    heart = left_channel(rhythm(), ride=STILL)
    vibration = np.random.default_rng(4).normal(size=len(heart))
    if reference == IMU_CHANNEL:
        samples, channels = road.mix_with_imu(heart, vibration, RATE_HZ, -18.0), ("left", reference)
    else:
        samples, channels = road.mix_three(heart, vibration, RATE_HZ, -18.0), SEAT_CHANNELS
    assert score_beats(find_beats(block(samples, RATE_HZ, channels)), rhythm()).f1 > 0.9
    assert score_beats(find_beats(block(samples[:, 0])), rhythm()).f1 < 0.5


def test_strength_and_amplitude_follow_a_weakening_pulse():
    beats_s = rhythm()
    seat = render_seat(beats_s, np.where(beats_s < 30, 1.0, 0.5), rate_hz=RATE_HZ)
    beats = [x for x in Extractor().process(seat) if isinstance(x, Beat)]
    before, after = (
        np.median([(x.strength, x.amplitude) for x in beats if start_s < x.time_s < start_s + 9], 0)
        for start_s in (20, 30.5)
    )
    assert before[0] == pytest.approx(1.0, abs=0.1)
    assert after / before == pytest.approx(0.5, abs=0.1)


def test_the_report_method_finds_a_pulse_at_rest_and_also_beats_in_noise():
    found_s = find_beats(block(left_channel(rhythm(), ride=STILL)), REPORT)
    assert score_beats(found_s, rhythm()).f1 > 0.95
    noise = block(np.random.default_rng(5).normal(size=round(DURATION_S * RATE_HZ)))
    assert len(find_beats(noise, REPORT)) > 20
    assert len(find_beats(noise)) == 0
