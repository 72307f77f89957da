"""Lists of heartbeats, from tables and from WFDB annotations."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.time_columns import require_order, seconds_per_unit
from driver_vitals.recordings.formats.binary import reading
from driver_vitals.recordings.formats.opening import has_wfdb_header, wfdb_record
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet
from driver_vitals.recordings.text.clocks import DAY_S

MAX_DAYS = 31
_ANNOTATORS = (".qrs", ".ecg", ".ari", ".atr", ".qrsc", ".wqrs", ".gqrs", ".sqrs", ".xqrs", ".ann")
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_USUAL_INTERVAL_S = (0.1, 6.0)  # the median interval of anything that is a heart


@dataclass(frozen=True, eq=False)
class BeatList:
    path: Path
    times_s: Floats  # rising
    origin_s: float = 0.0  # the file's own time at `times_s` = 0

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])


def annotation_files(path: Path) -> list[Path]:
    """The annotations that `path` means: itself, or those of a WFDB record with no signal."""
    if path.suffix.lower() in _ANNOTATORS and path.is_file():
        return [path]
    if not has_wfdb_header(path) or (path.exists() and path.suffix.lower() != ".hea"):
        return []
    import wfdb

    record = wfdb_record(path)
    with reading(path, "WFDB"):
        signal_files = getattr(wfdb.rdheader(record), "file_name", None) or []
    if any((path.parent / name).is_file() for name in signal_files):
        return []
    return [file for suffix in _ANNOTATORS if (file := Path(record + suffix)).is_file()]


def read_annotations(files: list[Path], options: ReadOptions) -> BeatList:
    """The beats of the first of `files` that marks any."""
    import wfdb

    for path in files:
        with reading(path, "WFDB annotation"):
            marks = wfdb.rdann(wfdb_record(path), path.suffix[1:])
        samples = np.unique(marks.sample[np.isin(marks.symbol, _BEAT_SYMBOLS)])
        if not (rate_hz := marks.fs or options.rate_hz):
            raise InputError(f"{path}: no sampling rate; put its .hea beside it or give --rate")
        if len(samples):
            return _checked(BeatList(path, samples / float(rate_hz)))
    raise InputError(
        f"{files[0]}: marks no beats; name the record's beat annotations, such as .qrs"
    )


def read_beat_table(sheet: Sheet, time: Column | None, options: ReadOptions) -> BeatList:
    """The beats of a table of times or, without them, of intervals."""
    if time is None:
        return _checked(BeatList(sheet.path, _summed_intervals(sheet, options)))
    scale = seconds_per_unit(sheet, time, options, lambda step: _guess_unit(step, options))
    times_s = sheet.read_whole([time])[:, 0] * scale
    rows = np.flatnonzero(np.isfinite(times_s))
    if not len(rows):
        raise sheet.error(f"{time} holds no beat times")
    require_order(sheet, times_s[rows], rows)
    times_s = np.unique(times_s[rows])
    counts_from_start = not time.clock and 0 <= times_s[0] < MAX_DAYS * DAY_S
    origin_s = 0.0 if counts_from_start else float(times_s[0])
    return _checked(BeatList(sheet.path, times_s - origin_s, origin_s))


def _guess_unit(step: float, options: ReadOptions) -> float | None:
    if step <= _USUAL_INTERVAL_S[1]:
        return 1.0
    return 1 / options.rate_hz if options.rate_hz else None


def _summed_intervals(sheet: Sheet, options: ReadOptions) -> Floats:
    column = sheet.with_role("interval")[0]
    intervals = sheet.read_whole([column])[:, 0]
    if not len(intervals):
        raise sheet.error(f"{column} holds no intervals")
    first = int(len(intervals) > 1 and np.isnan(intervals[0]))  # the first beat has none
    intervals = intervals[first:]
    for row in np.flatnonzero(~(intervals > 0))[:1]:
        cause = f"{column} is empty or not positive, so the later beats have no time"
        raise sheet.error(cause, int(row) + first)
    usual_unit = "s" if np.median(intervals) <= _USUAL_INTERVAL_S[1] else "ms"
    scale = SECONDS_PER.get(options.time_unit or column.unit, SECONDS_PER[usual_unit])
    return np.cumsum(np.r_[0.0, intervals]) * scale


def _checked(beats: BeatList) -> BeatList:
    if beats.duration_s > MAX_DAYS * DAY_S:
        raise InputError(f"{beats.path}: the beats span over {MAX_DAYS} days; see --time-unit")
    if len(beats.times_s) > 1:
        interval_s = np.median(np.diff(beats.times_s))
        if not _USUAL_INTERVAL_S[0] <= interval_s <= _USUAL_INTERVAL_S[1]:
            raise InputError(
                f"{beats.path}: read as a list of beats, but its times lie {interval_s:g} s apart; "
                "a signal needs a column of values, and --time-unit sets the unit"
            )
    return beats
