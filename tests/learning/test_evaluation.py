"""The scoring of the forecasts."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from driver_vitals.evaluation.forecast.alarms import Watch, calibration_table, false_alarms
from driver_vitals.evaluation.forecast.methods import (
    NETWORK,
    Answers,
    Fitted,
    answer,
    fit_folds,
    rule,
)
from driver_vitals.evaluation.forecast.suite import run_suite
from driver_vitals.learning.hypotension import MINUTES_AHEAD
from driver_vitals.learning.mining import Samples
from support.trends import vitals_of, write_table


def flags(text):
    return np.array([mark == "#" for mark in text])


def samples_at(levels, labels):
    windows = np.tile(np.array(levels, dtype=float)[:, None, None], (1, 12, 1))
    return Samples(windows, np.array(labels), np.arange(len(labels)), np.ones(len(labels)))


def test_an_alarm_is_false_once_however_long_and_true_if_an_episode_comes_during_it():
    alarm = flags("###..#...#####..##")
    coming = flags("......#.....##....")
    assert false_alarms(alarm, coming) == 3


def test_always_saying_no_scores_half_however_rare_the_episodes():
    truth = flags("#.........")
    assert Answers(truth, np.zeros(10), np.zeros(10, bool), np.arange(10)).accuracy == 0.5


def test_the_auroc_is_scikit_learns_even_with_ties():
    truth, scores = flags("#..#.##..."), np.array([3, 1, 2, 2, 3, 5, 0, 0, 1, 2.0])
    found = Answers(truth, scores, truth, np.arange(10)).auroc
    assert found == pytest.approx(roc_auc_score(truth, scores))


def test_a_folds_own_scores_have_no_say_in_its_threshold():
    # Patients 0, 5 and 10 share a fold. With them the median would be 8.
    scores, patients = np.array([7, 8, 9, 1, 10.0]), np.array([0, 5, 10, 1, 2])
    cut = Answers(flags("###.."), scores, flags("....."), patients).cut_at_median()
    assert cut.positive[:3].all()


def test_a_model_that_only_remembers_patients_is_given_none_that_it_knows():
    def memorise(_, taught):
        return Fitted(lambda windows: np.isin(windows[:, 0, 0], taught.windows) * 1.0, 0.5)

    patients = np.arange(60) // 5
    samples = replace(samples_at(patients, np.arange(60) % 2), series=patients)
    models = fit_folds(memorise, MINUTES_AHEAD, samples, patients)
    assert not answer(models, samples, patients).positive.any()


def test_the_rule_takes_its_cut_from_the_training_data():
    fitted = rule(MINUTES_AHEAD, samples_at([62, 66, 75, 90], [1, 1, 0, 0]))
    scores = fitted.score(samples_at([65, 76], [1, 0]).windows)
    assert (scores >= fitted.threshold).tolist() == [True, False]


def test_calibration_is_given_for_balanced_classes_and_as_recorded():
    onset = np.where(flags("#........."), 3.0, np.nan)
    table = calibration_table("", [Watch(np.full(10, 0.5), 0.5, onset)])
    assert table.rows == [["0.3 to 0.5", "10", "0.50", "0.50", "0.1000"]]


def test_the_suite_finds_that_a_plain_decline_is_foreseen(tmp_path):
    decline = np.concatenate([np.full(150, 90), np.linspace(75, 58, 70), np.full(40, 50)])
    ill = np.arange(40) % 8 < 4
    for number, is_ill in enumerate(ill):
        mean_mmhg = decline if is_ill else np.concatenate([np.full(30, 66), np.full(230, 90)])
        write_table(tmp_path / f"p{number:02}.csv", vitals_of(mean_mmhg, number))
    labels = {
        "record": [f"p{number:02}" for number in range(40)],
        "t0_s": [60 * 180] * 40,
        "episode_within_hour": ill.astype(int),
    }
    write_table(tmp_path / "labels.csv", labels, step_s=None)

    tables = run_suite(tmp_path, None, quick=True)

    for title in ("Four minutes ahead:", "One hour: the 10 labelled"):
        table = next(table for table in tables if table.title.startswith(title))
        row = dict(zip(table.header, table.rows[0], strict=True))
        assert row["method"] == NETWORK
        assert float(row["AUROC"]) == pytest.approx(1, abs=0.1)
