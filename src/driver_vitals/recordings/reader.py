"""Opens any recording as a streamed signal or a list of beats."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from driver_vitals.core.signals import (
    MIN_PULSE_WAVE_RATE_HZ,
    PULSE_CHANNELS,
    SEAT_CHANNELS,
)
from driver_vitals.recordings import bags
from driver_vitals.recordings.beat_lists import (
    BeatList,
    annotation_files,
    read_annotations,
    read_beat_table,
    strap_in_bag,
)
from driver_vitals.recordings.columns.beat_columns import (
    has_sampled_rows,
    holds_only_times,
    interval_column,
)
from driver_vitals.recordings.columns.channels import (
    INTERVALS,
    SINGLE_CHANNEL,
    TREND_COLUMNS,
    mapped_by_flag,
    measured,
    value_columns,
)
from driver_vitals.recordings.columns.contents import (
    is_bookkeeping,
)
from driver_vitals.recordings.columns.time_columns import find_time_column
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet
from driver_vitals.recordings.signals import SignalRecording, read_bedside, read_signals, with_seat

if TYPE_CHECKING:
    from driver_vitals.recordings.bags.own import BagSignal

__all__ = ["BeatList", "ReadOptions", "SignalRecording", "open_recording"]


def open_recording(
    path: Path | str, options: ReadOptions | None = None
) -> SignalRecording | BeatList:
    """Open a file or bag. Bad or ambiguous content raises InputError, here or in `blocks`.

    Parameters
    ----------
    path : path
        A signal, a list of beats or a bag.
    options : ReadOptions, optional
        What the file leaves open, such as its rate.

    Examples
    --------
    >>> recording = dv.open_recording("drive/seat.csv")
    >>> recording.channels, next(recording.blocks()).first_sample
    (('left', 'right', 'lumbar'), 0)
    """
    path, options = Path(path), options or ReadOptions()
    if bags.is_bag(path):
        bag = bags.open_bag(path, options)
        return _recording_of(bag, options) if isinstance(bag, Sheet) else _own(bag)
    if files := annotation_files(path):
        return read_annotations(files, options)
    return _recording_of(open_sheet(path, options), options)


def _own(bag: "BagSignal") -> SignalRecording | BeatList:
    return _own_signal(bag) if bag.channels else strap_in_bag(bag)


def _own_signal(bag: "BagSignal") -> SignalRecording:
    bedside = _own_signal(bag.bedside) if bag.bedside else None
    return SignalRecording(
        bag.path,
        bag.channels,
        bag.rate_hz,
        bag.blocks,
        bag.duration_s,
        0.0,
        bag.notes,
        bedside,
        bag,
    )


def _recording_of(sheet: Sheet, options: ReadOptions) -> SignalRecording | BeatList:
    time = find_time_column(sheet, options)
    if options.kind == "bedside":
        recording = read_bedside(sheet, time, options)
    elif not options.channels and (only := _oddly_named_signal(sheet, time)):
        recording = with_seat(sheet, time, {SINGLE_CHANNEL: replace(only, role="")}, options)
    elif is_beat_table(sheet, time, options):
        if has_sampled_rows(sheet, time) and not sheet.with_role("interval"):
            spoilt = [column for column in sheet.columns if not (column.numeric or column.blank)]
            for column in sorted(spoilt, key=lambda column: not column.role)[:1]:
                sheet.head(column)  # names the cell that keeps it from being the signal
        return read_beat_table(sheet, time, options)
    else:
        recording = read_signals(sheet, time, options)
    return replace(recording, notes=sheet.notes)


def _oddly_named_signal(sheet: Sheet, time: Column | None) -> Column | None:
    """The one column beside dense times may be the signal, though it is called `sample`."""
    others = [column for column in sheet.columns if column.numeric and column != time]
    if len(others) != 1 or not has_sampled_rows(sheet, time) or (only := others[0]).clock:
        return None
    values = sheet.glance(only)
    if only.role in TREND_COLUMNS:
        return only if np.any(values < 0) else None  # which no rate or pressure is
    is_odd = only.role in ("index", "kind", "duration", "end")
    return only if is_odd and not is_bookkeeping(values) else None


def is_beat_table(sheet: Sheet, time: Column | None, options: ReadOptions | None = None) -> bool:
    """Whether a sheet holds intervals and no signal, or times alone."""
    options = options or ReadOptions()
    flagged = mapped_by_flag(sheet, options).keys() - {"contact"}
    if flagged:
        return flagged == {INTERVALS} and not _holds_signal(sheet, time, SEAT_CHANNELS)
    if interval_column(sheet, time, options):
        return not _holds_signal(sheet, time, (*SEAT_CHANNELS, *PULSE_CHANNELS, "signal", ""))
    return holds_only_times(sheet, time)


def _holds_signal(sheet: Sheet, time: Column | None, roles: tuple[str, ...]) -> bool:
    columns = [column for column in value_columns(sheet, time) if column.role in roles]
    is_sampled = has_sampled_rows(sheet, time) or bool(sheet.title_rate_hz)
    columns = [c for c in columns if (is_sampled or c.rate_hz > MIN_PULSE_WAVE_RATE_HZ / 2)]
    return any(not column.blank for column in measured(sheet, columns))
