import numpy as np
import pytest
from scipy.signal import savgol_filter
from scipy.spatial.distance import cdist

from driver_vitals.risk.scores.neighbours import K, Neighbours, smooth

HEALTHY = np.random.default_rng(0).multivariate_normal(
    [125.5, 1.045], [[7.8**2, 0.3], [0.3, 0.087**2]], 300
)
METRIC = {"VI": np.linalg.inv(np.cov(HEALTHY.T) + np.diag((0.02 * HEALTHY.mean(axis=0)) ** 2))}
ILL = [(90.0, 1.0), (115.0, 0.3)]


def test_smoothing_is_scipys_savitzky_golay():
    assert smooth(HEALTHY) == pytest.approx(savgol_filter(HEALTHY, 5, 2, axis=0)[2:-2])


@pytest.mark.parametrize("point", ILL)
def test_knn_is_the_mean_mahalanobis_distance_to_the_nearest(point):
    distances = np.sort(cdist([point], HEALTHY, "mahalanobis", **METRIC)[0])
    assert Neighbours(HEALTHY).scores(*point)[0] == pytest.approx(distances[:K].mean())


@pytest.mark.parametrize("point", [*ILL, (130.0, 1.0)])
def test_lof_agrees_with_scikit_learn(point):
    neighbors = pytest.importorskip("sklearn.neighbors")
    theirs = neighbors.LocalOutlierFactor(
        n_neighbors=K, novelty=True, metric="mahalanobis", metric_params=METRIC
    ).fit(HEALTHY)
    assert Neighbours(HEALTHY).scores(*point)[1] == pytest.approx(-theirs.score_samples([point])[0])


def test_the_thresholds_pass_new_healthy_beats_and_not_ill_ones():
    baseline = Neighbours(HEALTHY[:200])
    thresholds = baseline.knn_threshold, baseline.lof_threshold
    scores = np.array([baseline.scores(*point) for point in HEALTHY[200:]])
    assert ((scores > thresholds).mean(axis=0) <= 0.05).all()
    assert (np.array([baseline.scores(*point) for point in ILL]) > thresholds).all()


def test_a_paced_heart_with_identical_beats_has_a_baseline():
    baseline = Neighbours(np.tile([120.0, 1.0], (50, 1)))
    assert baseline.scores(120.0, 1.0) == pytest.approx((0.0, 1.0))
    assert baseline.scores(90.0, 1.0)[1] > baseline.lof_threshold
