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
from driver_vitals.learning.mining import Samples, Series, draw
from driver_vitals.learning.relative import CUFFLESS, NO_STRENGTH, RATE, STRENGTH, cuffless_rows
from driver_vitals.learning.series import (
    MEAN_PRESSURE,
    VITALS,
    Flags,
    count_ahead,
    plausible,
    require_columns,
    windows_at,
)
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.tables import gridded
from driver_vitals.learning.threshold_rule import choose_cut, recent_mean
from driver_vitals.learning.training import Network, TrainingSettings
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.text.tables import TextTable
from driver_vitals.recordings.trends import read_trend

STEP_S = 60.0
LOW_MMHG = 60.0
RULE_ROWS = 12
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

    def train(self, cohort: Sequence[Series], moments: Samples | None = None) -> Network:
        """A rule's cut is chosen anew: on the labelled `moments`, or else on the mined ones."""
        samples = self.draw(cohort)
        network = samples.fit(self.spec, self.settings)
        if not self.spec.rule_rows:
            return network
        return replace(network, spec=replace(self.spec, rule_cut=self.cut(moments or samples)))

    def draw(self, cohort: Sequence[Series]) -> Samples:
        samples = draw(self.spec, cohort, self.settings)
        if STRENGTH in self.spec.channels:
            # Every other sample teaches the network to do without a size.
            samples.windows[::2, :, self.spec.channels.index(STRENGTH)] = NO_STRENGTH
        return samples

    def cut(self, moments: Samples) -> float:
        level = recent_mean(moments.windows, self.spec.rule_rows)
        return round(choose_cut(level, moments.labels == 1, moments.series), 2)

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
        means=(10, 60, 240, 600),
        spreads=(10, 60, 600),
        focus=_FOCUS,
        extra=_EXTRA,
        rule_rows=RULE_ROWS,
        rule_cut=73.0,  # mmHg; what training chooses on the Challenge's labelled moments
    ),
    TrainingSettings(sigma=0.1, penalty=1e-3, iterations=60, samples=8000),
)
NO_CUFF = Recipe(
    replace(
        MINUTES_AHEAD.spec,
        channels=CUFFLESS,
        # Days of healthy people's beats stay under it. A weak forecast must caution rarely.
        threshold=0.8,
        # A driver's rate and pulse swing further than a patient's in bed.
        focus={RATE: (1.0, 0.15), STRENGTH: (1.0, 0.3)},
    ),
    replace(MINUTES_AHEAD.settings, samples=8000),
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
    """A patient's rows, labelled by the episodes in them.

    The channels end with the mean pressure, or are the `CUFFLESS` ones.
    """
    if channels == CUFFLESS:
        return without_cuff(read_patient(path, VITALS))
    table = read_trend(path)
    rows = gridded(path, table.time_s, require_columns(path, table.columns, channels), STEP_S)
    inside = in_episode(rows[:, -1])
    labels = np.where(inside | (rows[:, -1] > _OPEN_LINE_MMHG), inside, np.nan)
    return Series(path.stem, plausible(channels, rows), labels)


def without_cuff(patient: Series) -> Series:
    """From rows of `VITALS`. The pulse pressure stands for the size of the pulse."""
    rate_bpm, systolic_mmhg, diastolic_mmhg, _ = patient.rows.T
    return replace(patient, rows=cuffless_rows(rate_bpm, systolic_mmhg - diastolic_mmhg))


def labelled_moments(path: Path, spec: ModelSpec, cohort: Sequence[Series]) -> Samples | None:
    """The window that ends with the last reading before each patient's forecast time.

    None unless the labels name patients of both classes.
    """
    if not path.is_file():
        return None
    table = TextTable(path, ReadOptions())
    numbers = table.read_whole([table.find(x, "labels") for x in ("t0_s", "episode_within_hour")])
    moments = dict(zip(table.texts(table.find("record", "labels")), numbers, strict=True))
    windows, labels, patients = [], [], []
    for patient, series in enumerate(cohort):
        t0_s, label = moments.get(series.name, (0.0, 0))
        if not (0 <= t0_s < np.inf and label in (0, 1)):
            raise InputError(f"{path}: {series.name} needs a time, and a label of 0 or 1")
        past = series.rows[: int(t0_s / STEP_S)]
        if len(complete := np.flatnonzero(np.isfinite(past).all(axis=1))):
            windows.append(windows_at(spec, past, complete[-1:]))
            labels.append(int(label))
            patients.append(patient)
    if len(set(labels)) < 2:
        return None
    unknown = np.full(len(labels), np.nan)
    return Samples(np.concatenate(windows), np.array(labels), np.array(patients), unknown)
