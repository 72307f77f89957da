"""The sampling rate and the gaps of a signal, from time stamps that are rounded or jitter.

Stamps are set against the row count. A gap is a step after which they stay ahead of it; a stamp
that was merely rounded or late falls back. The rate is the least-squares slope between the gaps,
over the whole file.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.sheets import Sheet

Ints = NDArray[np.int64]

MAX_GAP_S = 86400.0
_COARSEST_STEP_S = 1.5  # of a clock that shows whole seconds; a longer step is always a gap
_NEAR_ROWS = 8
_CATCH_UP = 1.25  # rows in which late stamps must fall back, per period of the step
_MAX_STEP_BACK_S = 0.02  # jitter
_MAX_DRIFT_S = 0.25
_MAX_GAP_SHARE = 0.2
_PIECE_ROWS = 1024
_REFINEMENTS = 4
_WAY_OUT = "to ignore the stamps, give --time-column none and --rate"


@dataclass(frozen=True)
class Timeline:
    """Runs of rows without a gap."""

    rate_hz: float
    origin_s: float  # the stamp of sample 0
    first_rows: Ints
    first_samples: Ints
    rows: int

    @classmethod
    def even(cls, rate_hz: float, rows: int) -> "Timeline":
        return cls(rate_hz, 0.0, np.zeros(1, np.int64), np.zeros(1, np.int64), rows)

    @property
    def duration_s(self) -> float:
        return float(self.first_samples[-1] + self.rows - self.first_rows[-1]) / self.rate_hz

    def place(self, chunks: Iterable[Floats]) -> Iterator[tuple[int, Floats]]:
        """Cut the chunks at the gaps, and give each part the number of its first sample."""
        row = 0
        for chunk in chunks:
            low, high = np.searchsorted(self.first_rows, [row, row + len(chunk) - 1], "right")
            for run, part in enumerate(np.split(chunk, self.first_rows[low:high] - row), low - 1):
                yield int(self.first_samples[run] + row - self.first_rows[run]), part
                row += len(part)


def fit_timeline(sheet: Sheet, stamps_s: Iterable[Floats]) -> Timeline:
    """Fit the timeline in one pass, holding a chunk and a few numbers per thousand rows."""
    fit = _Fit(sheet)
    for chunk in stamps_s:
        fit.add(chunk)
    return fit.finish()


class _Fit:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._rows, self._stamps_s = np.empty(0, np.int64), np.empty(0)
        self._judged = 0  # leading rows of the buffer, kept only to look back on
        self._count, self._period_s, self._first_s = 0, 0.0, np.nan
        self._largest_step_s = 0.0  # that is no gap
        self._gap_rows: list[Ints] = []
        self._pieces: list[Floats] = []

    def add(self, stamps_s: Floats) -> None:
        if self._period_s or len(self._rows) > _PIECE_ROWS * _NEAR_ROWS:
            self._judge(final=False)
        present = np.flatnonzero(np.isfinite(stamps_s))
        if len(present) and np.isnan(self._first_s):
            self._first_s = stamps_s[present[0]]
        self._rows = np.r_[self._rows, present + self._count]
        self._stamps_s = np.r_[self._stamps_s, stamps_s[present] - self._first_s]
        self._count += len(stamps_s)

    def _judge(self, final: bool) -> None:
        rows, stamps_s = self._rows, self._stamps_s
        steps_s = np.diff(stamps_s, prepend=stamps_s[:1])
        self._refuse_leaps(steps_s)
        self._period_s = self._period_s or self._first_period_s()
        reach = int(_CATCH_UP * _COARSEST_STEP_S / self._period_s) + _NEAR_ROWS
        start, stop = self._judged, len(rows) if final else len(rows) - reach
        if stop <= start:
            return
        is_gap = _find_gaps(rows, stamps_s, self._period_s)[start:stop]
        self._gap_rows.append(rows[start:stop][is_gap])
        self._largest_step_s = steps_s[start:stop][~is_gap].max(initial=self._largest_step_s)
        self._pieces.append(_sum_pieces(rows[start:stop], stamps_s[start:stop], is_gap))
        keep = max(0, stop - reach)
        self._rows, self._stamps_s, self._judged = rows[keep:], stamps_s[keep:], stop - keep

    def _refuse_leaps(self, steps_s: Floats) -> None:
        for at in np.flatnonzero((steps_s < -_MAX_STEP_BACK_S) | (steps_s > MAX_GAP_S))[:1]:
            leap = "goes back" if steps_s[at] < 0 else "jumps, by more than a day,"
            before_s, after_s = self._stamps_s[at - 1 : at + 1] + self._first_s
            cause = f"the time {leap} from {before_s:.12g} s to {after_s:.12g} s"
            raise self._sheet.error(f"{cause}; split the file or, {_WAY_OUT}", int(self._rows[at]))

    def _first_period_s(self) -> float:
        """The mean step, which falls to the period as the gaps are taken out."""
        steps_s, step_rows = np.diff(self._stamps_s), np.diff(self._rows)
        if not np.any(steps_s > 0):
            raise self._sheet.error(f"the time column does not advance; {_WAY_OUT}")
        even = steps_s <= max(_COARSEST_STEP_S, steps_s[steps_s > 0].min())
        for _ in range(_REFINEMENTS):
            if steps_s[even].sum() <= 0:
                break
            period_s = float(steps_s[even].sum() / step_rows[even].sum())
            even = ~_find_gaps(self._rows, self._stamps_s, period_s)[1:]
        else:
            return period_s
        raise self._sheet.error(f"the time stamps are too coarse to give a rate; {_WAY_OUT}")

    def finish(self) -> Timeline:
        self._judge(final=True)
        first_rows = np.concatenate([[0], *self._gap_rows]).astype(np.int64)
        if len(first_rows) > _MAX_GAP_SHARE * self._count + _NEAR_ROWS:
            raise self._uneven(int(first_rows[1]))
        count, row, stamp_s, row_squares, products = np.concatenate(self._pieces, axis=1)
        run = np.searchsorted(first_rows, row, "right") - 1
        run_row, run_s = (
            np.bincount(run, count * x) / np.bincount(run, count) for x in (row, stamp_s)
        )
        row, stamp_s = row - run_row[run], stamp_s - run_s[run]
        period_s = (products + count * row * stamp_s).sum() / (row_squares + count * row**2).sum()
        drift_s = np.abs(stamp_s - period_s * row)
        if not period_s > 0 or drift_s.max() > _MAX_DRIFT_S + self._largest_step_s:
            worst = int(drift_s.argmax())
            raise self._uneven(int(row[worst] + run_row[run[worst]]))
        lengths = np.diff(first_rows, append=self._count)
        slack_s = max(period_s, self._largest_step_s - period_s) / 4
        rate_hz = _roundest(1 / period_s, slack_s / (period_s * lengths.max()))
        starts_s = run_s - (run_row - first_rows) / rate_hz
        lost = np.rint((starts_s - starts_s[0]) * rate_hz).astype(np.int64) - first_rows
        first_samples = first_rows + np.maximum.accumulate(lost)
        origin_s = float(self._first_s + starts_s[0])
        return Timeline(rate_hz, origin_s, first_rows, first_samples, self._count)

    def _uneven(self, row: int) -> Exception:
        return self._sheet.error(f"the rows are not evenly spaced in time; {_WAY_OUT}", row)


def _find_gaps(rows: Ints, stamps_s: Floats, period_s: float) -> NDArray[np.bool_]:
    """Which rows follow a gap."""
    lead = stamps_s / period_s - rows  # in samples
    rises = np.diff(lead, prepend=lead[:1])
    at = np.flatnonzero(rises > 0.5)
    near = np.arange(_NEAR_ROWS)
    after = lead.take(at[:, None] + near, mode="clip").min(axis=1)
    before = lead.take(at[:, None] - 1 - near, mode="clip").max(axis=1)
    is_gap = rises * period_s > _COARSEST_STEP_S
    for i in at[(after - before > 0.5) & ~is_gap[at]]:
        reach = int(_CATCH_UP * rises[i]) + _NEAR_ROWS
        is_gap[i] = lead[i : i + reach].min() - lead[max(0, i - reach) : i].max() > 0.5
    return is_gap


def _sum_pieces(rows: Ints, stamps_s: Floats, is_gap: NDArray[np.bool_]) -> Floats:
    """The count, the means and the centred sums of a regression, for short pieces of each run."""
    starts = np.union1d(np.flatnonzero(is_gap), np.arange(0, len(rows), _PIECE_ROWS))
    count = np.diff(starts, append=len(rows))
    mean_row, mean_s = (np.add.reduceat(x, starts) / count for x in (rows, stamps_s))
    row, stamp_s = rows - np.repeat(mean_row, count), stamps_s - np.repeat(mean_s, count)
    sums = (np.add.reduceat(row * x, starts) for x in (row, stamp_s))
    return np.array([count, mean_row, mean_s, *sums])


def _roundest(rate_hz: float, tolerance: float) -> float:
    """The rate with the fewest decimals that the stamps cannot tell from `rate_hz`."""
    rounded = (round(float(rate_hz), decimals) for decimals in range(9))
    return next((r for r in rounded if r and abs(r / rate_hz - 1) <= tolerance), float(rate_hz))
