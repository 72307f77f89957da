"""Opens any recording as a streamed signal or a list of beats."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import BEDSIDE_CHANNELS, MIN_RATE_HZ, SignalBlock
from driver_vitals.recordings import bags
from driver_vitals.recordings.beat_lists import (
    BeatList,
    annotation_files,
    read_annotations,
    read_beat_table,
)
from driver_vitals.recordings.columns.channels import (
    SINGLE_CHANNEL,
    TREND_COLUMNS,
    bedside_channels,
    seat_channels,
    value_columns,
)
from driver_vitals.recordings.columns.time_columns import (
    find_time_column,
    rises,
    seconds_per_unit,
    stamps_s,
    usual_step,
)
from driver_vitals.recordings.columns.timeline import Timeline, fit_timeline
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.resampling import (
    HIGHEST_RATE_HZ,
    LOWEST_RATE_HZ,
    to_usable_rate,
    usable_rate_hz,
)
from driver_vitals.recordings.sheets import Column, Sheet, listed

if TYPE_CHECKING:
    from driver_vitals.recordings.bags.own import BagSignal

__all__ = ["BeatList", "ReadOptions", "SignalRecording", "open_recording"]

_RATE_TOLERANCE = 0.02  # between --rate and the file's own
_FASTEST_GUESS_HZ = 50_000.0  # under 1000 times the lowest rate, so that one unit fits at most


@dataclass(frozen=True, eq=False)
class SignalRecording:
    path: Path
    channels: tuple[str, ...]
    rate_hz: float
    blocks: Callable[[], Iterator[SignalBlock]]  # each call streams the file from its start
    duration_s: float = nan  # an estimate for a text file without times
    origin_s: float = 0.0  # the file's own time at the first sample
    notes: tuple[str, ...] = ()  # what was assumed, for the user
    bedside: "SignalRecording | None" = None  # pressure and plethysmogram beside a seat signal
    bag: "BagSignal | None" = None  # one of our own, which holds more than the signal


def open_recording(
    path: Path | str, options: ReadOptions | None = None
) -> SignalRecording | BeatList:
    """Open a file or bag. Bad or ambiguous content raises InputError, here or in `blocks`."""
    path, options = Path(path), options or ReadOptions()
    if bags.is_bag(path):
        bag = bags.open_bag(path, options)
        if not isinstance(bag, Sheet):
            return _own_signal(bag)
        recording = _recording_of(bag, options)
        if isinstance(recording, BeatList):
            return recording
        return replace(recording, notes=bag.notes + recording.notes)
    if files := annotation_files(path):
        return read_annotations(files, options)
    return _recording_of(open_sheet(path, options), options)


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
        if not (mapped := bedside_channels(sheet, options)):
            wanted = ", ".join(BEDSIDE_CHANNELS)
            raise sheet.error(f"none of {wanted} among {listed(sheet.columns)}; see --channel")
        return _signal(sheet, mapped, _timeline(sheet, time, mapped, options))
    if not options.channels and (only := _only_channel(sheet, time)):
        options = replace(options, channels=(f"{SINGLE_CHANNEL}={only.number}",))
    if is_beat_table(sheet, time) and not options.channels:
        return read_beat_table(sheet, time, options)
    return _seat_signal(sheet, time, options)


def _only_channel(sheet: Sheet, time: Column | None) -> Column | None:
    """The one column beside densely spaced times is the signal, even if it is called `sample`."""
    others = [column for column in sheet.columns if column.numeric and column != time]
    if time is None or len(others) != 1:
        return None
    step_s = usual_step(sheet.head(time)) * SECONDS_PER.get(time.unit, 1.0)
    return others[0] if 0 < step_s <= 1 / LOWEST_RATE_HZ and not rises(sheet, others[0]) else None


def is_beat_table(sheet: Sheet, time: Column | None) -> bool:
    """Whether a sheet holds intervals, or times alone."""
    only_times = all(column.blank and not column.role for column in value_columns(sheet, time))
    return bool(sheet.with_role("interval")) or (time is not None and only_times)


def _seat_signal(sheet: Sheet, time: Column | None, options: ReadOptions) -> SignalRecording:
    values = value_columns(sheet, time)
    if values and all(column.role in TREND_COLUMNS for column in values) and not options.channels:
        raise sheet.error("a table of trends, not a signal; `driver-vitals predict` reads those")
    mapped, notes = seat_channels(sheet, time, options)
    timeline = _timeline(sheet, time, mapped, options)
    bedside = None
    try:
        bedside = _bedside_beside(sheet, mapped, timeline if time else None, options)
    except InputError as error:
        notes.append(f"no vascular measures: {str(error).removeprefix(f'{sheet.path}: ')}")
    return _signal(sheet, mapped, timeline, tuple(notes), bedside)


def _bedside_beside(
    sheet: Sheet, seat: dict[str, Column], stamped: Timeline | None, options: ReadOptions
) -> SignalRecording | None:
    """The reference instruments of an experiment, which share the stamps or state their rate."""
    mapped = {r: c for r, c in bedside_channels(sheet, options).items() if c not in seat.values()}
    if "abp" not in mapped:
        return None
    if mapped["abp"].rate_hz and not options.time_column:
        options = replace(options, rate_hz=0.0)  # --rate speaks of the seat signal
    return _signal(sheet, mapped, stamped or _timeline(sheet, None, mapped, options))


def _signal(
    sheet: Sheet,
    mapped: dict[str, Column],
    timeline: Timeline,
    notes: tuple[str, ...] = (),
    bedside: SignalRecording | None = None,
) -> SignalRecording:
    if not LOWEST_RATE_HZ <= timeline.rate_hz <= HIGHEST_RATE_HZ:
        raise sheet.error(
            f"sampled at {timeline.rate_hz:g} Hz, but a signal needs {MIN_RATE_HZ:g} to "
            f"{HIGHEST_RATE_HZ:g} Hz; if that rate is wrong, see --time-unit and --rate"
        )
    channels, rate_hz = tuple(mapped), usable_rate_hz(timeline.rate_hz)
    if rate_hz != timeline.rate_hz:
        notes += (f"resampled from {timeline.rate_hz:g} Hz to {rate_hz:g} Hz",)

    def blocks() -> Iterator[SignalBlock]:
        parts = timeline.place(sheet.read(list(mapped.values())))
        for first_sample, samples in to_usable_rate(parts, timeline.rate_hz):
            yield SignalBlock(channels, rate_hz, first_sample, samples)

    duration_s, origin_s = timeline.duration_s, timeline.origin_s
    return SignalRecording(
        sheet.path, channels, rate_hz, blocks, duration_s, origin_s, notes, bedside
    )


def _timeline(
    sheet: Sheet, time: Column | None, mapped: dict[str, Column], options: ReadOptions
) -> Timeline:
    if time is None:
        first = max(mapped.values(), key=lambda column: column.rate_hz)
        overruled = options.time_column and options.rate_hz
        stated_hz = first.rate_hz or options.rate_hz or sheet.title_rate_hz
        if not (rate_hz := options.rate_hz if overruled else stated_hz):
            raise sheet.error("no time column and no sampling rate; give --rate or --time-column")
        timeline = Timeline.even(rate_hz, first.length)
    else:
        scale = seconds_per_unit(sheet, time, options, lambda step: _guess_unit(step, options))
        timeline = fit_timeline(sheet, stamps_s(sheet, time, scale))
    if options.rate_hz and abs(timeline.rate_hz / options.rate_hz - 1) > _RATE_TOLERANCE:
        raise sheet.error(
            f"the file says {timeline.rate_hz:g} Hz but --rate says {options.rate_hz:g}; "
            "drop --rate, or add --time-column none to overrule the file"
        )
    return timeline


def _guess_unit(step: float, options: ReadOptions) -> float | None:
    """The one unit that makes `step` a sampling period. A step of 1 may as well count samples."""
    if step == 0:
        return 1.0
    if abs(step - 1) < _RATE_TOLERANCE:
        return 1 / options.rate_hz if options.rate_hz else None
    scales = (SECONDS_PER[unit] for unit in ("s", "ms", "us", "ns"))
    return next((s for s in scales if LOWEST_RATE_HZ <= 1 / (step * s) <= _FASTEST_GUESS_HZ), None)
