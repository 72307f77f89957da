"""Streams the chain's events into a drive's CSV tables, and counts what the summary needs."""

from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from math import inf, isfinite, nan
from pathlib import Path
from typing import Any

from driver_vitals.analysis.source_table import SourceHistory, SourceTable
from driver_vitals.analysis.traces import Rows
from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.measures.body_trends import BodyTrends
from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.recordings.text.tables import csv_writer
from driver_vitals.risk.events import Alert, Cause, Level, Risk
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition

BEAT_COLUMNS = (
    *("time_s", "interval_s", "quality", "strength", "amplitude"),
    *("sbp_mmhg", "dbp_mmhg", "map_mmhg", "pressure_status"),
)
_BODY_COLUMNS = tuple(item.name for item in fields(BodyTrends) if item.name != "time_s")
# The numbers of vitals.csv. Its last column, known_condition, is text.
VITAL_COLUMNS = (
    *("time_s", "hr_bpm", "breaths_per_min", "quality", "noise_level", "pulse_level"),
    *("sbp_mmhg", "dbp_mmhg", "map_mmhg", "pressure_sd_mmhg"),
    *("lf_ms2", "hf_ms2", "lf_nu", "lf_hf", "cvrr", "rmssd_ms", "pnn50"),
    *("peak_slope_per_s", "trough_slope_per_s", "hr_slope_bpm_per_s", "frequency_slope_hz_per_s"),
    *("risk", "risk_threshold", "knn_ratio", "lof_ratio"),
    *("drowsiness", "drowsiness_threshold", "arrival_time_s", *_BODY_COLUMNS),
)
ALERT_COLUMNS = ("time_s", "level", "cause", "condition", "evidence")
_AVERAGED = ("hr_bpm", "breaths_per_min", "rmssd_ms", "sbp_mmhg", "dbp_mmhg")
_AVERAGED_AT = [VITAL_COLUMNS.index(name) for name in _AVERAGED]
_PRESSURE_LASTS_S = 5.0
_BODY_TRENDS_LAST_S = 30.0  # they are renewed every 18 s
_NO_PRESSURE = BloodPressure(-inf, -1)


@dataclass
class History:
    """The rows of the tables, for a report or a comparison."""

    beats: Rows = field(default_factory=lambda: Rows(("time_s", "interval_s")))
    vitals: Rows = field(default_factory=lambda: Rows(VITAL_COLUMNS))
    alerts: list[Alert] = field(default_factory=list)
    known: list[KnownCondition] = field(default_factory=list)  # each change
    sources: dict[str, SourceHistory] = field(default_factory=dict)


class DriveTables:
    """Writes beats.csv, vitals.csv, alerts.csv and sources.csv. They appear as `files` closes."""

    def __init__(
        self, folder: Path, vitals_step_s: float, files: ExitStack, history: History | None
    ) -> None:
        self._history = history
        self._beats = files.enter_context(csv_writer(folder / "beats.csv", BEAT_COLUMNS))
        header = (*VITAL_COLUMNS, "known_condition")
        self._vitals = files.enter_context(csv_writer(folder / "vitals.csv", header, 4))
        self._sources = SourceTable(folder, files, history.sources if history else None)
        self._alerts = files.enter_context(csv_writer(folder / "alerts.csv", ALERT_COLUMNS))
        self._step_s, self._next_row_s = vitals_step_s, vitals_step_s
        self._waiting: dict[int, Beat] = {}  # for their pressure, which comes with the next tick
        self._pressure, self._risk = _NO_PRESSURE, Risk(0.0)
        self._drowsiness, self._known = Drowsiness(0.0), KnownCondition(0.0)
        self._body = BodyTrends(-inf)
        self._tick: Vitals | None = None
        self._alert: Alert | None = None  # the last change
        self._beat_count, self._first_danger_s = 0, nan
        self._seconds = dict.fromkeys(Level, 0.0)
        self._episodes: Counter[Level] = Counter()
        self._sums, self._counts = [0.0] * len(_AVERAGED), [0] * len(_AVERAGED)

    def add(self, events: Iterable[object]) -> None:
        for event in events:
            if type(event) is Vitals:
                self._end_tick()
                self._tick = event
            elif type(event) is Alert:
                self._add_alert(event)
            elif type(event) is Beat:
                self._waiting[event.index] = event
            elif type(event) is BloodPressure:
                self._pressure = event if event.valid else _NO_PRESSURE
                self._write_beat(self._waiting.pop(event.beat_index), event)
            elif type(event) is Risk:
                self._risk = event
            elif type(event) is Drowsiness:
                self._drowsiness = event
            elif type(event) is KnownCondition:
                if self._history and event.cause != self._known.cause:
                    self._history.known.append(event)
                self._known = event
            elif type(event) is BodyTrends:
                self._body = event
            elif type(event) is PulseSources:
                self._end_tick()  # it opens the next one
                self._sources.add(event)

    def finish(self, end_s: float) -> dict[str, Any]:
        """Write what is left, and return the drive's figures."""
        self._end_tick()
        for beat in self._waiting.values():
            self._write_beat(beat, _NO_PRESSURE)
        self._end_level(end_s)
        means = zip(_AVERAGED, self._sums, self._counts, strict=True)
        return {
            "duration_s": end_s,
            "beats": self._beat_count,
            **{f"mean_{name}": total / count if count else nan for name, total, count in means},
            **{f"{level.name.lower()}_s": self._seconds[level] for level in Level},
            "cautions": self._episodes[Level.CAUTION],
            "dangers": self._episodes[Level.DANGER],
            "first_danger_s": self._first_danger_s,
        }

    def _write_beat(self, beat: Beat, pressure: BloodPressure) -> None:
        self._beat_count += 1
        if self._history:
            self._history.beats.append((beat.time_s, beat.interval_s))
        shown = pressure if pressure.valid else _NO_PRESSURE
        self._beats.write(
            (
                *(beat.time_s, beat.interval_s, beat.quality, beat.strength, beat.amplitude),
                *(shown.systolic_mmhg, shown.diastolic_mmhg, shown.mean_mmhg),
                None if pressure is _NO_PRESSURE else pressure.status,
            )
        )

    def _add_alert(self, alert: Alert) -> None:
        last = self._alert
        if last and last.level == alert.level and last.cause == alert.cause:
            return
        self._end_level(alert.time_s)
        if last is None or last.level != alert.level:
            self._episodes[alert.level] += 1
        if alert.level == Level.DANGER and not isfinite(self._first_danger_s):
            self._first_danger_s = alert.time_s
        self._alert = alert
        if self._history:
            self._history.alerts.append(alert)
        self._alerts.write(
            (alert.time_s, alert.level, alert.cause, alert.condition, alert.evidence)
        )

    def _end_level(self, time_s: float) -> None:
        last = self._alert or Alert(0.0, Level.UNAVAILABLE)
        self._seconds[last.level] += max(0.0, time_s - last.time_s)

    def _end_tick(self) -> None:
        """Write the last tick's row, now that its pressure and risk are known."""
        vitals = self._tick
        if vitals is None or vitals.time_s < self._next_row_s:
            return
        self._next_row_s = (vitals.time_s // self._step_s + 1) * self._step_s
        fresh = vitals.time_s - self._pressure.time_s <= _PRESSURE_LASTS_S
        row = _vitals_row(vitals, self._pressure if fresh else _NO_PRESSURE, self._risk)
        row += self._further_figures(vitals.time_s)
        self._vitals.write((*row, None if self._known.cause is Cause.NONE else self._known.cause))
        self._sources.keep_rates()
        if self._history:
            self._history.vitals.append(row)
        for i, at in enumerate(_AVERAGED_AT):
            if isfinite(row[at]):
                self._sums[i] += row[at]
                self._counts[i] += 1

    def _further_figures(self, time_s: float) -> tuple[float, ...]:
        has_body = time_s - self._body.time_s <= _BODY_TRENDS_LAST_S
        return (
            *(self._drowsiness.index, self._drowsiness.threshold),
            round(self._sources.latest.arrival_time_s, 4),
            *(getattr(self._body, name) if has_body else nan for name in _BODY_COLUMNS),
        )


def _vitals_row(vitals: Vitals, pressure: BloodPressure, risk: Risk) -> tuple[float, ...]:
    signal, spread, trend = vitals.signal, vitals.variability, vitals.trend
    slopes = (
        *(trend.peak_slope_per_s, trend.trough_slope_per_s),
        *(trend.heart_rate_slope_bpm_per_s, trend.frequency_slope_hz_per_s),
    )
    anomalies = ((risk.knn_score, risk.knn_threshold), (risk.lof_score, risk.lof_threshold))
    return (
        *(vitals.time_s, vitals.heart_rate_bpm, vitals.breathing_rate_per_min),
        *(signal.quality, signal.noise_level, signal.pulse_level),
        *(pressure.systolic_mmhg, pressure.diastolic_mmhg),
        *(pressure.mean_mmhg, pressure.uncertainty_mmhg),
        *(spread.lf_ms2, spread.hf_ms2, spread.lf_nu, spread.lf_hf),
        *(spread.cvrr, spread.rmssd_ms, spread.pnn50),
        *(slopes if trend.valid else (nan,) * len(slopes)),
        *((risk.probability, risk.threshold) if risk.forecast_valid else (nan, nan)),
        *(score / limit if risk.anomaly_valid and limit else nan for score, limit in anomalies),
    )
