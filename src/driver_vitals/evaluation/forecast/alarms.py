"""How a forecast behaves when it runs all the time: false alarms and calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.forecast.methods import EVEN_ODDS, FOLDS, NETWORK, Fitted
from driver_vitals.learning.mining import Series, eligible
from driver_vitals.learning.series import Flags, onsets, windows_at
from driver_vitals.learning.spec import ModelSpec

_STRICTER = (0.7, 0.9)
_BINS = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
_BATCH = 512  # windows made at once


@dataclass(frozen=True, eq=False)
class Watch:
    """One patient's whole record under one method."""

    scores: Floats  # for each row; NaN where the moment is not eligible
    threshold: float
    onset: Floats  # the row at which an episode begins within the horizon, or NaN


def watch(
    spec: ModelSpec, cohort: Sequence[Series], models: dict[str, dict[int, Fitted]]
) -> dict[str, list[Watch]]:
    """Each method's score of every eligible minute, by the model that never saw the patient."""
    watches: dict[str, list[Watch]] = {name: [] for name in models}
    for patient, series in enumerate(cohort):
        ends, labels = eligible(spec, series)
        fitted = [folds[patient % FOLDS] for folds in models.values()]
        *scores, onset = np.full((len(models) + 1, len(series.rows)), np.nan)
        onset[ends] = np.where(labels, ends + series.rows_to_onset()[ends], np.nan)
        for start in range(0, len(ends), _BATCH):
            batch = ends[start : start + _BATCH]
            windows = windows_at(spec, series.rows, batch)
            for row, model in zip(scores, fitted, strict=True):
                row[batch] = model.score(windows)
        for name, row, model in zip(models, scores, fitted, strict=True):
            watches[name].append(Watch(row, model.threshold, onset))
    return watches


def false_alarms(alarm: Flags, coming: Flags) -> int:
    """The unbroken runs of `alarm` during which no episode was ever within the horizon."""
    runs = np.cumsum(np.diff(alarm.astype(int), prepend=0) > 0)
    return len(onsets(alarm)) - len(np.unique(runs[alarm & coming]))


def alarm_table(title: str, spec: ModelSpec, watches: dict[str, list[Watch]]) -> Table:
    rows = [_alarm_row(name, spec, found, None) for name, found in watches.items()]
    cuts = sorted({spec.threshold, *_STRICTER} - {EVEN_ODDS})
    rows += [_alarm_row(f"{NETWORK}, from {x}", spec, watches[NETWORK], x) for x in cuts]
    header = ["method", "hours", "episodes warned of", "false alarms per hour", "time in alarm"]
    return Table(f"{title}: every eligible minute (real ICU patients, unseen)", header, rows)


def _alarm_row(name: str, spec: ModelSpec, watches: list[Watch], cut: float | None) -> list[str]:
    counts = np.zeros(5, dtype=int)
    for one in watches:
        alarm, coming = one.scores >= (cut or one.threshold), np.isfinite(one.onset)
        counts += (
            len(np.unique(one.onset[coming & alarm])),
            len(np.unique(one.onset[coming])),
            false_alarms(alarm, coming),
            alarm.sum(),
            np.isfinite(one.scores).sum(),
        )
    warned, episodes, false, in_alarm, rows = counts
    hours = rows * spec.step_s / 3600
    figures = [f"{warned} of {episodes}", f"{false / hours:.2f}", f"{100 * in_alarm / rows:.1f} %"]
    return [name, f"{hours:.0f}", *figures]


def calibration_table(title: str, watches: list[Watch]) -> Table:
    scores = np.concatenate([one.scores for one in watches])
    coming = np.isfinite(np.concatenate([one.onset for one in watches]))
    scored = np.isfinite(scores)
    odds = coming.sum() / (scored & ~coming).sum()
    weights = np.where(coming, 1, odds)
    rows = []
    for low, high in pairwise(_BINS):
        if (inside := (scores > low) & (scores <= high)).any():
            said = np.average(scores[inside], weights=weights[inside])
            balanced = np.average(coming[inside], weights=weights[inside])
            figures = [f"{said:.2f}", f"{balanced:.2f}", f"{coming[inside].mean():.4f}"]
            rows.append([f"{low} to {high}", str(inside.sum()), *figures])
    header = ["probability", "minutes", "mean", "observed, balanced", "observed, as recorded"]
    return Table(f"{title}: calibration (real ICU patients, unseen)", header, rows)
