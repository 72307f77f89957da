"""When each row of a signal was sampled: by its stamps, or by a rate that is stated or given."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import MAX_RATE_HZ, Floats
from driver_vitals.recordings.columns.contents import shows_pulse
from driver_vitals.recordings.columns.time_columns import (
    require_one_clock,
    seconds_per_unit,
    stamps_s,
)
from driver_vitals.recordings.columns.timeline import MAX_GAP_S, Timeline, fit_timeline
from driver_vitals.recordings.options import SECONDS_PER, ReadOptions
from driver_vitals.recordings.resampling import (
    HIGHEST_RATE_HZ,
    LOWEST_RATE_HZ,
    at_times,
    mean_rate_hz,
)
from driver_vitals.recordings.sheets import Column, Sheet

_RATE_TOLERANCE = 0.02  # between --rate and the file's own
_SHORTEST_GUESS_S = 2.0  # a unit that makes the recording shorter is the wrong one
_SLOWEST_GUESS_HZ = 5.0
_LATEST_STAMP_S, _CLOCK_ERROR = 1.0, 0.003  # of a computer's stamps against a device's rate
_MAX_REPEATED_STAMPS = 0.05  # more, and the stamps are those of packets, not of samples
_GRID_ROWS = 1 << 16


@dataclass(frozen=True)
class UnevenTimeline(Timeline):
    """Rows that each have their true time, as a phone's do. They are interpolated."""

    times_s: Floats  # from the first row

    def place(self, chunks: Iterable[Floats]) -> Iterator[tuple[int, Floats]]:
        samples = np.concatenate(list(chunks))
        known = np.isfinite(self.times_s)
        times_s, columns = self.times_s[known], samples[known].T.copy()
        for start in range(0, self.rows, _GRID_ROWS):
            grid_s = np.arange(start, min(start + _GRID_ROWS, self.rows)) / self.rate_hz
            parts = [at_times(grid_s, times_s, values, self.rate_hz) for values in columns]
            yield start, np.column_stack(parts)


def signal_timeline(
    sheet: Sheet,
    time: Column | None,
    columns: Sequence[Column],
    options: ReadOptions,
    may_be_uneven: bool = False,
) -> Timeline:
    """The timeline of `columns`, which must agree with `--rate`."""
    if time is None:
        first = max(columns, key=lambda column: column.rate_hz)
        overruled = options.time_column and options.rate_hz
        stated_hz = first.rate_hz or options.rate_hz or sheet.title_rate_hz
        if not (rate_hz := options.rate_hz if overruled else stated_hz):
            raise sheet.error(
                "no time column and no sampling rate; give --rate or --time-column, "
                "or for RR intervals --channel rr=COLUMN"
            )
        timeline = replace(Timeline.even(rate_hz, first.length), origin_s=sheet.origin_s)
    else:
        require_one_clock(sheet, time, options)
        guess = partial(_guess_unit, sheet, columns[0], options.rate_hz or sheet.title_rate_hz)
        scale = seconds_per_unit(sheet, time, options, guess)
        timeline = _stamped(sheet, time, scale, options, may_be_uneven)
    if options.rate_hz and abs(timeline.rate_hz / options.rate_hz - 1) > _RATE_TOLERANCE:
        raise sheet.error(
            f"the file says {timeline.rate_hz:g} Hz but --rate says {options.rate_hz:g}; "
            "drop --rate, or add --time-column none to overrule the file"
        )
    return timeline


def _stamped(
    sheet: Sheet, time: Column, scale: float, options: ReadOptions, may_be_uneven: bool
) -> Timeline:
    stamps = partial(stamps_s, sheet, time, scale)
    stated_hz = options.rate_hz or sheet.title_rate_hz
    if sheet.stamped_on_arrival and (even := _as_stated(stamps(), stated_hz)):
        return even
    try:
        return fit_timeline(sheet, _without_restarts(sheet, stamps()))
    except InputError:
        if even := _as_stated(stamps(), stated_hz):
            sheet.note(f"{time} is uneven, but its span bears out {stated_hz:g} Hz, which is used")
            return even
        if may_be_uneven and (uneven := _uneven(sheet.read_whole([time])[:, 0] * scale)):
            sheet.note(f"the rows are unevenly spaced, and interpolated to {uneven.rate_hz:.4g} Hz")
            return uneven
        raise


def _as_stated(stamps: Iterable[Floats], rate_hz: float) -> Timeline | None:
    """An even timeline, if no stamp is further from it than a computer's may be."""
    if not rate_hz:
        return None
    rows, first_s = 0, np.nan
    for chunk in stamps:
        first_s = chunk[0] if not rows else first_s
        since_s = (rows + np.arange(len(chunk))) / rate_hz
        error_s = np.abs(chunk - first_s - since_s)
        if np.isnan(first_s) or np.any(error_s > _LATEST_STAMP_S + _CLOCK_ERROR * since_s):
            return None
        rows += len(chunk)
    is_borne_out = rows / rate_hz > 10 * _LATEST_STAMP_S
    return replace(Timeline.even(rate_hz, rows), origin_s=float(first_s)) if is_borne_out else None


def _uneven(stamps: Floats) -> Timeline | None:
    known_s = stamps[np.isfinite(stamps)]
    steps_s = np.diff(known_s)
    if not (rate_hz := mean_rate_hz(known_s)) or steps_s.min() < 0 or steps_s.max() > MAX_GAP_S:
        return None
    if np.mean(steps_s < 0.1 / rate_hz) > _MAX_REPEATED_STAMPS:
        return None
    start = np.zeros(1, np.int64)
    rows = int((known_s[-1] - known_s[0]) * rate_hz) + 1
    return UnevenTimeline(rate_hz, float(known_s[0]), start, start, rows, stamps - known_s[0])


def _without_restarts(sheet: Sheet, stamps: Iterable[Floats]) -> Iterator[Floats]:
    """Where a format's blocks each count from their own start, they are laid end to end."""
    if sheet.restart_gap_s is None or not sheet.title_rate_hz:
        yield from stamps
        return
    last_s, shift_s = np.nan, 0.0
    for chunk in stamps:
        steps_s = np.diff(chunk, prepend=last_s)
        pause_s = sheet.restart_gap_s + 1 / sheet.title_rate_hz
        shifts_s = shift_s + np.cumsum(np.where(steps_s < 0, pause_s - steps_s, 0.0))
        last_s, shift_s = chunk[-1], shifts_s[-1]
        if shift_s:
            apart = f", {sheet.restart_gap_s:g} s apart" * bool(sheet.restart_gap_s)
            sheet.note(f"the time starts anew in each block; they are laid end to end{apart}")
        yield chunk + shifts_s


def _guess_unit(sheet: Sheet, signal: Column, stated_hz: float, step: float) -> float | None:
    """The unit that makes `step` a sampling period. A step of 1 may as well count samples."""
    if step == 0:
        return 1.0
    if abs(step - 1) < _RATE_TOLERANCE:
        return 1 / stated_hz if stated_hz else None
    scales = [SECONDS_PER[unit] for unit in ("s", "ms", "us", "ns")]
    rates_hz = {scale: 1 / (step * scale) for scale in scales}
    for scale, rate_hz in rates_hz.items():
        if abs(rate_hz - stated_hz) <= _RATE_TOLERANCE * stated_hz:
            return scale
    for scale, rate_hz in rates_hz.items():
        if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
            continue
        is_usual = step > 1 and rate_hz <= (1 + _RATE_TOLERANCE) * MAX_RATE_HZ
        if scale == 1.0 or (is_usual and signal.length >= _SHORTEST_GUESS_S * rate_hz):
            return scale
        if shows_pulse(sheet.glance(signal), rate_hz):
            return scale
    # Too slow for a seat, which the caller says, but perhaps not for a plethysmogram.
    return next(
        (
            scale
            for scale, rate_hz in rates_hz.items()
            if _SLOWEST_GUESS_HZ <= rate_hz < LOWEST_RATE_HZ
        ),
        None,
    )
