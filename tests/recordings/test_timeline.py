"""Rates and gaps from stamps that are rounded, late or interrupted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.reader import open_recording
from driver_vitals.recordings.resampling import on_fastest_rate, to_usable_rate
from support.recordings import samples_of, write_table


def opened(folder, time_s, values):
    return open_recording(write_table(folder / "seat.csv", time_s=time_s, signal=values))


@given(
    rate_hz=st.sampled_from([100, 128, 226, 360, 500, 1000, 1024, 2000]),
    decimals=st.integers(3, 5),
    gap=st.tuples(st.integers(500, 2500), st.integers(20, 3000)),
)
def test_rounded_stamps_give_the_rate_and_a_gap_stays_a_gap(
    tmp_path_factory, rate_hz, decimals, gap
):
    numbers = np.arange(4000) + gap[1] * (np.arange(4000) >= gap[0])
    recording = opened(tmp_path_factory.getbasetemp(), (numbers / rate_hz).round(decimals), numbers)
    assert recording.rate_hz == rate_hz
    samples = samples_of(recording)[:, 0]
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(samples)), numbers)


def test_stamps_of_a_computer_that_reads_in_bursts_open_no_gaps(tmp_path):
    numbers = np.arange(20_000)
    late_s = np.repeat(np.random.default_rng(0).uniform(0, 0.004, 1250), 16)
    recording = opened(tmp_path, (numbers // 16 * 16) / 1000 + late_s, numbers)
    assert recording.rate_hz == pytest.approx(1000, rel=1e-3)
    np.testing.assert_array_equal(samples_of(recording)[:, 0], numbers)


def test_one_lost_row_is_one_missing_sample(tmp_path):
    numbers = np.delete(np.arange(3000), 1234)
    samples = samples_of(opened(tmp_path, numbers / 1000, numbers))[:, 0]
    assert np.flatnonzero(np.isnan(samples)).tolist() == [1234]


def test_time_counts_from_the_first_row(tmp_path):
    recording = opened(tmp_path, 50 + np.arange(1000) / 100, np.arange(1000) % 7)
    assert next(recording.blocks()).time_s == 0
    assert (recording.origin_s, recording.duration_s) == pytest.approx((50, 10))


def test_a_rate_that_changes_in_mid_file_is_refused(tmp_path):
    time_s = np.cumsum(np.repeat([0.002, 0.0025], 10_000))
    with pytest.raises(InputError, match=r"line \d+: the rows are not evenly spaced"):
        opened(tmp_path, time_s, np.arange(20_000) % 7)


@given(st.lists(st.integers(1, 999), unique=True, max_size=8))
def test_a_fast_signal_is_averaged_alike_however_it_is_cut(cuts):
    samples, cuts = np.arange(1000.0)[:, None], sorted(cuts)
    parts = zip([0, *cuts], np.split(samples, cuts), strict=True)
    reduced = np.concatenate([part for _, part in to_usable_rate(parts, 8000)])
    np.testing.assert_array_equal(reduced, samples.reshape(-1, 8).mean(axis=1, keepdims=True))


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([100, 125, 300]))
def test_a_slower_channel_is_laid_beside_the_fastest(fast_chunks, slow_chunks, slow_hz):
    def clock(rate_hz, chunks):
        return iter(np.array_split(np.arange(2 * rate_hz)[:, None] / rate_hz, chunks))

    channels = [clock(slow_hz, slow_chunks), clock(500, fast_chunks)]
    both = np.concatenate(list(on_fastest_rate(channels, [slow_hz, 500])))
    np.testing.assert_allclose(both[:-5, 0], np.arange(995) / 500, atol=1e-12)
    assert len(both) == 1000
