"""Anomaly scores by the k nearest neighbours and the local outlier factor.

After Kaneko and others (2019), section 2.8. Departures: a threshold is a high percentile of the
baseline's own scores, since one misdetected beat would set the maximum; the reachability distance
is the usual one, the larger of the distance and the neighbour's radius; and each spread has a
floor, so that a paced heart has a baseline too.
"""

import numpy as np

from driver_vitals.core.signals import Floats

K = 5
SAVITZKY_GOLAY = (-3 / 35, 12 / 35, 17 / 35, 12 / 35, -3 / 35)  # a parabola through five points
THRESHOLD_PERCENTILE = 99.0
_LEAST_SPREAD = 0.02  # of the mean
_LEAST_RADIUS = 0.05  # in standard deviations; repeated points would be infinitely dense


def smooth(points: Floats) -> Floats:
    """Each column of consecutive beats smoothed. Two rows are lost at each end."""
    return np.column_stack([np.convolve(x, SAVITZKY_GOLAY, "valid") for x in points.T])


class Neighbours:
    """A baseline of more than K points, each a pressure or strength and a beat interval."""

    def __init__(self, points: Floats) -> None:
        self.centre: list[float] = np.median(points, axis=0).tolist()
        covariance = np.cov(points.T) + np.diag((_LEAST_SPREAD * points.mean(axis=0)) ** 2)
        # Whitened points are complex numbers, whose absolute difference is the Mahalanobis
        # distance. A score then costs three NumPy calls.
        axes = np.array([1, 1j]) @ np.linalg.inv(np.linalg.cholesky(covariance))
        self._axes: list[complex] = axes.tolist()
        self._points = points @ axes
        distances = np.abs(self._points[:, None] - self._points)
        np.fill_diagonal(distances, np.inf)
        nearest = distances.argpartition(K - 1)[:, :K]
        distances = np.take_along_axis(distances, nearest, axis=1)
        radii = np.maximum(distances.max(axis=1), _LEAST_RADIUS)
        reaches = np.maximum(distances, radii[nearest]).mean(axis=1)
        self._radii, self._reaches = radii.tolist(), reaches.tolist()
        own_scores = distances.mean(axis=1), reaches * (1 / reaches[nearest]).mean(axis=1)
        thresholds = np.percentile(own_scores, THRESHOLD_PERCENTILE, axis=1).tolist()
        self.knn_threshold: float = max(thresholds[0], _LEAST_RADIUS)
        self.lof_threshold: float = thresholds[1]

    def scores(self, size: float, interval_s: float) -> tuple[float, float]:
        """The mean distance to the neighbours, and the local outlier factor."""
        distances = np.abs(self._points - (size * self._axes[0] + interval_s * self._axes[1]))
        total = reach = density = 0.0
        for index in distances.argpartition(K - 1)[:K].tolist():
            distance, radius = distances.item(index), self._radii[index]
            total += distance
            reach += distance if distance > radius else radius
            density += 1 / self._reaches[index]
        return total / K, reach * density / K**2
