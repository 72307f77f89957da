"""Beat times from a list of intervals, held against the stamps beside it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.core.signals import Floats

_EXACT_S = 0.0015  # times and intervals that are each rounded to a millisecond agree within this
_MIN_EXACT_SHARE = 0.6  # the rest are the first beats after gaps
_SHORTEST_GAP_S = 0.15  # a time that exceeds its interval by less is rounding, not a lost beat
_LATEST_STAMP_S = 1.5  # a strap reports once a second
_NEAR_ROWS, _MAX_NEAR_ROWS = 8, 400


@dataclass(frozen=True, eq=False)
class Beats:
    times_s: Floats
    after_gap: NDArray[np.bool_]  # the step up to such a beat is no interval
    from_intervals: bool = False  # the stamps served only to place the gaps


def place_beats(stamps_s: Floats, intervals_s: Floats) -> Beats:
    """The beats of rows in order. An interval may be NaN; a stamp may not."""
    steps_s = np.diff(stamps_s)
    ending, starting = (
        np.abs(steps_s - rows)[np.isfinite(rows)] < _EXACT_S
        for rows in (intervals_s[1:], intervals_s[:-1])
    )
    shares = [float(exact.mean()) if len(exact) else 0.0 for exact in (ending, starting)]
    if max(shares) >= _MIN_EXACT_SHARE:
        if shares[0] >= shares[1]:
            return _between_exact_times(stamps_s, intervals_s)
        mirrored = _between_exact_times(-stamps_s[::-1], intervals_s[::-1])
        return Beats(-mirrored.times_s[::-1], np.roll(mirrored.after_gap[::-1], 1))
    given = np.isfinite(intervals_s)
    return _chained(stamps_s[given], intervals_s[given])


def beats_of_tachogram(times_s: Floats, intervals_s: Floats) -> Beats:
    """The beats behind an interval that is sampled at a fixed rate. NaN is a gap."""
    given, step_s = np.isfinite(intervals_s), float(np.median(np.diff(times_s)))
    beats_s, after_gap = [np.empty(0)], [np.empty(0, bool)]
    breaks = np.flatnonzero(np.diff(times_s[given]) > 1.5 * step_s) + 1
    for run in np.split(np.flatnonzero(given), breaks):
        counts = np.cumsum(np.r_[0.0, np.diff(times_s[run]) / intervals_s[run[:-1]]])
        beats_s.append(np.interp(np.arange(int(counts[-1]) + 1), counts, times_s[run]))
        after_gap.append(np.arange(len(beats_s[-1])) == 0)
    return Beats(np.concatenate(beats_s), np.concatenate(after_gap))


def strap_readings(rows: Floats) -> Iterator[StrapReading]:
    """One reading for each time among rows of time, interval and contact. NaN is unknown."""
    for part in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1) if len(rows) else ():
        time_s, _, flag = part[-1].tolist()
        contact = Contact.PRESENT if flag > 0 else Contact.ABSENT if flag == 0 else Contact.UNKNOWN
        yield StrapReading(max(time_s, 0.0), part[np.isfinite(part[:, 1]), 1], contact)


def _between_exact_times(times_s: Floats, intervals_s: Floats) -> Beats:
    """Each row's time, and after a gap the beat at which its interval began."""
    starts_s = times_s - intervals_s
    follows_gap = starts_s - np.r_[-np.inf, times_s[:-1]] > _SHORTEST_GAP_S
    return _with_starts(times_s, starts_s, follows_gap)


def _chained(stamps_s: Floats, intervals_s: Floats) -> Beats:
    """The sums of the intervals. Stamps that get ahead of them for good show a gap."""
    sums_s, steps_s = np.cumsum(intervals_s), np.diff(stamps_s)
    coarseness_s = float(np.quantile(steps_s[steps_s > 0], 0.25)) if np.any(steps_s > 0) else 0.0
    near = min(_NEAR_ROWS + int(2 * coarseness_s / np.median(intervals_s)), _MAX_NEAR_ROWS)
    # A stamp is late or rounded, so the least lead of the next rows is the true one.
    leads_s = np.pad(stamps_s - sums_s, (0, near - 1), "edge")
    leads_s = sliding_window_view(leads_s, near).min(axis=1)
    slack_s = _LATEST_STAMP_S * max(1.0, coarseness_s)
    shifts_s, follows_gap, shift_s = np.empty(len(sums_s)), np.zeros(len(sums_s), bool), -np.inf
    for row, lead_s in enumerate(leads_s.tolist()):
        if lead_s - shift_s > slack_s:
            shift_s, follows_gap[row] = lead_s, True
        shifts_s[row] = shift_s
    times_s = sums_s + shifts_s
    beats = _with_starts(times_s, times_s - intervals_s, follows_gap)
    return Beats(beats.times_s, beats.after_gap, from_intervals=True)


def _with_starts(times_s: Floats, starts_s: Floats, follows_gap: NDArray[np.bool_]) -> Beats:
    at = np.flatnonzero(follows_gap)
    after_gap = np.insert(np.zeros(len(times_s), bool), at, True)
    after_gap[:1] = False
    return Beats(np.insert(times_s, at, starts_s[at]), after_gap)
