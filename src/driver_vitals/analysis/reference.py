"""Sets a drive against a reference: beat times, trends, or both in one table."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from driver_vitals.analysis.report import Page, Plot, Points
from driver_vitals.analysis.traces import Rows
from driver_vitals.biosignals.beat_list import BeatListExtractor
from driver_vitals.biosignals.events import Vitals
from driver_vitals.comparison.agreement import HEADER, Agreement, figure
from driver_vitals.comparison.beat_scoring import TOLERANCE_S, WARM_UP_S, BeatMatch, match_beats
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.beat_lists import annotation_files, read_annotations, read_beat_table
from driver_vitals.recordings.columns.time_columns import find_time_column
from driver_vitals.recordings.drives import notes_on
from driver_vitals.recordings.formats.opening import open_sheet
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.reader import is_beat_table
from driver_vitals.recordings.sheets import listed
from driver_vitals.recordings.timed_events import onto_drive
from driver_vitals.recordings.trends import trend_of

_INTERVAL, _BEAT_RATE = "interval_ms", "beat_rate_bpm"
_COMPARED_EVERY_S = 10.0
_TRENDS = {
    "hr_bpm": "Heart rate, bpm",
    "breaths_per_min": "Breathing rate, per min",
    "sbp_mmhg": "Systolic pressure, mmHg",
    "dbp_mmhg": "Diastolic pressure, mmHg",
    "map_mmhg": "Mean pressure, mmHg",
    "rmssd_ms": "RMSSD, ms",
    "lf_hf": "LF/HF",
}
_TITLES = {_INTERVAL: "Beat interval, ms", _BEAT_RATE: "Beat-to-beat heart rate, bpm", **_TRENDS}


@dataclass(frozen=True, eq=False)
class Series:
    time_s: Floats
    values: Floats
    window_s: float = 0.0  # where each value is the mean of a window that starts at its time


@dataclass
class Reference:
    beats_s: Floats | None = None
    trends: dict[str, Series] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was assumed, for the user

    def add(self, path: Path, options: ReadOptions, origin_s: float, duration_s: float) -> None:
        """Read a file, given the drive's own time at its start and its length."""
        if files := annotation_files(path):
            self._add_beats(read_annotations(files, options).times_s, duration_s)
            return
        sheet = open_sheet(path, options, short_clock_is_hours=True)
        time = find_time_column(sheet, options)
        has_beats = is_beat_table(sheet, time)
        if has_beats:
            beats = read_beat_table(sheet, time, options)
            times_s = onto_drive(beats.times_s + beats.origin_s, origin_s, duration_s)
            self._add_beats(times_s, duration_s)
        if any(c.role in _TRENDS or to_key(c.name) in _TRENDS for c in sheet.columns):
            trend = trend_of(sheet, options)
            time_s = onto_drive(trend.time_s + trend.origin_s, origin_s, duration_s)
            windowed = time and to_key(time.name).startswith("window_start") and len(time_s) > 1
            window_s = float(np.median(np.diff(time_s))) if windowed else 0.0
            for name in _TRENDS.keys() & trend.columns.keys():
                self.trends[name] = Series(time_s, trend.columns[name], window_s)
        elif not has_beats:
            wanted = ", ".join(_TRENDS)
            raise sheet.error(f"neither beat times nor any of {wanted} in {listed(sheet.columns)}")
        self.notes += notes_on(path, sheet.notes)

    def _add_beats(self, times_s: Floats, duration_s: float) -> None:
        """The beats, and the rate and variability that the product's own rules make of them."""
        self.beats_s = times_s
        events = BeatListExtractor().process(times_s[(times_s >= 0) & (times_s <= duration_s)])
        ticks = [e for e in events if isinstance(e, Vitals) and not e.time_s % _COMPARED_EVERY_S]
        derived = {
            "hr_bpm": [tick.heart_rate_bpm for tick in ticks],
            "rmssd_ms": [tick.variability.rmssd_ms for tick in ticks],
            "lf_hf": [tick.variability.lf_hf for tick in ticks],
        }
        time_s = np.array([tick.time_s for tick in ticks])
        for name, values in derived.items():
            self.trends.setdefault(name, Series(time_s, np.array(values)))


class Comparison:
    """The agreement of a drive with its reference."""

    def __init__(self, reference: Reference, beats: Rows, vitals: Rows, end_s: float) -> None:
        self.match: BeatMatch | None = None
        self._agreements: dict[str, Agreement] = {}
        if (marks_s := reference.beats_s) is not None:
            self.match = match_beats(beats["time_s"], marks_s[marks_s <= end_s])
            found_s, true_s = self.match.found_intervals_s, self.match.reference_intervals_s
            found_s = np.where(found_s > 0, found_s, np.nan)
            self._agreements[_INTERVAL] = Agreement.of(1000 * found_s, 1000 * true_s)
            self._agreements[_BEAT_RATE] = Agreement.of(60 / found_s, 60 / true_s)
        for name in _TRENDS:
            if series := reference.trends.get(name):
                measured = _sampled(vitals["time_s"], vitals[name], series)
                self._agreements[name] = Agreement.of(measured, series.values)

    @property
    def agreements(self) -> dict[str, Agreement]:
        """By the quantity's title, which holds its unit."""
        return {_TITLES[name]: agreement for name, agreement in self._agreements.items()}

    def figures(self) -> dict[str, float]:
        """For the summary: the beats' F1, and each quantity's mean absolute error."""
        errors = {f"error_{name}": a.mean_absolute_error for name, a in self._agreements.items()}
        return {"beat_f1": _f1(self.match), **errors} if self.match else errors

    def add_to(self, page: Page) -> None:
        page.heading("Agreement with the reference")
        if match := self.match:
            page.text(
                f"Beats: F1 {figure(_f1(match), 3)}, with {match.hits} found, {match.missed} "
                f"missed and {match.false} false, within {TOLERANCE_S:g} s and after the first "
                f"{WARM_UP_S:g} s. Intervals are compared between found beats only."
            )
        rows = [[title, *a.cells(2)] for title, a in self.agreements.items()]
        page.table(Table("Measured minus reference", ["quantity", *HEADER], rows))
        page.plots([_bland_altman(title, a) for title, a in self.agreements.items() if a.count])


def _f1(match: BeatMatch) -> float:
    return 2 * match.hits / max(2 * match.hits + match.missed + match.false, 1)


def _sampled(time_s: Floats, values: Floats, series: Series) -> Floats:
    """The measured values at the reference's times, or their means over its windows."""
    if not len(time_s):
        return np.full(len(series.time_s), np.nan)
    if not series.window_s:
        return np.interp(series.time_s, time_s, values, left=np.nan, right=np.nan)
    starts, stops = np.searchsorted(time_s, [series.time_s, series.time_s + series.window_s])
    windows = (values[start:stop] for start, stop in zip(starts, stops, strict=True))
    return np.array([np.nanmean(w) if np.isfinite(w).any() else np.nan for w in windows])


def _bland_altman(title: str, agreement: Agreement) -> Plot:
    points = Points("", (agreement.measured + agreement.reference) / 2, agreement.differences)
    levels = (agreement.bias, *agreement.limits)
    return Plot(title, "mean of both", "measured minus reference", [points], levels)
