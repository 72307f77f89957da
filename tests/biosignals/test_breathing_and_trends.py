"""Breathing and trends, from waves whose answers are known."""

import numpy as np
import pytest
from scipy.signal import lfilter

from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, Beat, Contact, SignalQuality
from driver_vitals.biosignals.measures.vitals import VitalsBuilder
from driver_vitals.comparison.agreement import values

SEATED = SignalQuality(1.0, 0.1, locked=True, contact=Contact.PRESENT)
TIME_S = np.arange(0, 240, 1 / WAVE_RATE_HZ)
HEART = np.sin(2 * np.pi * 1.25 * TIME_S)
STEADY_BEATS_S = np.arange(0.1, 240, 0.8)


def breath(per_min, time_s=TIME_S):
    return np.sin(2 * np.pi * per_min / 60 * time_s)


def follow(body=HEART, pulse=HEART, beats_s=STEADY_BEATS_S, sizes=1.0, signal=lambda _: SEATED):
    builder, ticks = VitalsBuilder(), []
    intervals_s, sizes = np.diff(beats_s, prepend=np.nan), np.broadcast_to(sizes, beats_s.shape)
    beats = [Beat(t, i, intervals_s[i], amplitude=sizes[i]) for i, t in enumerate(beats_s)]
    waves = (wave.reshape(-1, round(TICK_S * WAVE_RATE_HZ)) for wave in (body, pulse))
    for number, parts in enumerate(zip(*waves, strict=True), 1):
        now_s = number * TICK_S
        new = tuple(beats[slice(*beats_s.searchsorted([now_s - TICK_S, now_s]))])
        ticks.append(builder.process(now_s, signal(now_s), new, *parts))
    return ticks


def rates(ticks, start_s, end_s=240):
    return values(ticks[round(start_s / TICK_S) : round(end_s / TICK_S)], "breathing_rate_per_min")


@pytest.mark.parametrize("per_min", [6, 9, 14, 22, 31, 40])
def test_the_rate_and_the_wave_follow_the_breathing_over_its_whole_range(per_min):
    noise = np.random.default_rng(0).normal(size=len(TIME_S))
    ticks = follow(500 + 2 * breath(per_min) + HEART + noise)
    assert rates(ticks, 40) == pytest.approx(per_min, abs=0.7)
    wave = np.hstack([tick.wave.breathing for tick in ticks])
    spectrum = np.abs(np.fft.rfft(wave))
    assert spectrum.argmax() / 4 == per_min


def test_two_humps_to_a_breath_are_one_breath():
    assert rates(follow(breath(15) + 1.2 * breath(30)), 40) == pytest.approx(15, abs=0.5)


def test_hyperventilation_shows_within_half_a_minute():
    ticks = follow(np.where(TIME_S < 120, breath(12), breath(34)))
    assert rates(ticks, 60, 120) == pytest.approx(12, abs=0.5)
    assert rates(ticks, 150) == pytest.approx(34, abs=0.5)


def test_a_sensor_without_slow_content_shows_breathing_in_the_size_of_the_beats():
    ticks = follow(np.sin(2 * np.pi * 20 * TIME_S), sizes=1 + 0.1 * breath(13, STEADY_BEATS_S))
    assert rates(ticks, 60) == pytest.approx(13, abs=1)


def test_the_sway_of_an_empty_seat_is_seldom_taken_for_breathing():
    sway = lfilter([1], [1, -0.98], np.random.default_rng(0).normal(size=len(TIME_S)))
    assert np.isnan(rates(follow(sway, signal=lambda _: SignalQuality()), 0)).mean() > 0.9


def test_the_rate_lapses_in_a_gap_and_comes_back_unharmed():
    def signal(time_s):
        return SignalQuality(missing=True) if 80 < time_s <= 140 else SEATED

    body = np.where((TIME_S >= 80) & (TIME_S < 140), np.nan, breath(16) + 1000 * (TIME_S > 100))
    ticks = follow(body, signal=signal)
    assert np.isnan(rates(ticks, 115, 140)).all()
    assert rates(ticks, 170) == pytest.approx(16, abs=0.5)


def test_a_long_movement_does_not_turn_the_last_breaths_into_their_harmonic():
    def signal(time_s):
        return SignalQuality(movement=True) if time_s > 100 else SEATED

    found = rates(follow(breath(12) + 0.8 * breath(24), signal=signal), 60)
    assert found[np.isfinite(found)] == pytest.approx(12, abs=1)
    assert np.isnan(found[round(55 / TICK_S) :]).all()


def test_trends_come_every_18_s_once_180_s_are_in_and_a_steady_driver_has_none():
    ticks = follow()
    trends = {tick.trend for tick in ticks if tick.trend.valid}
    assert sorted(trend.time_s for trend in trends) == [180, 198, 216, 234]
    last = ticks[-1].trend
    assert (last.peak_mean, last.trough_mean) == pytest.approx((1, -1), abs=0.01)
    slopes = last.peak_slope_per_s, last.heart_rate_slope_bpm_per_s, last.frequency_slope_hz_per_s
    assert slopes == pytest.approx((0, 0, 0), abs=1e-4)
    assert not any(trend.sudden_change for trend in trends)


def test_slow_ramps_give_their_slopes():
    cycles = TIME_S + 0.001 * TIME_S**2 / 2  # from 1 Hz, rising by 0.001 Hz a second
    pulse = (1 - 0.001 * TIME_S) * np.sin(2 * np.pi * cycles)
    trend = follow(pulse=pulse, beats_s=np.interp(np.arange(1, 268), cycles, TIME_S))[-1].trend
    assert trend.peak_slope_per_s == pytest.approx(-0.001, rel=0.05)
    assert trend.trough_slope_per_s == pytest.approx(0.001, rel=0.05)
    assert trend.heart_rate_slope_bpm_per_s == pytest.approx(0.06, rel=0.05)
    assert trend.frequency_slope_hz_per_s == pytest.approx(0.001, rel=0.1)
    assert not trend.sudden_change


def test_a_jump_of_the_heart_rate_is_a_sudden_change():
    beats_s = np.r_[np.arange(0.1, 170, 0.9), np.arange(170.5, 240, 0.5)]
    assert follow(beats_s=beats_s)[-1].trend.sudden_change


@pytest.mark.parametrize("moved", [False, True])
def test_a_shrinking_pulse_is_a_sudden_change_unless_the_driver_moved(moved):
    def signal(time_s):
        return SignalQuality(movement=True) if moved and 148 < time_s < 152 else SEATED

    trend = follow(pulse=HEART * np.where(TIME_S < 150, 1, 0.4), signal=signal)[-1].trend
    assert trend.valid
    assert trend.sudden_change != moved
