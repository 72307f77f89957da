"""Draws labelled windows from long series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.learning.recurrence import Labels
from driver_vitals.learning.series import (
    Flags,
    Indices,
    answerable,
    count_ahead,
    count_behind,
    onsets,
    windows_at,
)
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.training import Network, TrainingSettings, fit, weight_shape


@dataclass(frozen=True, eq=False)
class Series:
    """One person's evenly spaced rows."""

    name: str
    rows: Floats  # (row, channel); NaN where missing
    labels: Floats  # each row's class, or NaN; for a forecast, 1 during an event and 0 outside

    def rows_to_onset(self) -> Floats:
        """For each row, how many rows later the next event begins; infinite if none does."""
        rows = np.arange(len(self.labels))
        starts = np.append(onsets(self.labels == 1), np.inf)
        return starts[np.searchsorted(starts, rows, side="right")] - rows


@dataclass(frozen=True, eq=False)
class Samples:
    windows: Floats  # (sample, row, channel)
    labels: Labels
    series: Indices  # which series each came from
    lead_rows: Floats  # from the window's end to the next onset

    def __getitem__(self, chosen: Flags | Indices) -> "Samples":
        return Samples(*(values[chosen] for values in vars(self).values()))

    def fit(self, spec: ModelSpec, settings: TrainingSettings) -> Network:
        return fit(spec, self.windows, self.labels, settings)


def eligible(spec: ModelSpec, series: Series) -> tuple[Indices, Labels]:
    """The rows at which a window may end, and the class that each should be given.

    A forecast leaves out the moments at which an event has begun or has only just ended, and
    those whose outcome is unknown because most of the horizon is unlabelled.
    """
    usable, known = answerable(spec, series.rows), np.isfinite(series.labels)
    if not (horizon := spec.horizon_rows):
        ends = np.flatnonzero(usable & known)
        return ends, series.labels[ends].astype(np.intp)
    coming = series.rows_to_onset() <= horizon
    observed = 2 * (count_ahead(known, horizon + 1) - known) >= horizon
    clear = count_behind(series.labels == 1, spec.recent_rows) == 0
    ends = np.flatnonzero(usable & known & clear & (coming | observed))
    return ends, coming[ends].astype(np.intp)


def draw(spec: ModelSpec, cohort: Sequence[Series], settings: TrainingSettings) -> Samples:
    """Up to `settings.samples` windows of each class, every eligible moment being as likely."""
    moments = [eligible(spec, series) for series in cohort]
    ends, labels = (np.concatenate(part) for part in zip(*moments, strict=True))
    owners = np.repeat(np.arange(len(cohort)), [len(found) for found, _ in moments])
    random = np.random.default_rng(settings.seed)
    kept = np.zeros(len(ends), dtype=bool)
    for number in range(len(spec.classes)):
        kept[random.permutation(np.flatnonzero(labels == number))[: settings.samples]] = True
    weight_shape(spec, settings, int(kept.sum()))
    chosen = [(series, ends[kept & (owners == i)]) for i, series in enumerate(cohort)]
    return Samples(
        np.concatenate([windows_at(spec, series.rows, at) for series, at in chosen]),
        labels[kept],
        owners[kept],
        np.concatenate([series.rows_to_onset()[at] for series, at in chosen]),
    )


def splits(groups: Indices, folds: int) -> Iterator[tuple[Flags, Flags]]:
    """Training and test samples for each fold, with no group on both sides."""
    for fold in np.unique(groups % folds):
        yield groups % folds != fold, groups % folds == fold
