"""Lists of heartbeats, from tables and from WFDB annotations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.beat_list import GAP_S
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.columns.beat_columns import (
    contact_column,
    interval_column,
    several_in_a_cell,
)
from driver_vitals.recordings.columns.contents import interval_scale, steps_evenly
from driver_vitals.recordings.columns.time_columns import (
    known_scale,
    require_one_clock,
    require_order,
    seconds_per_unit,
)
from driver_vitals.recordings.formats.binary import reading
from driver_vitals.recordings.formats.opening import has_wfdb_header, wfdb_record
from driver_vitals.recordings.intervals import (
    Beats,
    beats_of_tachogram,
    place_beats,
    strap_readings,
)
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet
from driver_vitals.recordings.text.clocks import DAY_S

if TYPE_CHECKING:
    from driver_vitals.recordings.bags.own import BagSignal

MAX_DAYS = 31
_MOST_OVERRUN = 1.1  # of the intervals' sum over the time that the stamps span
_MOST_GAPS = 0.2  # of the beats
_ANNOTATORS = (".qrs", ".ecg", ".ari", ".atr", ".qrsc", ".wqrs", ".gqrs", ".sqrs", ".xqrs", ".ann")
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
_USUAL_INTERVAL_S = (0.1, 6.0)  # the median interval of anything that is a heart


@dataclass(frozen=True, eq=False)
class BeatList:
    path: Path
    times_s: Floats  # rising
    origin_s: float = 0.0  # the file's own time at `times_s` = 0
    notes: tuple[str, ...] = ()  # what was assumed, for the user
    after_gap: NDArray[np.bool_] | None = None  # marks each beat that follows lost ones
    readings: Callable[[], Iterator[StrapReading]] | None = (
        None  # of a strap that tells its contact
    )
    bag: "BagSignal | None" = None  # one of our own, which holds more than the beats

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1])

    def as_strap(self) -> Iterator[StrapReading]:
        """The list as a witness beside another source."""
        if self.readings:
            return self.readings()
        intervals_s = np.diff(self.times_s, prepend=np.nan)
        intervals_s[intervals_s > GAP_S] = np.nan
        if self.after_gap is not None:
            intervals_s[self.after_gap] = np.nan
        unknown = np.full(len(intervals_s), np.nan)
        return strap_readings(np.column_stack([self.times_s, intervals_s, unknown]))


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


def strap_in_bag(bag: "BagSignal") -> BeatList:
    """The beats of a bag whose only pulse source is a strap."""
    rows = np.array([(r.time_s, rr_s) for r in bag.events() for rr_s in r.intervals_s if rr_s > 0])
    if not len(rows):
        raise InputError(f"{bag.path}: the strap sent no intervals")
    beats = place_beats(*rows.T)
    return BeatList(bag.path, beats.times_s, 0.0, bag.notes, beats.after_gap, bag.events, bag)


def read_beat_table(sheet: Sheet, time: Column | None, options: ReadOptions) -> BeatList:
    """The beats of a table of times, of intervals, or of both."""
    column = interval_column(sheet, time, options)
    if time and not (options.time_unit or options.rate_hz or known_scale(sheet, time)):
        if (is_count := steps_evenly(sheet.head(time))) and not column:
            cause = f"{time} rises evenly, like a count of rows, and nothing else holds a pulse"
            raise sheet.error(f"{cause}; see --time-column, --time-unit and --channel")
        time = None if is_count else time
    if column and time and (time.role == "index" or time.number == column.number):
        time = None
    if column and not column.role and not options.channels:
        if options.rate_hz:
            raise sheet.error(
                f"{column} looks like RR intervals, which have no rate; drop --rate, "
                f"or add --channel lumbar={column.number} if it is a signal"
            )
        advice = f"for a signal, give --rate and --channel lumbar={column.number}"
        sheet.note(f"{column} taken as RR intervals; {advice}")
    if time is None:
        if column is None:
            raise sheet.error("neither beat times nor intervals; see --time-column and --channel")
        times_s = _summed_intervals(sheet, column, options)
        return _checked(_with_contact(sheet, BeatList(sheet.path, times_s), options))
    require_one_clock(sheet, time, options)
    scale = seconds_per_unit(sheet, time, options, partial(_guess_unit, sheet, column, options))
    stamps_s = sheet.read_whole([time])[:, 0] * scale
    rows = np.flatnonzero(np.isfinite(stamps_s))
    if not len(rows):
        raise sheet.error(f"{time} holds no beat times")
    require_order(sheet, stamps_s[rows], rows)
    sources, intervals_s = np.arange(len(stamps_s)), np.full(len(stamps_s), np.nan)
    if column and (several := several_in_a_cell(sheet, column)):
        sources, intervals_s = several[0], _in_seconds(sheet, column, several[1], "")
        stamps_s = stamps_s[sources]
        rows = np.flatnonzero(np.isfinite(stamps_s))
    elif column:
        intervals_s = _in_seconds(sheet, column, sheet.read_whole([column])[:, 0], "")
    intervals_s = np.where(intervals_s > 0, intervals_s, np.nan)
    if column and np.isfinite(intervals_s[rows]).any():
        if np.isfinite(np.delete(intervals_s, rows)).any():
            stamps_s, rows = _stamps_carried_down(stamps_s, rows), np.arange(rows[0], len(stamps_s))
        beats = _placed(sheet, column, stamps_s[rows], intervals_s[rows])
        times_s, after_gap = beats.times_s, beats.after_gap
    else:
        times_s, after_gap = np.unique(stamps_s[rows]), None
    counts_from_start = not time.clock and 0 <= stamps_s[rows[0]] < MAX_DAYS * DAY_S
    origin_s = min(0.0, float(times_s[0])) if counts_from_start else float(times_s[0])
    found = BeatList(sheet.path, times_s - origin_s, origin_s, after_gap=after_gap)
    return _checked(
        _with_contact(sheet, found, options, (sources, stamps_s - origin_s, intervals_s))
    )


def _stamps_carried_down(stamps_s: Floats, rows: np.ndarray) -> Floats:
    """Some apps stamp only the first interval of each packet."""
    return stamps_s[rows[np.searchsorted(rows, np.arange(len(stamps_s)), "right") - 1]]


def _placed(sheet: Sheet, column: Column, stamps_s: Floats, intervals_s: Floats) -> Beats:
    beats = place_beats(stamps_s, intervals_s)
    if beats.from_intervals:
        sum_s, span_s = float(np.nansum(intervals_s[1:])), float(np.ptp(stamps_s))
        if sum_s > _MOST_OVERRUN * span_s + (steps_s := np.diff(stamps_s)).max(initial=0) + 2:
            if (step_s := np.median(steps_s)) and np.mean(abs(steps_s / step_s - 1) < 0.1) > 0.9:
                sheet.note(
                    f"{column} is sampled every {step_s:g} s, not listed beat by beat; the beats "
                    "are rebuilt from it, which understates the variability"
                )
                return beats_of_tachogram(stamps_s, intervals_s)
            raise sheet.error(
                f"the intervals of {column} add up to {sum_s:.0f} s, but the times span "
                f"{span_s:.0f} s; list each interval once, or check the units of both"
            )
        if beats.after_gap.sum() > max(_MOST_GAPS * len(beats.times_s), 2):
            raise sheet.error(
                f"the intervals of {column} add up to {sum_s:.0f} s of the {span_s:.0f} s that the "
                "times span, and are not consecutive; if they are, give --time-column none"
            )
        sheet.note(f"the beats are timed by {column}; the coarser times only place the gaps")
    return beats


def _guess_unit(
    sheet: Sheet, intervals: Column | None, options: ReadOptions, step: float
) -> float | None:
    if step <= _USUAL_INTERVAL_S[1]:
        return 1.0
    if options.rate_hz:
        return 1 / options.rate_hz
    # Samples and milliseconds look alike, unless the intervals show which it is.
    values = sheet.glance(intervals) if intervals else np.empty(0)
    if scale := interval_scale(values := values[values > 0]):
        return 1e-3 if 0.8 < step * 1e-3 / (float(np.mean(values)) * scale) < 1.25 else None
    return None


def _in_seconds(sheet: Sheet, column: Column, intervals: Floats, unit: str) -> Floats:
    if (unit := unit or column.unit) not in SECONDS_PER:
        given = intervals[intervals > 0]
        unit = "ms" if len(given) and np.median(given) > _USUAL_INTERVAL_S[1] else "s"
        sheet.note(f"{column} is read in {'milli' * (unit == 'ms')}seconds")
    return intervals * SECONDS_PER[unit]


def _summed_intervals(sheet: Sheet, column: Column, options: ReadOptions) -> Floats:
    if several := several_in_a_cell(sheet, column):
        intervals = several[1][several[1] > 0]  # a report may bring none
    else:
        intervals = sheet.read_whole([column])[:, 0]
    intervals_s = _in_seconds(sheet, column, intervals, options.time_unit)
    if not len(intervals_s):
        raise sheet.error(f"{column} holds no intervals")
    first = int(len(intervals_s) > 1 and not intervals_s[0] > 0)  # the first beat has none
    for row in np.flatnonzero(~(intervals_s[first:] > 0))[:1]:
        cause = f"{column} is empty or not positive, so the later beats have no time"
        raise sheet.error(cause, int(row) + first)
    return np.cumsum(np.r_[0.0, intervals_s[first:]])


def _with_contact(
    sheet: Sheet,
    beats: BeatList,
    options: ReadOptions,
    stamped: tuple[np.ndarray, Floats, Floats] | None = None,
) -> BeatList:
    """With a contact flag, each row is a report of a strap, also where it has no interval."""
    column = contact_column(sheet, options)
    flags = sheet.read_whole([column])[:, 0] if column else np.empty(0)
    if column and not np.any(flags > 0):
        sheet.note(f"{column} never shows contact, and is not used")
    if not np.any(flags > 0):
        return replace(beats, notes=sheet.notes)
    if stamped:  # the row, the stamp and the length of each interval
        flags, stamps_s, intervals_s = flags[stamped[0]], *stamped[1:]
    elif len(flags) >= len(beats.times_s) - 1 > 0:
        stamps_s, intervals_s = beats.times_s[1:], np.diff(beats.times_s)
        flags = flags[-len(stamps_s) :]
    else:
        raise sheet.error(f"{column} needs a time beside it; --channel contact=none leaves it out")
    # The Heart Rate Service's own two bits: 2 is no contact, 3 is contact.
    flags = np.where(flags >= 2, flags - 2, np.nan) if np.any(flags == 3) else flags
    rows = np.column_stack([stamps_s, intervals_s, flags])[np.isfinite(stamps_s)]
    return replace(beats, notes=sheet.notes, readings=partial(strap_readings, rows))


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
