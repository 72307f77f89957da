"""What counts as current."""

import json
from dataclasses import replace
from math import inf, nan

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import TICK_S, Beat, PulseWave
from driver_vitals.dashboard.board import LIVES, Board
from driver_vitals.dashboard.trace import FULL_SCALE, KEPT_S, WaveTail
from support.dashboard import CONSTRICTED, HEALTHY, WITNESSES, vitals_at

EVENTS = {"vitals": vitals_at(100), "vascular": CONSTRICTED, "pulse_sources": WITNESSES, **HEALTHY}


def full_board():
    board = Board()
    for topic, event in EVENTS.items():
        board.post(topic, event, 0.0)
    return board


def trace_after(ticks):
    board = Board()
    for vitals in ticks:
        board.post("vitals", vitals, 0.0)
    return board.snapshot(0.0)["vitals"]["trace"]


def test_two_seconds_after_the_data_stop_nothing_is_left():
    assert full_board().snapshot(1.2).keys() == LIVES.keys()
    assert full_board().snapshot(2.0) == {}


def test_the_death_of_one_node_takes_only_its_own_values():
    board = full_board()
    for now_s in (1.0, 2.0):
        for topic in ("vitals", "response"):
            board.post(topic, EVENTS[topic], now_s)
    assert board.snapshot(2.0).keys() == {"vitals", "response"}


def test_a_forecast_does_not_come_back_with_the_alerts():
    board = full_board()
    board.post("alert", replace(EVENTS["alert"], time_s=10.0), 10.0)
    assert board.snapshot(10.0).keys() == {"alert"}


def test_a_jump_back_drops_the_old_streams_pressure_and_wave():
    board = full_board()
    board.post("vitals", vitals_at(0), 0.1)
    snapshot = board.snapshot(0.1)
    assert "blood_pressure" not in snapshot
    assert len(snapshot["vitals"]["trace"]["pulse"]) == 25


def test_the_noise_after_a_collapse_is_not_blown_up_into_a_pulse():
    beating = [vitals_at(tick, size=50.0) for tick in range(40)]
    silent = [vitals_at(tick, size=2.5, beating=False) for tick in range(40, 400)]
    assert max(trace_after(beating)["pulse"]) == FULL_SCALE
    trace = trace_after(beating + silent)
    assert (max(trace["pulse"]), trace["beats_s"]) == (FULL_SCALE / 20, [])
    assert len(trace["pulse"]) <= (KEPT_S + 2 * TICK_S) * trace["rate_hz"]


def test_a_gap_in_the_wave_is_not_drawn_over():
    assert len(trace_after(map(vitals_at, [0, 1, 2, 9]))["pulse"]) == 25


odd = st.sampled_from([0.0, 0.25, -1.0, 100.0, 1e300, nan, inf])


@given(st.lists(st.tuples(odd, odd, odd, st.lists(odd, max_size=3)), max_size=5))
def test_any_numbers_make_strict_json(ticks):
    board = Board()
    for time_s, rate_hz, beat_s, pulse in ticks:
        wave = PulseWave(time_s, rate_hz, np.array(pulse))
        vitals = replace(vitals_at(0), wave=wave, beats=(Beat(beat_s, 0),), heart_rate_bpm=rate_hz)
        board.post("vitals", vitals, 0.0)
        assert json.loads(json.dumps(board.snapshot(0.0), allow_nan=False))["vitals"]["life_s"] > 0


@given(st.lists(st.integers(0, 60), min_size=1, max_size=30))
def test_a_thinned_wave_keeps_its_samples_and_their_times_however_it_is_cut(sizes):
    tail, count = WaveTail(kept_s=2.0, points_per_s=10.0), 0
    for size in sizes:
        tail.add(count / 100, 100.0, np.arange(count, count + size, dtype=float))
        count += size
    if view := tail.view():
        assert len(view["values"]) <= 21 and view["rate_hz"] == 10
        assert not (view["values"] % 10).any() and count - view["values"][-1] <= 10
        assert round(view["end_s"] * 100) == view["values"][-1] + 1
    else:
        assert count == 0


def test_a_wave_is_not_joined_across_a_gap():
    tail = WaveTail(kept_s=8.0, points_per_s=100.0)
    tail.add(0.0, 100.0, np.zeros(100))
    tail.add(3.0, 100.0, np.ones(25))
    assert tail.view()["values"].tolist() == [1.0] * 25
