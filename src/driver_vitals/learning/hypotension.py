"""The recipes of the shipped forecasts, and the episodes that they forecast.

An acute hypotensive episode is that of the PhysioNet/CinC Challenge 2009: 30 minutes in which at
least 90 % of the mean pressures, one a minute, are at or below 60 mmHg. Ours: it runs from its
first low minute to its last.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.learning.mining import Series, draw
from driver_vitals.learning.series import (
    MEAN_PRESSURE,
    VITALS,
    Flags,
    count_ahead,
    plausible,
    require_columns,
)
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.tables import gridded
from driver_vitals.learning.training import Network, TrainingSettings
from driver_vitals.recordings.trends import read_trend

STEP_S = 60.0
LOW_MMHG = 60.0
LABELS_FILE = "labels.csv"
_EPISODE_ROWS, _LOW_ROWS = 30, 27
_OPEN_LINE_MMHG = 10.0  # and below: the transducer is open to the air
_CLASSES = ("none", "episode")
# A step from 70 to 60 mmHg says much; one from 110 to 100, or a flush of the line, says little.
_FOCUS = {MEAN_PRESSURE: (LOW_MMHG, 15.0)}
_EXTRA = {"trained_on": "ICU patients, not drivers"}


@dataclass(frozen=True)
class Recipe:
    spec: ModelSpec
    settings: TrainingSettings

    def train(self, cohort: Sequence[Series]) -> Network:
        return draw(self.spec, cohort, self.settings).fit(self.spec, self.settings)

    def with_horizon(self, minutes: int) -> "Recipe":
        return replace(self, spec=replace(self.spec, horizon_s=minutes * STEP_S))


MINUTES_AHEAD = Recipe(
    ModelSpec(
        VITALS,
        _CLASSES,
        STEP_S,
        window=3,
        horizon_s=4 * STEP_S,
        means=(12, 60),
        spreads=(12,),
        focus=_FOCUS,
        extra=_EXTRA,
    ),
    TrainingSettings(sigma=0.1, penalty=1e-3, iterations=40, samples=4000),
)
HOUR_AHEAD = Recipe(
    ModelSpec(
        (MEAN_PRESSURE,),
        _CLASSES,
        STEP_S,
        window=3,
        horizon_s=60 * STEP_S,
        # The median cross-validated score of the Challenge's labelled moments. They lie half an
        # hour before a patient's first episode, which is harder to foresee than a relapse.
        threshold=0.32,
        means=(10, 60, 240, 600),
        spreads=(10, 60, 600),
        focus=_FOCUS,
        extra=_EXTRA,
    ),
    TrainingSettings(sigma=0.1, penalty=1e-3, iterations=60, samples=8000),
)


def in_episode(mean_mmhg: Floats) -> Flags:
    """For each minute, whether it lies in an episode."""
    low = (mean_mmhg > _OPEN_LINE_MMHG) & (mean_mmhg <= LOW_MMHG)
    inside = np.zeros(len(low), dtype=bool)
    whole = count_ahead(low, _EPISODE_ROWS)[: max(0, len(low) - _EPISODE_ROWS + 1)]
    for start in np.flatnonzero(whole >= _LOW_ROWS):
        first, last = start + np.flatnonzero(low[start : start + _EPISODE_ROWS])[[0, -1]]
        inside[first : last + 1] = True
    return inside


def patient_files(data: Path) -> list[Path]:
    """The trend files, one a patient, in `data/hypotension` or else in `data` itself."""
    folder = data / "hypotension" if (data / "hypotension").is_dir() else data
    if not (files := sorted(set(folder.glob("*.csv")) - {folder / LABELS_FILE})):
        raise InputError(f"{folder}: no trend files (*.csv)")
    return files


def read_patient(path: Path, channels: tuple[str, ...]) -> Series:
    """A patient's rows, labelled by the episodes in them. Mean pressure is the last channel."""
    table = read_trend(path)
    rows = gridded(path, table.time_s, require_columns(path, table.columns, channels), STEP_S)
    inside = in_episode(rows[:, -1])
    labels = np.where(inside | (rows[:, -1] > _OPEN_LINE_MMHG), inside, np.nan)
    return Series(path.stem, plausible(channels, rows), labels)
