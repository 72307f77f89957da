"""The driver's own normal beats: learned while driving, bounded, and kept with the profile."""

from collections import deque
from collections.abc import Iterable
from enum import Enum
from math import inf
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document, save_document
from driver_vitals.risk.scores.neighbours import Neighbours

FILE_NAME, KIND, VERSION = "baseline.json", "baseline", 1
FEWEST_POINTS, MOST_POINTS = 20, 300
FULL_SPACING_S = 12.0  # so that a full baseline spans an hour, like the report's
# A point waits before it counts as normal, or the baseline would follow a slow decline.
LONGEST_WAIT_S = 180.0
_REFIT_SHARE = 0.15  # of the points must be new
_PLAUSIBLE = (1e-3, 1e3)

Point = tuple[float, float]  # the measure, and the beat interval in seconds


class Measure(Enum):
    """What stands beside the beat interval. Each has a baseline of its own."""

    SYSTOLIC = "systolic_mmhg"
    STRENGTH = "relative_strength"
    NOTHING = "interval_alone"  # a list of beats; always 1


class Baseline:
    def __init__(self, points: Iterable[Point] = ()) -> None:
        self.points = deque(points, maxlen=MOST_POINTS)
        self.neighbours: Neighbours | None = None
        self._waiting: deque[tuple[float, Point]] = deque()
        self._offered_s = -inf
        self._new = len(self.points)
        self._refit()

    def offer(self, time_s: float, point: Point) -> None:
        """Take a point of a driver who seems well. A young baseline is less patient."""
        crowding = len(self.points) / MOST_POINTS
        if time_s - self._offered_s < FULL_SPACING_S * crowding**4:
            return
        self._offered_s = time_s
        self._waiting.append((time_s, point))
        wait_s = min(len(self.points) - FEWEST_POINTS, LONGEST_WAIT_S / 2) * 2
        while self._waiting and time_s - self._waiting[0][0] >= wait_s:
            self.points.append(self._waiting.popleft()[1])
            self._new += 1
        self._refit()

    def drop_waiting(self) -> None:
        """Forget the points that may have been the run-up to an alert."""
        self._waiting.clear()
        self._offered_s = -inf

    def _refit(self) -> None:
        if len(self.points) >= FEWEST_POINTS and self._new >= _REFIT_SHARE * len(self.points):
            self.neighbours, self._new = Neighbours(np.array(self.points)), 0


class Baselines:
    """One driver's baselines and their file. A file that cannot be read is never replaced."""

    def __init__(self, path: Path | None) -> None:
        self.problem = ""
        self._path = path
        try:
            saved = _read(path) if path else {}
        except InputError as error:
            self.problem = f"{error}; it is left as it is, and no baseline is saved"
            self._path, saved = None, {}
        self.of = {measure: Baseline(saved.get(measure, ())) for measure in Measure}

    def drop_waiting(self) -> None:
        for baseline in self.of.values():
            baseline.drop_waiting()

    def save(self) -> None:
        if self._path is None or not any(baseline.points for baseline in self.of.values()):
            return
        points = {measure.value: list(baseline.points) for measure, baseline in self.of.items()}
        try:
            save_document(self._path, KIND, VERSION, {"points": points})
            self.problem = ""
        except OSError as error:
            self.problem = f"{self._path}: the baseline cannot be saved: {error}"


def _read(path: Path) -> dict[Measure, list[Point]]:
    document = load_document(path, KIND, VERSION)
    if document is None:
        return {}
    try:
        return {
            Measure(name): [(_plausible(size), _plausible(interval_s)) for size, interval_s in rows]
            for name, rows in document["points"].items()
        }
    except (KeyError, AttributeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: damaged points: {error}") from error


def _plausible(value: float) -> float:
    if not _PLAUSIBLE[0] < value < _PLAUSIBLE[1]:
        raise ValueError(f"{value} is out of range")
    return float(value)
