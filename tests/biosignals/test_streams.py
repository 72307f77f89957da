"""The extractor as a stream: blocks of any size, faults, and input that it must refuse."""

from dataclasses import astuple, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from driver_vitals.biosignals.events import TICK_S, Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.simulation.seat import render_seat

RATE_HZ, DURATION_S = 333.0, 40.0
BEATS_S = np.cumsum(np.random.default_rng(0).normal(0.8, 0.02, 49))
FAULT = slice(round(15 * RATE_HZ), round(18 * RATE_HZ))


@cache
def seat(channels):
    samples = render_seat(BEATS_S, 1.0, DURATION_S, rate_hz=RATE_HZ).samples[:, :channels]
    return SignalBlock(SEAT_CHANNELS[:channels], RATE_HZ, 0, samples)


def part(block, start, stop=None):
    return replace(block, first_sample=start, samples=block.samples[start:stop])


def run(blocks, method="adaptive"):
    extractor = Extractor(ExtractorSettings(method=method))
    return [event for block in blocks for event in extractor.process(block)]


def numbers(events):
    def flat(value):
        return np.hstack([[], *map(flat, value)]) if isinstance(value, tuple) else value

    return flat(tuple(map(astuple, events)))


def beats_after(events, start_s):
    return [x for x in events if isinstance(x, Beat) and x.time_s > start_s]


@cache
def with_dropout(channels, method):
    samples = seat(channels).samples[: round(24 * RATE_HZ)].copy()
    samples[FAULT] = np.nan
    block = replace(seat(channels), samples=samples)
    return block, numbers(run([block], method))


@settings(max_examples=20)
@given(
    st.sampled_from([(1, "adaptive"), (3, "adaptive"), (1, "report")]),
    st.lists(st.integers(0, 400), min_size=1, max_size=8).filter(lambda x: sum(x) > 5 * len(x)),
)
def test_block_size_never_changes_the_output(case, sizes):
    block, expected = with_dropout(*case)
    edges = np.cumsum([0, *np.resize(sizes, len(block.samples))])
    edges = [*edges[edges < len(block.samples)].tolist(), len(block.samples)]
    blocks = [part(block, start, stop) for start, stop in pairwise(edges)]
    np.testing.assert_array_equal(numbers(run(blocks, case[1])), expected)


def test_lost_samples_are_the_same_as_nan():
    block, expected = with_dropout(3, "adaptive")
    events = run([part(block, 0, FAULT.start), part(block, FAULT.stop)])
    np.testing.assert_array_equal(numbers(events), expected)


FAULTS = {
    "nan": (lambda x: np.nan, "missing"),
    "infinite": (lambda x: np.inf, "missing"),
    "a logger's mark": (lambda x: -3.4e38, "missing"),
    "flat": (lambda x: 0.0, "missing"),
    "clipped": (lambda x: np.clip(100 * x, -4 * x.std(), 4 * x.std()) * 5, "clipping"),
}


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_flagged_and_leaves_no_trace(fault, channels):
    spoil, flag = FAULTS[fault]
    samples = seat(channels).samples.copy()
    samples[FAULT] = spoil(samples[FAULT])
    events = run([replace(seat(channels), samples=samples)])
    ticks = [x for x in events if isinstance(x, Vitals)]
    assert [x.time_s for x in ticks] == [TICK_S * n for n in range(1, 161)]
    assert any(getattr(x.signal, flag) for x in ticks[60:72])
    assert not any(x.signal.missing or x.signal.clipping for x in ticks[80:])
    found, expected = beats_after(events, 24), beats_after(run([seat(channels)]), 24)
    assert len(found) == len(expected) > 15
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.interval_s == pytest.approx(theirs.interval_s, abs=0.005)
        assert ours.strength == pytest.approx(theirs.strength, abs=0.15)
    assert np.isfinite([ticks[-1].heart_rate_bpm, *ticks[-1].wave.pulse]).all()


def test_no_interval_spans_a_gap():
    events = run([part(seat(1), 0, FAULT.start), part(seat(1), FAULT.start + round(RATE_HZ))])
    first, second = beats_after(events, 15.5)[:2]
    assert np.isnan(first.interval_s)
    assert second.interval_s == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize("dead", range(3))
def test_one_dead_channel_leaves_the_others_working(dead):
    samples = seat(3).samples.copy()
    samples[FAULT.start :, dead] = np.nan
    assert len(beats_after(run([replace(seat(3), samples=samples)]), 24)) >= 18


def test_a_gap_of_a_day_costs_a_minute_of_ticks_and_keeps_the_clock():
    day = round(86_400 * RATE_HZ)
    events = run([seat(1), replace(seat(1), first_sample=day)])
    assert sum(isinstance(x, Vitals) for x in events) <= 2 * 160 + 241
    later_s = [x.time_s - 86_400 for x in beats_after(events, 86_410)]
    assert later_s == pytest.approx([x.time_s for x in beats_after(run([seat(1)]), 10)], abs=0.05)


def test_a_step_back_starts_a_new_stream():
    once = numbers(run([seat(1)]))
    np.testing.assert_array_equal(numbers(run([seat(1), seat(1)])), np.tile(once, 2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate_hz": 50.0}, "100 to 2000 Hz, not 50"),
        ({"rate_hz": np.nan}, "100 to 2000 Hz"),
        ({"channels": ("left", "right")}, "do not fit"),
    ],
)
def test_bad_blocks_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        Extractor().process(replace(seat(1), **change))
