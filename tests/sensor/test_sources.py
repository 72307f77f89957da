"""The stages behind the sound card, the accelerometer and the strap."""

import math
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import Contact
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.accelerometer import ImuSampler
from driver_vitals.sensor.axes import AXES, AxisCombiner
from driver_vitals.sensor.sound import Decimator, SoundDecoder, SoundSettings
from driver_vitals.sensor.sound_link import sound_library
from driver_vitals.sensor.strap import StrapSettings, parse_measurement
from driver_vitals.sensor.strap_link import StrapLink


def tone(hz, card_rate_hz, duration_s=1.0, size=0.5):
    return (
        size * np.sin(2 * np.pi * hz * np.arange(duration_s * card_rate_hz) / card_rate_hz)[:, None]
    )


@pytest.mark.parametrize("card_rate_hz", [8000, 44100, 48000])
def test_thinning_out_keeps_the_heart_and_folds_no_music_onto_it(card_rate_hz):
    assert Decimator(card_rate_hz).process(tone(20, card_rate_hz)).max() == pytest.approx(0.5, 0.01)
    for hz in (980, 2025, 3000):
        assert np.abs(Decimator(card_rate_hz).process(tone(hz, card_rate_hz))).max() < 1e-4


@given(st.lists(st.integers(0, 4000), max_size=8))
def test_thinning_out_is_blind_to_block_size_and_keeps_clipping_flat(cuts):
    sound, decimator = np.clip(tone(20, 44100, 0.1, 1.5), -1, 1), Decimator(44100)
    parts = [decimator.process(sound[a:b]) for a, b in pairwise([0, *sorted(cuts), None])]
    whole = Decimator(44100).process(sound)
    np.testing.assert_allclose(np.concatenate(parts), whole, atol=1e-12)
    assert np.mean(np.abs(whole) == 1) > 0.5


def test_an_overrun_becomes_a_gap_of_the_time_that_was_missed():
    decoder, blocks = SoundDecoder(SoundSettings(channels="skip,left")), []
    decoder.reconnect(48000)
    for index in (*range(40), *range(54, 120)):
        frames = np.full((2400, 2), (0.1, 0.2))
        blocks += decoder.process(frames, index == 54, 0.05 * index)
    assert decoder.lost_samples == pytest.approx(700, abs=10)
    assert blocks[-1].end_s == pytest.approx(6, abs=0.02)
    np.testing.assert_allclose(blocks[-1].samples, 0.2)
    assert (decoder.overruns, decoder.problem) == (1, "")


def test_a_card_that_runs_at_another_rate_than_it_reports_gives_no_samples():
    decoder = SoundDecoder(SoundSettings())
    decoder.reconnect(48000)
    blocks = [b for i in range(50) for b in decoder.process(np.zeros((2400, 1)), False, 0.1 * i)]
    assert decoder.problem and np.isnan(blocks[-1].samples).all()


def test_a_missing_library_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    monkeypatch.setitem(sys.modules, "bleak", None)
    with pytest.raises(InputError, match=r"\[audio\]"):
        sound_library()
    with pytest.raises(InputError, match=r"\[strap\]"):
        StrapLink(StrapSettings(), print)


@pytest.mark.parametrize(
    ("packet", "rate_bpm", "contact", "intervals_s"),
    [
        ("00 48", 72, Contact.UNKNOWN, []),
        ("02 48", 72, Contact.UNKNOWN, []),
        ("04 48", 72, Contact.ABSENT, []),
        ("16 3c 0004 0003", 60, Contact.PRESENT, [1.0, 0.75]),
        ("11 2c01 0001", 300, Contact.UNKNOWN, [0.25]),
        ("1e 3c ffff 0004 0000", 60, Contact.PRESENT, [1.0]),
    ],
)
def test_each_form_of_the_heart_rate_measurement(packet, rate_bpm, contact, intervals_s):
    reading = parse_measurement(bytes.fromhex(packet), 1.0)
    assert (reading.heart_rate_bpm, reading.contact) == (rate_bpm, contact)
    assert reading.intervals_s.tolist() == intervals_s


@given(st.binary(max_size=24))
def test_any_packet_is_a_reading_or_nothing(packet):
    reading = parse_measurement(packet, 0.0)
    if reading is not None:
        assert len(packet) >= 2 and (reading.intervals_s > 0).all()
        assert reading.heart_rate_bpm > 0 or math.isnan(reading.heart_rate_bpm)


def sampled(stamps_s, true_s, stated_hz=0.0):
    sampler = ImuSampler(stated_hz)
    readings = enumerate(zip(stamps_s, true_s, strict=True))
    return sampler, [b for i, (s, t) in readings for b in sampler.process([[s, i, 0, 0]], t)]


TRUE_S = np.arange(2000) / 200
STAMPS = {
    "exact": 1.7e9 + TRUE_S,
    "jittery": 1.7e9 + TRUE_S + np.random.default_rng(0).uniform(0, 0.004, 2000),
    "in batches": 1.7e9 + np.ceil(TRUE_S * 20) / 20,
    "set by an hour": TRUE_S + 3600 * (TRUE_S > 5),
    "set by a minute": TRUE_S + 60 * (TRUE_S > 5),
    "looped": TRUE_S % 6,
    "one garbled": np.where(np.arange(2000) == 900, 0, 100 + TRUE_S),
}


@pytest.mark.parametrize("stamps_s", STAMPS.values(), ids=STAMPS)
def test_every_reading_keeps_its_place_whatever_its_stamp(stamps_s):
    sampler, blocks = sampled(stamps_s, TRUE_S)
    assert {block.rate_hz for block in blocks} == {200}
    assert np.concatenate([block.samples[:, 0] for block in blocks]).tolist() == list(range(2000))
    assert sampler.lost_samples <= 1


def test_readings_that_are_lost_leave_their_gap():
    times_s = np.delete(TRUE_S, range(1000, 1400))
    assert sampled(times_s, times_s)[0].lost_samples == 400


@pytest.mark.parametrize(
    ("stamps_s", "stated_hz", "says"),
    [(TRUE_S, 100, "rate_hz"), (4 * TRUE_S, 0, "outside"), (0 * TRUE_S + 5, 0, "stamps")],
)
def test_an_accelerometer_whose_rate_is_in_doubt_gives_no_samples(stamps_s, stated_hz, says):
    sampler, blocks = sampled(stamps_s, TRUE_S, stated_hz)
    assert says in sampler.doubt
    assert all(np.isnan(block.samples).all() for block in blocks)


def beats(duration_s, interval_s=0.8):
    since_s = np.arange(duration_s * 200) / 200 % interval_s
    return np.exp(-20 * since_s) * np.sin(2 * np.pi * 20 * since_s)


def combined(combiner, samples, first=0):
    return combiner.process(SignalBlock(AXES, 200.0, first, samples)).samples[:, 0]


def shaken(pulse, direction, road):
    random = np.random.default_rng(0)
    noise = np.outer(random.normal(0, 2, len(pulse)), road) + random.normal(
        0, 0.03, (len(pulse), 3)
    )
    return np.outer(pulse, direction) + noise + (0, 0, 9.81)


@pytest.mark.parametrize(
    ("direction", "road"), [((0, 1, 0), (0, 0, 1)), ((0.6, 0.8, 0), (0.5, -0.2, 0.8))]
)
def test_the_axes_are_combined_so_that_the_road_cancels(direction, road):
    pulse = beats(20)
    signal = combined(AxisCombiner(), shaken(pulse, direction, road))
    assert np.isnan(signal[:800]).all()
    assert abs(np.corrcoef(signal[-1000:], pulse[-1000:])[0, 1]) > 0.8


def test_the_combiner_is_blind_to_block_size_and_survives_gaps_and_dead_axes():
    samples = np.outer(beats(20), (0, 0, 1.0))
    samples[1000:1100] = np.nan
    combiner = AxisCombiner()
    parts = [combined(combiner, samples[i : i + 37], i) for i in range(0, 4000, 37)]
    np.testing.assert_array_equal(np.concatenate(parts), combined(AxisCombiner(), samples))
    assert np.ptp(np.concatenate(parts)[-400:]) > 0.5


def test_a_pulse_that_stops_is_not_replaced_by_the_wipers_before_the_alert():
    pulse = beats(40) * (np.arange(8000) < 4000)
    wipers = np.outer(beats(40, 1.1) * (np.arange(8000) >= 4000), (1, 0, 0))
    signal = combined(AxisCombiner(), shaken(pulse, (0, 1, 0), (0, 0, 1)) + wipers)
    assert np.isfinite(signal[2600:]).all()
    assert signal[4200:].std() < 0.5 * signal[3000:4000].std()
