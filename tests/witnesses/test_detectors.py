"""Each kind of source by itself: its beats, and whether a beat would be visible."""

import numpy as np
import pytest

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.sources.events import SourceState
from driver_vitals.chain import Chain
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.risk.events import Alert, Cause, Level
from support import pulses
from support.pulses import AFTER, ONSET_S, TIMES_S, Outcome, ecg, heart, judge, noise, ppg, strap

WAVES = {"ecg": ecg, "pleth": ppg}


@pytest.mark.parametrize("gain", [1e-6, -2000.0])
@pytest.mark.parametrize(("channel", "delay_s"), [("ecg", 0.0), ("pleth", pulses.ARRIVAL_S)])
def test_beats_are_dated_alike_in_any_unit_and_either_way_up(channel, delay_s, gain):
    outcome = judge(**{channel: gain * (WAVES[channel](heart()) + 40)})
    found_s = np.array([beat.time_s for beat in outcome.of(Beat) if 15 < beat.time_s < 43])
    true_s = heart() + delay_s
    np.testing.assert_allclose(found_s, true_s[(true_s > 15) & (true_s < 43)], atol=0.012)
    assert outcome.alerts[-1].level is Level.NORMAL
    assert outcome.of(Vitals)[-1].heart_rate_bpm == pytest.approx(72, abs=1.5)


def test_a_wearable_ppg_may_be_slow_but_an_ecg_may_not():
    slow = ppg(heart())[::10, None]
    outcome = Outcome([SignalBlock(("pleth",), 25.0, 0, slow)])
    assert outcome.alerts[-1].heart_rate_bpm == pytest.approx(72, abs=1.5)
    with pytest.raises(InputError, match="the channel ecg needs 100 to 20000 Hz, not 25 Hz"):
        Chain().process(SignalBlock(("ecg",), 25.0, 0, slow))


@pytest.mark.parametrize("channel", WAVES)
def test_a_sound_pulse_that_ends_is_lost(channel):
    outcome = judge(**{channel: WAVES[channel](heart(ONSET_S))})
    assert 3.5 < outcome.delay_s < 5.5
    assert outcome.danger.cause is Cause.PULSE_LOST


@pytest.mark.parametrize(("width_s", "size"), [(0.025, 0.12), (0.001, 2.0)], ids=["P", "pacemaker"])
def test_p_waves_and_pacing_spikes_are_no_beats(width_s, size):
    idle_s = np.round((heart() - 0.16) * pulses.RATE_HZ) / pulses.RATE_HZ
    signal = ecg(heart(ONSET_S)) + size * pulses.bumps(idle_s[idle_s > ONSET_S], width_s)
    outcome = judge(ecg=signal)
    assert outcome.delay_s < 5.5
    assert outcome.alerts[-1].level is Level.DANGER


def test_fibrillation_is_named():
    outcome = judge(ecg=ecg(heart(ONSET_S)) + pulses.fibrillation())
    assert 4 < outcome.delay_s < 7
    assert outcome.danger.cause is Cause.FIBRILLATION
    assert outcome.source("ecg").state is SourceState.FIBRILLATION


FAILURES = {
    "unplugged": np.full(len(TIMES_S), np.nan),
    "flat": np.zeros(len(TIMES_S)),
    "saturated": np.full(len(TIMES_S), 5.0),
    "noisy": noise(1.0, 7),
    "pulled off": 30 * np.exp(-np.abs(TIMES_S - ONSET_S) / 0.1) + noise(0.01, 8),
}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("channel", WAVES)
def test_a_failing_sensor_is_neither_a_collapse_nor_a_healthy_driver(channel, failure):
    outcome = judge(**{channel: np.where(AFTER, FAILURES[failure], WAVES[channel](heart()))})
    assert outcome.danger is None
    assert all(x.level is not Level.NORMAL for x in outcome.alerts if x.time_s > ONSET_S + 5)


def test_a_clamped_arterial_line_fills_and_is_no_arrest():
    filling = AFTER * 2 * (1 - np.exp(-np.maximum(TIMES_S - ONSET_S, 0) / 3))
    assert judge(abp=ppg(heart(ONSET_S)) + filling).danger is None


@pytest.mark.parametrize("channel", WAVES)
def test_noise_is_never_a_pulse(channel):
    for seed in range(3):
        wander = np.convolve(noise(1.0, seed), np.hanning(10 + 25 * seed), "same")
        outcome = judge(**{channel: wander})
        assert not [x for x in outcome.alerts if x.level in (Level.NORMAL, Level.DANGER)]


def test_a_lone_strap_that_falls_silent_only_raises_doubt():
    outcome = Outcome(strap(heart(ONSET_S)))
    assert outcome.danger is None
    assert outcome.alerts[-1].cause is Cause.PULSE_IN_DOUBT
    taken_off = Outcome(strap(heart(ONSET_S), off_from_s=ONSET_S))
    assert taken_off.alerts[-1].cause is Cause.SIGNAL_LOST


def test_a_straps_missed_beat_stays_out_of_the_variability():
    rmssd_ms = [
        Outcome(strap(beats_s)).of(Vitals)[-1].variability.rmssd_ms
        for beats_s in (heart(), np.delete(heart(), 30))
    ]
    assert rmssd_ms[1] == pytest.approx(rmssd_ms[0], rel=0.15)


@pytest.mark.parametrize(("gap_s", "is_danger"), [(1.9, True), (300.0, False)])
def test_erratic_slow_intervals_count_only_while_the_strap_is_worn(gap_s, is_danger):
    erratic_s = np.cumsum(np.r_[gap_s, np.tile([2.0, 1.7, 2.4, 1.9], 10)])
    events = Chain().process_beats(np.r_[heart(), heart()[-1] + erratic_s])
    assert any(isinstance(x, Alert) and x.level is Level.DANGER for x in events) == is_danger
