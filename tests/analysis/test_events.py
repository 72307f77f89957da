"""The event-locked analysis, on responses of known size."""

import numpy as np
import pytest
from scipy import stats
from sklearn.decomposition import PCA

from driver_vitals.analysis.event_locked import (
    compare,
    correlate,
    measure_trials,
    principal_components,
    ratings_of,
)
from driver_vitals.recordings.timed_events import TimedEvents
from support.recordings import analyze, rows_of, write_table

STEP_S = 0.25
STARTS_S = 30.0 + 40 * np.arange(20)
KINDS = ["horn", "music"] * 10


@pytest.fixture
def trials():
    """A horn slows the heart by as much as it is rated unpleasant. Music does nothing."""
    random = np.random.default_rng(0)
    unpleasant = random.uniform(4, 9, 20) * (np.array(KINDS) == "horn")
    time_s = np.arange(0, 850, STEP_S)
    heart_rate = 70 + random.normal(0, 1, len(time_s))
    for start_s, size in zip(STARTS_S, unpleasant, strict=True):
        heart_rate[(time_s >= start_s) & (time_s < start_s + 6)] -= size
    ratings = {
        "unpleasant": unpleasant,
        "pleasant": 9 - unpleasant + random.normal(0, 1, 20),
        "sleepy": random.normal(5, 2, 20),
    }
    events = TimedEvents(STARTS_S, np.full(20, 6.0), KINDS, ratings)
    return measure_trials(events, heart_rate, np.sin(1.5 * time_s), STEP_S)


def test_only_the_kind_that_moves_the_heart_is_significant(trials):
    found = {c.groups: c for c in compare(trials, 0)}
    assert found["horn: during − before"].difference < -2
    assert found["horn: during − before"].corrected_p < 0.001
    assert found["during: horn − music"].corrected_p < 0.001
    assert found["music: during − before"].corrected_p > 0.05
    assert found["before: horn − music"].corrected_p > 0.05


def test_p_is_multiplied_by_the_number_of_tests(trials):
    horns = [trial for trial in trials if trial.kind == "horn"]
    plain = stats.ttest_rel([t.during[0] for t in horns], [t.before[0] for t in horns]).pvalue
    found = {c.groups: c for c in compare(trials, 0)}
    assert found["horn: during − before"].corrected_p == pytest.approx(plain * len(found))


def test_the_components_are_scikit_learns_up_to_80_percent(trials):
    ratings = ratings_of(trials)
    ours, theirs = principal_components(ratings), PCA(0.8).fit(np.c_[tuple(ratings.values())])
    np.testing.assert_allclose(np.abs(ours.loadings), np.abs(theirs.components_), atol=1e-9)
    np.testing.assert_allclose(ours.cumulative_share, theirs.explained_variance_ratio_.cumsum())


def test_the_rating_that_drives_the_response_correlates_with_it(trials):
    found = correlate(trials, ratings_of(trials))
    assert found["unpleasant"][0, 0] < -0.95
    assert found["sleepy"][0, 1] > 0.05


def test_an_event_too_near_the_start_or_in_a_gap_is_left_unmeasured():
    series = np.sin(np.arange(400.0))
    series[200:230] = np.nan
    events = TimedEvents(np.array([4.0, 50.0]), np.full(2, 6.0), ["a", "a"], {})
    early, hidden = measure_trials(events, series, series, STEP_S)
    assert np.isnan([*early.before, *hidden.during]).all()
    assert np.isfinite([*early.during, *hidden.before]).all()


def test_each_drive_gets_its_trials_and_the_batch_a_pooled_page(tmp_path):
    for name in ("one", "two"):
        beats_s = [0.0]
        while beats_s[-1] < 300:
            beats_s.append(beats_s[-1] + (1.0 if 30 <= beats_s[-1] % 40 < 36 else 0.8))
        write_table(tmp_path / f"{name}.csv", time_s=beats_s)
        write_table(tmp_path / f"{name}.events.csv", time_s=STARTS_S[:6], fear=[1, 5, 2, 4, 3, 3])
    drives = tmp_path / "one.csv", tmp_path / "two.csv"
    assert analyze(*drives, "--events", "{dir}/{stem}.events.csv", "--jobs", "1") == 0
    rows = rows_of(tmp_path / "out/one/trials.csv")
    assert len(rows) == 6
    for row in rows:
        assert float(row["heart_rate_mean_during"]) < float(row["heart_rate_mean_before"]) - 1
    assert "12 of 12 events" in (tmp_path / "out/events.html").read_text(encoding="utf-8")
