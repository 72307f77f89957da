"""The public rhythms that are rendered: healthy stretches, and the run-up to fibrillation."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.beat_lists import read_annotations
from driver_vitals.recordings.options import ReadOptions

_ANNOTATORS = {"nsr2db": "ecg", "afdb": "qrs", "cudb": "atr", "sddb": "ari"}
_RUN_UP_S = 60.0
_DROPOUT_S = 2.0  # in a healthy record, a longer interval is the recorder's and not the heart's


class Collapse(NamedTuple):
    record: str
    before_s: Floats  # beat times, negative: the onset of fibrillation is at 0

    def beats_s(self, onset_s: float) -> Floats:
        """The beats of a drive in which fibrillation begins at `onset_s`."""
        return self.before_s[self.before_s > -onset_s] + onset_s


def records(data: Path, database: str) -> list[Path]:
    folder = data / "rhythm" / database
    if found := sorted(folder.glob(f"*.{_ANNOTATORS[database]}")):
        return found
    raise InputError(f"{folder}: no beat annotations (*.{_ANNOTATORS[database]})")


def read_beats(record: Path) -> Floats:
    return read_annotations([record], ReadOptions()).times_s


def read_collapses(data: Path) -> list[Collapse]:
    """Each record of cudb and sddb, up to its first onset that follows a minute without one."""
    collapses = []
    for record in (*records(data, "cudb"), *records(data, "sddb")):
        if (onset_s := _onset_s(record)) is not None:
            beats_s = read_beats(record) - onset_s
            collapses.append(Collapse(record.stem, beats_s[beats_s < 0]))
    return collapses


def healthy_stretch(beats_s: Floats, start_s: float, duration_s: float) -> Floats:
    """Beat times from 0, with the dropouts closed: rendered, they would be cardiac arrests."""
    intervals_s = np.diff(beats_s[beats_s >= start_s])
    times_s = np.cumsum(intervals_s[intervals_s <= _DROPOUT_S])
    return times_s[times_s < duration_s]


def _onset_s(record: Path) -> float | None:
    if record.suffix == ".ari":
        header = record.with_suffix(".hea").read_text()
        clock = re.search(r"vfon: *(\d+):(\d+):(\d+)", header)
        return (
            None if clock is None else 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
        )
    import wfdb

    marks = wfdb.rdann(str(record.with_suffix("")), record.suffix[1:])
    calm_from_s = 0.0
    for symbol, time_s in zip(marks.symbol, (marks.sample / marks.fs).tolist(), strict=True):
        if symbol == "[" and time_s - calm_from_s >= _RUN_UP_S:
            return time_s
        if symbol == "]":
            calm_from_s = time_s
    return None
