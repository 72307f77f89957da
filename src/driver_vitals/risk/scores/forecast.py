"""The live forecast: gathers ticks and beats into the rows that the model was trained on."""

from collections import deque
from collections.abc import Callable, Sequence
from math import floor, inf, isfinite, nan
from operator import attrgetter
from pathlib import Path
from statistics import median

import numpy as np

from driver_vitals.biosignals.events import Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.series import answerable, plausible, windows_at
from driver_vitals.pressure.events import BloodPressure

_READING_S = 1.0  # between readings, and so the shortest step that a model may have
_LEAST_COVERAGE = 0.25  # of a step; a row with fewer readings is missing

_FROM_VITALS: dict[str, Callable[[Vitals], float]] = {
    "hr_bpm": attrgetter("heart_rate_bpm"),
    "breaths_per_min": attrgetter("breathing_rate_per_min"),
    "cvrr": attrgetter("variability.cvrr"),
    "rmssd_ms": attrgetter("variability.rmssd_ms"),
    "pnn50": attrgetter("variability.pnn50"),
}
_FROM_PRESSURE: dict[str, Callable[[BloodPressure], float]] = {
    "sbp_mmhg": attrgetter("systolic_mmhg"),
    "dbp_mmhg": attrgetter("diastolic_mmhg"),
    "map_mmhg": attrgetter("mean_mmhg"),
}


class Forecaster:
    """Runs the model once a step, on each channel's median over that step.

    `probability` is NaN after a missing row, and while over half of the recent rows are missing.
    """

    def __init__(self, model_path: Path | None = None) -> None:
        self._model = Model(model_path or shipped_path("4min"))
        _require_live_fit(self._model)
        self._spec = spec = self._model.spec
        self.threshold, self.horizon_s = spec.threshold, spec.horizon_s
        self._readings: dict[str, list[float]] = {name: [] for name in spec.channels}
        self._rows: deque[list[float]] = deque(maxlen=spec.rows)
        self.reset()

    def reset(self) -> None:
        self.probability = nan
        self._rows.clear()
        for readings in self._readings.values():
            readings.clear()
        self._pressure: BloodPressure | None = None
        self._time_s = self._next_reading_s = -inf
        self._step: int | None = None

    def process(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> None:
        """Take one tick, with the pressures of its beats."""
        if vitals.time_s < self._time_s:
            self.reset()
        self._time_s = vitals.time_s
        if pressures:
            self._pressure = pressures[-1]
        if vitals.time_s < self._next_reading_s:
            return
        self._next_reading_s = (floor(vitals.time_s / _READING_S) + 1) * _READING_S
        step = floor(vitals.time_s / self._spec.step_s)
        if self._step is not None and step > self._step:
            self._end_row(skipped=step - self._step - 1)
        self._step = step
        self._read(vitals)

    def _read(self, vitals: Vitals) -> None:
        pressure, self._pressure = self._pressure, None
        for name, readings in self._readings.items():
            if name in _FROM_VITALS:
                value = _FROM_VITALS[name](vitals)
            else:
                value = _FROM_PRESSURE[name](pressure) if pressure and pressure.valid else nan
            if isfinite(value):
                readings.append(value)

    def _end_row(self, skipped: int) -> None:
        spec = self._spec
        fewest = _LEAST_COVERAGE * spec.step_s / _READING_S
        row = [median(x) if len(x) >= fewest else nan for x in self._readings.values()]
        self._rows.extend([row, *[[nan] * len(row)] * min(skipped, spec.rows)])
        for readings in self._readings.values():
            readings.clear()
        rows = plausible(spec.channels, np.array(self._rows))
        self.probability = nan
        if answerable(spec, rows)[-1]:
            window = windows_at(spec, rows, np.array([len(rows) - 1]))[0]
            self.probability = float(self._model.posteriors(window)[1])


def _require_live_fit(model: Model) -> None:
    model.require_channels({*_FROM_VITALS, *_FROM_PRESSURE}, "the live monitor")
    if not model.spec.horizon_s:
        raise InputError(f"{model.path}: not a forecast: it has no horizon")
    if model.spec.step_s < _READING_S:
        raise InputError(f"{model.path}: the sampling step must be at least {_READING_S:g} s")
