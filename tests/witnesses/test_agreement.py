"""Stories of a driver with several pulse sources."""

from dataclasses import replace

import numpy as np
import pytest

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.biosignals.sources.events import SourceState
from driver_vitals.chain import Chain
from driver_vitals.evaluation.witnesses.records import danger_onsets, watch
from driver_vitals.risk.events import Alert, Cause, Level
from support import pulses
from support.pulses import AFTER, ONSET_S, Outcome, block, ecg, heart, judge, ppg, seat, strap

WELL, ENDS = heart(), heart(ONSET_S)


def test_a_seat_that_is_alone_passes_through_unchanged():
    signal = block(lumbar=seat(ENDS))
    outcome = Outcome([signal])
    assert not outcome.reports
    assert repr(outcome.of(Beat | Vitals)) == repr(Extractor().process(signal))


def test_two_that_agree_decide_sooner_and_are_named():
    both = judge(ecg=ecg(ENDS), pleth=ppg(ENDS))
    assert both.delay_s <= judge(ecg=ecg(ENDS)).delay_s - 1
    assert "the ECG and the PPG" in both.danger.evidence


@pytest.mark.parametrize(
    ("broken", "signal"),
    [("ecg", ecg(ENDS)), ("ecg", ecg(ENDS) + pulses.fibrillation()), ("lumbar", seat(ENDS))],
    ids=["silent ECG", "fibrillating ECG", "silent seat"],
)
def test_a_sound_pulse_turns_another_sensors_arrest_into_its_fault(broken, signal):
    outcome = judge(pleth=ppg(WELL), **{broken: signal})
    assert outcome.danger is None
    assert outcome.source("seat" if broken == "lumbar" else broken).state is SourceState.FAULT
    assert (outcome.alerts[-1].level, outcome.alerts[-1].cause) == (
        Level.NORMAL,
        Cause.SENSOR_FAULT,
    )


def test_an_ecg_that_goes_on_does_not_prove_a_circulation():
    one = judge(ecg=ecg(WELL), pleth=ppg(ENDS))
    assert one.danger is None
    assert one.alerts[-1].cause is Cause.PULSE_IN_DOUBT
    assert judge(ecg=ecg(WELL), pleth=ppg(ENDS), abp=ppg(ENDS, 3)).delay_s < 6


def test_a_lost_pulse_under_a_rhythm_that_changes_is_danger():
    slowing = np.r_[ENDS, heart(bpm=45, from_s=ENDS[-1] + 1.2)]
    assert judge(ecg=ecg(slowing), pleth=ppg(ENDS)).delay_s < 11


def test_a_strap_that_goes_on_turns_the_seats_silence_into_a_question():
    outcome = judge(strap(WELL), lumbar=seat(ENDS))
    assert outcome.danger is None
    assert outcome.alerts[-1].cause is Cause.PULSE_IN_DOUBT


def test_a_strap_that_stops_too_hastens_the_seats_verdict():
    both = judge(strap(ENDS), lumbar=seat(ENDS))
    assert both.delay_s < judge(lumbar=seat(ENDS)).delay_s < 6
    assert "the strap" in both.danger.evidence


def test_a_rhythm_that_the_seat_takes_up_after_an_arrest_refutes_nothing():
    song = np.r_[ENDS, heart(from_s=ONSET_S + 5)]
    outcome = judge(lumbar=seat(song), ecg=ecg(ENDS) + pulses.fibrillation())
    assert outcome.delay_s < 7
    assert outcome.alerts[-1].level is Level.DANGER


def test_one_source_does_not_refute_two_that_agree():
    assert judge(lumbar=seat(WELL), ecg=ecg(ENDS), pleth=ppg(ENDS)).delay_s < 5


def test_a_source_that_counts_half_is_outvoted():
    halved = np.r_[heart(20, bpm=60), heart(bpm=30, from_s=20.5)]
    assert judge(ecg=ecg(halved)).danger.cause is Cause.VERY_SLOW_RATE
    assert judge(ecg=ecg(halved), abp=ppg(heart(bpm=60))).danger is None


def test_the_rate_passes_to_the_next_source_without_a_jump():
    outcome = judge(ecg=np.where(AFTER, np.nan, ecg(WELL)), pleth=ppg(WELL))
    assert [outcome.reports[4 * time_s].best for time_s in (25, 35)] == ["ecg", "pleth"]
    later = [vitals for vitals in outcome.of(Vitals) if vitals.time_s > 15]
    assert all(abs(vitals.heart_rate_bpm - 72) < 1.5 for vitals in later)
    steady = judge(ecg=ecg(WELL)).of(Vitals)[-1].variability
    assert later[-1].variability.rmssd_ms == pytest.approx(steady.rmssd_ms, rel=0.15)
    assert {alert.level for alert in outcome.alerts if alert.time_s > 15} == {Level.NORMAL}


def test_the_arrival_time_is_given_while_both_sources_last():
    outcome = judge(ecg=np.where(AFTER, np.nan, ecg(WELL)), pleth=ppg(WELL))
    report = outcome.reports[4 * 25]
    assert report.arrival_time_s == pytest.approx(pulses.ARRIVAL_S, abs=0.012)
    assert report.arrival_source == "pleth"
    assert np.isnan(outcome.reports[-1].arrival_time_s)


def test_neither_block_size_nor_the_way_of_feeding_matters():
    signals = {"lumbar": seat(ENDS), "ecg": ecg(ENDS), "pleth": ppg(ENDS)}
    whole = judge(strap(ENDS), **signals)
    cut = Outcome(pulses.pieces(block(**signals), 37), strap(ENDS))
    streams = [pulses.pieces(block(**{name: signals[name]}), 700) for name in signals]
    apart = Outcome(*streams, strap(ENDS))
    assert repr(cut.alerts) == repr(whole.alerts) == repr(apart.alerts)
    assert repr(cut.reports) == repr(whole.reports) == repr(apart.reports)


def test_a_source_that_outlasts_the_seat_is_still_judged():
    chain = Chain()
    chain.attach([block(ecg=ecg(ENDS))])
    chain.process(pulses.pieces(block(lumbar=seat(WELL)), 5000)[0])
    alerts = [x for events in chain.finish() for x in events if isinstance(x, Alert)]
    assert alerts[-1].cause is Cause.PULSE_LOST


def test_a_long_gap_and_a_new_stream_are_no_arrest():
    first = block(ecg=ecg(WELL), pleth=ppg(WELL))
    outcome = Outcome([first, replace(first, first_sample=10**7), first])
    assert outcome.danger is None
    assert len(outcome.alerts) < 4 * 300
    assert (outcome.alerts[-1].time_s, outcome.alerts[-1].level) == (45.0, Level.NORMAL)


@pytest.mark.parametrize(
    ("record", "is_arrest"),
    [("a653l", True), ("a670s", True), ("f545l", True), ("a807l", False), ("f260s", False)],
)
def test_real_arrests_and_real_sensor_failures(data, record, is_arrest):
    assert bool(danger_onsets(watch(data / "alarms" / f"{record}.hea"))) == is_arrest
