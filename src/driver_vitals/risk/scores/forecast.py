"""The live forecast: gathers ticks and beats into the rows that the models were trained on."""

from collections import deque
from collections.abc import Callable, Sequence
from math import floor, inf, isfinite, isnan, nan
from operator import attrgetter
from pathlib import Path
from statistics import median

import numpy as np

from driver_vitals.biosignals.events import Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.learning.relative import NO_STRENGTH, RATE, STRENGTH, USUAL_ROWS, latest_share
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.series import answerable, plausible, windows_at
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.limits import DOUBTFUL_QUALITY

_READING_S = 1.0  # between readings, and so the shortest step that a model may have
_LEAST_COVERAGE = 0.25  # of a step; a row with fewer readings is missing
_SHIPPED = ("4min", "cuffless")  # the first that has an answer gives it

_FROM_VITALS: dict[str, Callable[[Vitals], float]] = {
    "hr_bpm": attrgetter("heart_rate_bpm"),
    "breaths_per_min": attrgetter("breathing_rate_per_min"),
    "cvrr": attrgetter("variability.cvrr"),
    "rmssd_ms": attrgetter("variability.rmssd_ms"),
    "pnn50": attrgetter("variability.pnn50"),
    RATE: attrgetter("heart_rate_bpm"),
}
_FROM_PRESSURE: dict[str, Callable[[BloodPressure], float]] = {
    "sbp_mmhg": attrgetter("systolic_mmhg"),
    "dbp_mmhg": attrgetter("diastolic_mmhg"),
    "map_mmhg": attrgetter("mean_mmhg"),
}


class Forecaster:
    """Runs a model once a step, on each channel's median over that step.

    Without `model_path` that is the model of pressures while they are known, and else the cuffless
    one; `threshold` and `horizon_s` are those of the model that answers. `probability` is NaN after
    a missing row, and while over half of the recent rows are missing.
    """

    def __init__(self, model_path: Path | None = None) -> None:
        paths = [model_path] if model_path else map(shipped_path, _SHIPPED)
        self._feeds = [_Feed(Model(path)) for path in paths]
        self.reset()

    def reset(self) -> None:
        for feed in self._feeds:
            feed.reset()
        self._pressure: BloodPressure | None = None
        self._size, self._moved = nan, False
        self._time_s = self._next_reading_s = -inf
        self._answer()

    def process(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> None:
        """Take one tick, with the pressures of its beats."""
        if vitals.time_s < self._time_s:
            self.reset()
        self._time_s = vitals.time_s
        if pressures:
            self._pressure = pressures[-1]
        if vitals.beats and vitals.beats[-1].quality >= DOUBTFUL_QUALITY:
            self._size = vitals.beats[-1].amplitude
        self._moved |= vitals.signal.movement
        if vitals.time_s < self._next_reading_s:
            return
        self._next_reading_s = (floor(vitals.time_s / _READING_S) + 1) * _READING_S
        is_new = False
        for feed in self._feeds:
            is_new |= feed.advance(vitals.time_s)
            feed.read(vitals, self._pressure, self._size, self._moved)
        self._pressure, self._size, self._moved = None, nan, False
        if is_new:
            self._answer()

    def _answer(self) -> None:
        answers = ((feed, feed.probability()) for feed in self._feeds)
        feed, self.probability = next(
            (x for x in answers if not isnan(x[1])), (self._feeds[0], nan)
        )
        self.threshold, self.horizon_s = feed.spec.threshold, feed.spec.horizon_s


class _Feed:
    """One model and its rows."""

    def __init__(self, model: Model) -> None:
        _require_live_fit(model)
        self._model, self.spec = model, model.spec
        self.reset()

    def reset(self) -> None:
        channels = self.spec.channels
        self._readings: dict[str, list[float]] = {name: [] for name in channels}
        self._rows: deque[list[float]] = deque(maxlen=self.spec.rows)
        self._usual: dict[str, deque[float]] = {
            name: deque(maxlen=USUAL_ROWS) for name in (RATE, STRENGTH) if name in channels
        }
        self._step: int | None = None

    def advance(self, time_s: float) -> bool:
        """Move on to `time_s`, and tell whether that ended a row."""
        step, previous = floor(time_s / self.spec.step_s), self._step
        self._step = step
        if previous is None or step == previous:
            return False
        row = [self._close(name) for name in self._readings]
        skipped = step - previous - 1
        self._rows.extend([row, *[[nan] * len(row)] * min(skipped, self.spec.rows)])
        for usual in self._usual.values():
            usual.extend([nan] * min(skipped, USUAL_ROWS))
        return True

    def read(
        self, vitals: Vitals, pressure: BloodPressure | None, size: float, moved: bool
    ) -> None:
        for name, readings in self._readings.items():
            if name in _FROM_VITALS:
                value = _FROM_VITALS[name](vitals)
            elif name == STRENGTH:
                value = size if size > 0 and not moved else nan
                if moved:  # another posture gives a healthy pulse another size
                    readings.clear()
                    self._usual[name].clear()
            else:
                value = _FROM_PRESSURE[name](pressure) if pressure and pressure.valid else nan
            if isfinite(value):
                readings.append(value)

    def probability(self) -> float:
        if not (self._rows and all(map(isfinite, self._rows[-1]))):
            return nan
        rows = plausible(self.spec.channels, np.array(self._rows))
        if not answerable(self.spec, rows)[-1]:
            return nan
        window = windows_at(self.spec, rows, np.array([len(rows) - 1]))[0]
        return float(self._model.posteriors(window)[1])

    def _close(self, name: str) -> float:
        readings, fewest = self._readings[name], _LEAST_COVERAGE * self.spec.step_s / _READING_S
        value = median(readings) if len(readings) >= fewest else nan
        readings.clear()
        if name in self._usual:
            self._usual[name].append(value)
            value = latest_share(self._usual[name])
        return NO_STRENGTH if name == STRENGTH and isnan(value) else value


def _require_live_fit(model: Model) -> None:
    model.require_channels({*_FROM_VITALS, *_FROM_PRESSURE, STRENGTH}, "the live monitor")
    if not model.spec.horizon_s:
        raise InputError(f"{model.path}: not a forecast: it has no horizon")
    if model.spec.step_s < _READING_S:
        raise InputError(f"{model.path}: the sampling step must be at least {_READING_S:g} s")
