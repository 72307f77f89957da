"""Makes streamed signals of the columns of a sheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import (
    BEDSIDE_CHANNELS,
    ECG_CHANNELS,
    MIN_PULSE_WAVE_RATE_HZ,
    MIN_RATE_HZ,
    PULSE_CHANNELS,
    SEAT_CHANNELS,
    SignalBlock,
)
from driver_vitals.recordings.beat_lists import (
    BeatList,
    read_beat_table,
)
from driver_vitals.recordings.columns.beat_columns import (
    has_sampled_rows,
)
from driver_vitals.recordings.columns.channels import (
    AXES,
    INTERVALS,
    SINGLE_CHANNEL,
    TREND_COLUMNS,
    SeatSignalMissing,
    bedside_channels,
    mapped_by_flag,
    pulse_channels,
    seat_channels,
    value_columns,
)
from driver_vitals.recordings.columns.contents import (
    looks_like_intervals,
    looks_like_pulse_wave,
    looks_like_slow_wave,
)
from driver_vitals.recordings.columns.signal_time import signal_timeline
from driver_vitals.recordings.columns.timeline import Timeline
from driver_vitals.recordings.formats.opening import SoundSheet
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.resampling import (
    HIGHEST_RATE_HZ,
    LOWEST_RATE_HZ,
    to_usable_rate,
    usable_rate_hz,
)
from driver_vitals.recordings.sheets import Column, Sheet, listed

if TYPE_CHECKING:
    from driver_vitals.recordings.bags.own import BagSignal


@dataclass(frozen=True, eq=False)
class SignalRecording:
    """A seat signal or, where a file has none, its ECG, plethysmogram and pressure."""

    path: Path
    channels: tuple[str, ...]
    rate_hz: float
    blocks: Callable[[], Iterator[SignalBlock]]  # each call streams the file from its start
    duration_s: float = nan  # an estimate for a text file without times
    origin_s: float = 0.0  # the file's own time at the first sample
    notes: tuple[str, ...] = ()  # what was assumed, for the user
    bedside: "SignalRecording | None" = (
        None  # what the vascular measures take, if there is pressure
    )
    bag: "BagSignal | None" = None  # one of our own, which holds more than the signal
    pulses: "SignalRecording | None" = None  # ECG, plethysmogram and pressure beside a seat signal
    strap: BeatList | None = None  # intervals in a column beside a seat signal

    @property
    def has_seat(self) -> bool:
        return not set(self.channels) <= set(PULSE_CHANNELS)


def read_signals(sheet: Sheet, time: Column | None, options: ReadOptions) -> SignalRecording:
    roles = {column.role for column in value_columns(sheet, time)}
    is_slow = time is not None and not has_sampled_rows(sheet, time)
    has_signal = roles & {*SEAT_CHANNELS, *PULSE_CHANNELS, "signal"} or (
        roles & {""} and not is_slow
    )
    if roles & {*TREND_COLUMNS} and not has_signal and not options.channels:
        raise sheet.error("a table of trends, not a signal; `driver-vitals predict` reads those")
    try:
        mapped, notes = seat_channels(sheet, time, options)
    except SeatSignalMissing:
        mapped = pulse_channels(sheet, options)
        timeline = _timeline(sheet, time, mapped, options)
        pulses = _pulses(sheet, mapped, timeline if time else None, options)
        return replace(pulses, bedside=_bedside(sheet, timeline if time else None, options))
    for note in notes:
        sheet.note(note)
    return with_seat(sheet, time, mapped, options)


def with_seat(
    sheet: Sheet, time: Column | None, mapped: dict[str, Column], options: ReadOptions
) -> SignalRecording:
    timeline = _timeline(sheet, time, mapped, options)
    stamped, [first, *others] = timeline if time else None, mapped.values()
    is_guess = not (others or first.role or first in mapped_by_flag(sheet, options).values())
    if (
        is_guess
        and not isinstance(sheet, SoundSheet)
        and _is_pleth(sheet, first, timeline.rate_hz, bool(time))
    ):
        return _pulses(sheet, {"pleth": first}, timeline, options)
    recording, pulses, strap = _signal(sheet, mapped, timeline, LOWEST_RATE_HZ), None, None
    try:
        if beside := pulse_channels(sheet, options):
            pulses = _pulses(sheet, beside, stamped, options)
    except InputError as error:
        sheet.note(f"{listed(list(beside.values()))} not used: {_cause(sheet, error)}")
    if time and mapped_by_flag(sheet, options).get(INTERVALS):
        strap = read_beat_table(sheet, time, options)
    return replace(recording, bedside=_bedside(sheet, stamped, options), pulses=pulses, strap=strap)


def _is_pleth(sheet: Sheet, column: Column, rate_hz: float, is_stamped: bool) -> bool:
    """Check a lone column whose name tells nothing, and say what it is taken for."""
    values, flag = sheet.glance(column), f"--channel {SINGLE_CHANNEL}={column.number}"
    if rate_hz < MIN_PULSE_WAVE_RATE_HZ:
        return False  # too slow for any signal, which is the cause to name
    if looks_like_pulse_wave(values, rate_hz):
        sheet.note(
            f"{column} looks like a PPG, and is read as one; {flag} makes it the seat signal"
        )
        return True
    if looks_like_slow_wave(values, rate_hz):
        cause = f"{column} shows only a slow wave such as breathing, and no pulse"
        raise sheet.error(f"{cause}; if it is the seat signal, give {flag}")
    if not is_stamped and looks_like_intervals(values):
        sheet.note(f"{column} may hold RR intervals; if so, give --channel rr={column.number}")
    others = f"--channel ecg={column.number} or pleth={column.number}"
    sheet.note(f"{column} taken as the seat signal; {others} changes that")
    return False


def _pulses(
    sheet: Sheet, mapped: dict[str, Column], stamped: Timeline | None, options: ReadOptions
) -> SignalRecording:
    """Pulse channels, which share the stamps or state their rates. Too slow a one is left out."""

    def lowest_hz(role: str) -> float:
        return LOWEST_RATE_HZ if role in ECG_CHANNELS else MIN_PULSE_WAVE_RATE_HZ

    def rate_hz(column: Column) -> float:
        return stamped.rate_hz if stamped else column.rate_hz or np.inf

    fast = {role: column for role, column in mapped.items() if rate_hz(column) >= lowest_hz(role)}
    if fast and (slow := [column for role, column in mapped.items() if role not in fast]):
        sheet.note(f"{listed(slow)} not used: sampled too slowly")
    mapped = fast or mapped
    timeline = stamped or _own_timeline(sheet, mapped, options)
    return _signal(sheet, mapped, timeline, max(map(lowest_hz, mapped)))


def _bedside(
    sheet: Sheet, stamped: Timeline | None, options: ReadOptions
) -> SignalRecording | None:
    if "abp" not in (mapped := bedside_channels(sheet, options)):
        return None
    try:
        timeline = stamped or _own_timeline(sheet, mapped, options)
        return _signal(sheet, mapped, timeline, LOWEST_RATE_HZ)
    except InputError as error:
        sheet.notes = (f"no vascular measures: {_cause(sheet, error)}", *sheet.notes)
        return None


def _cause(sheet: Sheet, error: InputError) -> str:
    return str(error).removeprefix(f"{sheet.path}: ")


def _own_timeline(sheet: Sheet, mapped: dict[str, Column], options: ReadOptions) -> Timeline:
    if any(column.rate_hz for column in mapped.values()) and not options.time_column:
        options = replace(options, rate_hz=0.0)  # --rate speaks of the main signal
    return _timeline(sheet, None, mapped, options)


def _timeline(
    sheet: Sheet, time: Column | None, mapped: dict[str, Column], options: ReadOptions
) -> Timeline:
    return signal_timeline(sheet, time, list(mapped.values()), options, tuple(mapped) == AXES)


def _signal(
    sheet: Sheet, mapped: dict[str, Column], timeline: Timeline, lowest_hz: float
) -> SignalRecording:
    if not lowest_hz <= timeline.rate_hz <= HIGHEST_RATE_HZ:
        needed_hz = MIN_RATE_HZ if lowest_hz == LOWEST_RATE_HZ else lowest_hz
        raise sheet.error(
            f"sampled at {timeline.rate_hz:.5g} Hz, but a signal needs {needed_hz:g} to "
            f"{HIGHEST_RATE_HZ:g} Hz; if that rate is wrong, see --time-unit and --rate"
        )
    is_slow_wave = timeline.rate_hz < LOWEST_RATE_HZ
    channels = tuple(mapped)
    rate_hz = timeline.rate_hz if is_slow_wave else usable_rate_hz(timeline.rate_hz)
    if rate_hz != timeline.rate_hz:
        sheet.note(f"resampled from {timeline.rate_hz:g} Hz to {rate_hz:g} Hz")

    def blocks() -> Iterator[SignalBlock]:
        parts = timeline.place(sheet.read(list(mapped.values())))
        for first, samples in parts if is_slow_wave else to_usable_rate(parts, timeline.rate_hz):
            yield SignalBlock(channels, rate_hz, first, samples)

    def combined() -> Iterator[SignalBlock]:
        from driver_vitals.sensor.axes import AxisCombiner

        return map(AxisCombiner().process, blocks())

    extent = timeline.duration_s, timeline.origin_s
    if channels == AXES:
        return SignalRecording(sheet.path, SEAT_CHANNELS[:1], rate_hz, combined, *extent)
    return SignalRecording(sheet.path, channels, rate_hz, blocks, *extent)


def read_bedside(sheet: Sheet, time: Column | None, options: ReadOptions) -> SignalRecording:
    """What the vascular measures take, and nothing else."""
    if not (mapped := bedside_channels(sheet, options)):
        wanted = ", ".join(BEDSIDE_CHANNELS)
        raise sheet.error(f"none of {wanted} among {listed(sheet.columns)}; see --channel")
    return _signal(sheet, mapped, _timeline(sheet, time, mapped, options), LOWEST_RATE_HZ)
