"""Scores each second's beats against the driver's baseline, and names what a departure is like."""

from collections import deque
from math import inf, isfinite, nan
from operator import mul
from statistics import median
from typing import NamedTuple

from driver_vitals.biosignals.events import Beat
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import FAST_BPM, SLOW_BPM
from driver_vitals.risk.scores.baseline import Baselines, Measure, Point
from driver_vitals.risk.scores.neighbours import SAVITZKY_GOLAY

LASTING_S = 20.0
# A departure with no worse sign for this long is the driver's new normal, and is learned.
ACCEPTED_AFTER_S = 600.0
ABRUPT_S = 10.0
STALE_S = 4.0
# As shares of the baseline's median: what is still well, and what is low.
_WELL_AND_LOW = {
    Measure.SYSTOLIC: (0.95, 0.87),
    Measure.STRENGTH: (0.9, 0.78),
    Measure.NOTHING: (0.0, 0.0),
}
_RACING, _LAGGING = 1.7, 0.6  # factors on the baseline's rate
_ANCHOR_BEATS = 12


class Scores(NamedTuple):
    valid: bool = False
    knn: float = nan
    knn_threshold: float = nan
    lof: float = nan
    lof_threshold: float = nan
    condition: Condition = Condition.NONE


NO_SCORES = Scores()


class Anomaly:
    def __init__(self, baselines: Baselines) -> None:
        self._baselines = baselines
        self._sizes: deque[float] = deque(maxlen=len(SAVITZKY_GOLAY))
        self._intervals_s: deque[float] = deque(maxlen=len(SAVITZKY_GOLAY))
        self._measure = Measure.NOTHING
        self._beat_s = self._well_s = -inf
        self._anchoring: list[float] = []
        self._anchor = nan
        self._abrupt = False
        self._unusual_s = self._advised_s = 0.0
        self.finding: Finding | None = None

    def interrupt(self) -> None:
        """The posture may have changed: the next beats show the size of a healthy pulse anew."""
        if self._measure is Measure.STRENGTH:
            self._sizes.clear()
        self._anchoring.clear()
        self._anchor = nan

    def add(self, beat: Beat, pressure: BloodPressure | None) -> None:
        """Take a beat that has an interval."""
        measure, size = Measure.NOTHING, 1.0
        if beat.amplitude > 0:
            measure, size = Measure.STRENGTH, self._relative(beat.amplitude)
        if pressure is not None and pressure.valid:
            measure, size = Measure.SYSTOLIC, pressure.systolic_mmhg
        if not isfinite(size):
            return
        if measure is not self._measure or beat.time_s - self._beat_s > STALE_S:
            self._sizes.clear()
        self._measure, self._beat_s = measure, beat.time_s
        self._sizes.append(size)
        self._intervals_s.append(beat.interval_s)

    def score(self, now_s: float, step_s: float, may_learn: bool) -> Scores:
        """Judge the latest beats, `step_s` after the previous call."""
        scores = NO_SCORES
        if len(self._sizes) == len(SAVITZKY_GOLAY) and now_s - self._beat_s <= STALE_S:
            point = _smoothed(self._sizes), _smoothed(self._intervals_s)
            scores = self._compare(now_s, point)
            is_known = scores.condition <= Condition.UNKNOWN or self._advised_s > ACCEPTED_AFTER_S
            if may_learn and is_known and min(point) > 0.01:
                self._baselines.of[self._measure].offer(now_s, point)
        self._advise(scores, step_s)
        return scores

    def _relative(self, amplitude: float) -> float:
        if len(self._anchoring) < _ANCHOR_BEATS:
            self._anchoring.append(amplitude)
            if len(self._anchoring) == _ANCHOR_BEATS:
                self._anchor = median(self._anchoring)
        return amplitude / self._anchor

    def _compare(self, now_s: float, point: Point) -> Scores:
        baseline = self._baselines.of[self._measure].neighbours
        if baseline is None:
            return NO_SCORES
        knn, lof = baseline.scores(*point)
        condition = self._name(now_s, point, baseline.centre)
        if knn <= baseline.knn_threshold or lof <= baseline.lof_threshold:
            condition = Condition.NONE
        return Scores(True, knn, baseline.knn_threshold, lof, baseline.lof_threshold, condition)

    def _name(self, now_s: float, point: Point, centre: list[float]) -> Condition:
        """The direction of a departure tells more than its size, by which the report goes."""
        well, low = _WELL_AND_LOW[self._measure]
        share, faster, rate_bpm = point[0] / centre[0], centre[1] / point[1], 60 / point[1]
        if share >= well:
            self._well_s, self._abrupt = now_s, False
        if rate_bpm >= FAST_BPM and faster >= _RACING:
            return Condition.VENTRICULAR_TACHYCARDIA
        if rate_bpm <= SLOW_BPM and faster <= _LAGGING:
            return Condition.BRADYCARDIA
        if share >= low:
            return Condition.UNKNOWN
        self._abrupt |= now_s - self._well_s <= ABRUPT_S and share < 2 * low - well
        return Condition.ACUTE_HEART_FAILURE if self._abrupt else Condition.HYPOTENSION

    def _advise(self, scores: Scores, step_s: float) -> None:
        """Only a departure that lasts and resembles an illness is a finding."""
        named = scores.condition > Condition.UNKNOWN
        if not named and not self._unusual_s:
            self._advised_s, self.finding = 0.0, None
            return
        self._unusual_s = min(max(self._unusual_s + (step_s if named else -step_s), 0), LASTING_S)
        if self.finding is not None:
            self._advised_s += step_s
        if self._advised_s > ACCEPTED_AFTER_S:
            self.finding = None
        elif self._unusual_s == LASTING_S:
            evidence = (
                f"unlike this driver's baseline: kNN {scores.knn:.1f} over "
                f"{scores.knn_threshold:.1f}, LOF {scores.lof:.1f} over {scores.lof_threshold:.1f}"
            )
            self.finding = Finding(
                Level.CAUTION, Cause.UNUSUAL_FOR_DRIVER, evidence, scores.condition
            )


def _smoothed(values: deque[float]) -> float:
    return sum(map(mul, SAVITZKY_GOLAY, values))
