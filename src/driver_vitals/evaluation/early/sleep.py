"""The drowsiness index against the stages of sleep in bed."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.early.watching import Watch, files, groups, rows, watch_beats
from driver_vitals.learning.series import Flags, count_ahead, count_behind
from driver_vitals.risk.events import Cause
from driver_vitals.risk.scores.drowsiness import THRESHOLD

EPOCH_S = 30.0
SETTLED_EPOCHS = 4  # awake on each side of an epoch of settled wakefulness
AWAKE_EPOCHS, ASLEEP_EPOCHS = 10, 2  # before and from a sleep onset
AHEAD_S = 300.0
RATE_S = 90.0  # the baseline's window, as long as the index's
_FEWEST_EPOCHS = 5
_ASLEEP = ("1", "2", "3", "4", "R")


class Night(NamedTuple):
    name: str
    drowsy: int  # epochs of stage 1
    awake: int
    aurocs: tuple[float, ...]  # of the index, the heart rate and the elapsed time
    counts: tuple[int, ...]  # for the columns of the table of onsets


def tables(data: Path, quick: bool) -> list[Table]:
    paths = files(data / "sleep", "*.beats.csv")[: 2 if quick else None]
    nights = [_night(path) for path in paths]
    scored = [
        [x.name, str(x.drowsy), str(x.awake), *(f"{value:.2f}" for value in x.aurocs)]
        for x in nights
        if x.aurocs
    ]
    onsets = []
    for name, part in groups(nights):
        if aurocs := [x.aurocs for x in part if x.aurocs]:
            scored.append([f"mean, {name}", "", "", *(f"{x:.3f}" for x in np.mean(aurocs, axis=0))])
        *counts, high, awake = np.sum([x.counts for x in part], axis=0)
        onsets.append([name, *map(str, counts), f"{high / max(awake, 1):.1%}"])
    header = ["record", "stage 1", "awake", "index", "heart rate alone", "elapsed time"]
    columns = ["records", "onsets", "index high before", "caution before", "index high after"]
    return [
        Table("Stage 1 against settled wakefulness (real): epochs and AUROC", header, scored),
        Table("Sleep onsets (real), within 5 min", [*columns, "awake epochs high"], onsets),
    ]


def _night(path: Path) -> Night:
    name = path.name.split(".")[0]
    beats_s, epochs = np.loadtxt(path, skiprows=1), rows(path.with_name(f"{name}.labels.csv"))
    starts_s = np.array([float(epoch["start_s"]) for epoch in epochs])
    stages = np.array([epoch["label"] for epoch in epochs])
    awake, drowsy, span = stages == "W", stages == "1", SETTLED_EPOCHS + 1
    settled = (count_behind(~awake, span) == 0) & (count_ahead(~awake, span) == 0)
    found = watch_beats(beats_s)
    index, ends_s = _epoch_means(found, starts_s), starts_s + EPOCH_S
    rate = np.diff(np.searchsorted(beats_s, [ends_s - RATE_S, ends_s]), axis=0)[0]
    aurocs: tuple[float, ...] = ()
    if min(drowsy.sum(), settled.sum()) >= _FEWEST_EPOCHS:
        kept = drowsy | settled
        scores = index, -rate / np.minimum(ends_s, RATE_S), starts_s
        aurocs = tuple(roc_auc_score(drowsy[kept], x[kept]) for x in scores)
    onsets_s = starts_s[_onsets(awake, np.isin(stages, _ASLEEP))]
    high_s = starts_s[index >= THRESHOLD]
    told_s = np.array([spell.start_s for spell in found.cautions(Cause.DROWSINESS)])
    counts = (
        len(onsets_s),
        _within(high_s, onsets_s - AHEAD_S),
        _within(told_s, onsets_s - AHEAD_S),
        _within(high_s, onsets_s),
        int((index[settled] >= THRESHOLD).sum()),
        int(settled.sum()),
    )
    return Night(name, int(drowsy.sum()), int(settled.sum()), aurocs, counts)


def _epoch_means(found: Watch, starts_s: Floats) -> Floats:
    """An epoch with no index is not left out: it counts as wide awake."""
    index = np.array(found.drowsiness)
    bounds = np.searchsorted(found.times_s, [starts_s, starts_s + EPOCH_S]).T
    known = (index[start:stop][np.isfinite(index[start:stop])] for start, stop in bounds)
    return np.array([values.mean() if len(values) else 0.0 for values in known])


def _onsets(awake: Flags, asleep: Flags) -> Flags:
    was_awake = np.append(False, (count_behind(awake, AWAKE_EPOCHS) == AWAKE_EPOCHS)[:-1])
    return was_awake & (count_ahead(asleep, ASLEEP_EPOCHS) == ASLEEP_EPOCHS)


def _within(times_s: Floats, starts_s: Floats) -> int:
    return sum(bool(((times_s >= x) & (times_s < x + AHEAD_S)).any()) for x in starts_s)
