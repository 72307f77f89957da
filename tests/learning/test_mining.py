"""From a patient's rows to labelled windows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.learning.hypotension import in_episode, read_patient
from driver_vitals.learning.mining import Series, draw, eligible, splits
from driver_vitals.learning.series import on_grid, onsets, windows_at
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.training import TrainingSettings
from support.trends import write_table

SPEC = ModelSpec(("map_mmhg",), ("none", "episode"), step_s=60, window=12, horizon_s=240)
NAN = np.nan


def pressures(*stretches):
    return np.concatenate([np.full(minutes, float(mmhg)) for minutes, mmhg in stretches])


def patient(mean_mmhg):
    return Series("patient", mean_mmhg[:, None], in_episode(mean_mmhg).astype(float))


def last_window(values):
    rows = np.array(values, dtype=float)[:, None]
    return windows_at(SPEC, rows, np.array([len(rows) - 1])).ravel().tolist()


@pytest.mark.parametrize(
    ("dip", "minutes"),
    [
        ([(27, 60)], 27),
        ([(26, 50)], 0),
        ([(40, 60.1)], 0),
        ([(14, 55), (3, 70), (13, 55)], 30),
        ([(14, 55), (4, 70), (13, 55)], 0),
        ([(40, 0)], 0),
        ([(40, NAN)], 0),
    ],
)
def test_an_episode_is_27_low_minutes_in_30(dip, minutes):
    inside = in_episode(pressures((50, 80), *dip, (50, 80)))
    assert np.flatnonzero(inside).tolist() == list(range(50, 50 + minutes))


def test_only_the_minutes_before_an_onset_are_positive_and_a_begun_episode_is_left_out():
    ends, labels = eligible(SPEC, patient(pressures((50, 80), (40, 50), (50, 80))))
    assert ends[labels == 1].tolist() == [46, 47, 48, 49]
    assert ends[ends >= 50].min() == 90 + SPEC.window - 1


def test_a_moment_whose_outcome_was_not_recorded_is_no_negative(tmp_path):
    path = write_table(tmp_path / "p.csv", {"map_mmhg": pressures((30, 80), (30, 0))})
    ends, labels = eligible(SPEC, read_patient(path, SPEC.channels))
    assert (ends.max(), labels.max()) == (27, 0)


def test_drawing_caps_each_class_and_follows_the_seed():
    cohort = [patient(pressures((200, 80 + i), (40, 50)) + np.arange(240) / 99) for i in range(3)]
    first, again, other = (
        draw(SPEC, cohort, TrainingSettings(samples=20, seed=seed)) for seed in (1, 1, 2)
    )
    assert np.bincount(first.labels).tolist() == [20, 12]
    assert np.array_equal(first.windows, again.windows)
    assert not np.array_equal(first.windows, other.windows)


def test_a_short_gap_holds_the_last_reading_and_a_long_one_is_closed_up():
    assert last_window([*range(8), NAN, NAN, 10, 11]) == [*range(8), 7, 7, 10, 11]
    assert last_window([1, 2, 3, *[NAN] * 7, 8, 9]) == [2, 1, 1, 2, 3, 3, 3, 3, 3, 3, 8, 9]


def test_a_short_history_is_mirrored():
    assert last_window([1, 2, 3, 4, 5]) == [4, 5, 5, 4, 3, 2, 1, 1, 2, 3, 4, 5]


@given(st.lists(st.just(NAN) | st.floats(20, 180), max_size=40), st.floats(20, 180))
def test_a_window_holds_only_readings_and_none_from_its_future(past, now):
    rows = np.array([*past, now, -1.0, -1.0])[:, None]
    window = windows_at(SPEC, rows, np.array([len(past)])).ravel()
    assert window[-1] == now
    assert set(window) <= {*past[-11:], now}
    assert np.isfinite(window).all()


def test_a_row_is_the_median_of_its_step():
    values = np.array([1, 2, 90, 4, NAN, 6.0])[:, None]
    rows = on_grid(20.0 * np.arange(6), values, step_s=60, count=3)
    assert rows.ravel() == pytest.approx([NAN, 2, 5], nan_ok=True)


@given(st.lists(st.floats(-5, 5), min_size=2, max_size=30))
def test_a_jittering_clock_moves_no_reading_to_another_row(jitter_s):
    values = np.arange(len(jitter_s), dtype=float)[:, None]
    assert np.array_equal(on_grid(60 * values[:, 0] + jitter_s, values, 60, len(values)), values)


@given(st.lists(st.integers(0, 20), min_size=1), st.integers(2, 6))
def test_no_patient_is_on_both_sides_of_a_split_and_each_is_tested_once(patients, folds):
    groups, times_tested = np.array(patients), 0
    for taught, tested in splits(groups, folds):
        assert not set(groups[taught]) & set(groups[tested])
        times_tested += tested
    assert np.all(times_tested == 1)


def test_onsets_include_a_run_at_the_very_start():
    assert onsets(np.array([1, 1, 0, 1], dtype=bool)).tolist() == [0, 3]
