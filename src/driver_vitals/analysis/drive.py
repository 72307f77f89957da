"""Runs one recording through the chain and writes its folder of results."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from driver_vitals.analysis import drive_report, responses
from driver_vitals.analysis.event_locked import Trial, heart_rate_series, measure_trials
from driver_vitals.analysis.event_report import add_event_analysis, write_trials
from driver_vitals.analysis.feed import Feed
from driver_vitals.analysis.folders import RESULT_FILES, is_unlisted_result
from driver_vitals.analysis.outputs import DriveTables, History
from driver_vitals.analysis.reference import Comparison, Reference
from driver_vitals.analysis.traces import Waves
from driver_vitals.analysis.vascular_report import add_lissajous_figure, vascular_panels
from driver_vitals.biosignals.events import TICK_S
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.chain import Chain
from driver_vitals.core.errors import InputError
from driver_vitals.core.results import staged_results
from driver_vitals.core.storage import save_document
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.drives import beside_flags, notes_on, text_options
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.timed_events import onto_drive, read_timed_events
from driver_vitals.response.rehearsal import OfflineResponder
from driver_vitals.risk.events import Alert
from driver_vitals.risk.inference import RiskSettings

SUMMARY_FORMAT, SUMMARY_VERSION = "drive summary", 1  # the version covers the folder's tables
_SIGNAL_ROW_S, _BEAT_LIST_ROW_S = 1.0, 10.0  # between the rows of vitals.csv

Progress = Callable[[float, float], None]  # seconds done, and seconds in all or NaN


@dataclass(frozen=True)
class Job:
    """One recording and all that its analysis needs, so that it can go to another machine."""

    path: Path
    folder: Path
    reading: ReadOptions = field(default_factory=ReadOptions)
    extractor: ExtractorSettings = field(default_factory=ExtractorSettings)
    pressure: PressureSettings = field(default_factory=PressureSettings)
    risk: RiskSettings = field(default_factory=RiskSettings)
    references: tuple[Path, ...] = ()
    events: Path | None = None
    report: bool = True
    controls: Path | None = None
    beside: tuple[Path, ...] = ()  # files of further pulse sources


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]
    trials: list[Trial] = field(default_factory=list)
    comparison: Comparison | None = None
    error: str = ""


def analyze_drive(job: Job, progress: Progress | None = None) -> Result:
    """Write the drive's files. Any failure leaves the results of an earlier run as they were."""
    drive = _Drive(job)
    with staged_results(job.folder, RESULT_FILES, is_unlisted_result, RESULT_FILES) as stage:
        return _write_results(job, drive, stage, progress)


def _write_results(job: Job, drive: "_Drive", stage: Path, progress: Progress | None) -> Result:
    with threadpool_limits(1):  # the matrices are tiny; more threads would only spin on busy cores
        summary = drive.run(progress, stage)
    history, end_s = drive.history, summary["duration_s"]
    comparison, trials = None, []
    if job.references:
        comparison = Comparison(drive.reference, history.beats, history.vitals, end_s)
        summary |= comparison.figures()
    if drive.events:
        heart_rate = heart_rate_series(history.beats["time_s"], history.beats["interval_s"], TICK_S)
        trials = measure_trials(drive.events, heart_rate, drive.waves.breathing, TICK_S)
        write_trials(stage / "trials.csv", trials)
    body = {k: None if isinstance(v, float) and not isfinite(v) else v for k, v in summary.items()}
    save_document(stage / "summary.json", SUMMARY_FORMAT, SUMMARY_VERSION, body)
    if job.report:
        drive.write_report(summary, comparison, trials, stage)
    return Result(body, trials, comparison)


class _Drive:
    """Opens everything that can be refused before anything is written."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._feed = Feed(job.path, job.reading, job.report, job.beside, job.controls)
        self.history, self.waves, self.reference = History(), Waves(), Reference()
        text = text_options(job.reading)
        span = self._feed.recording.origin_s, self._feed.recording.duration_s
        with beside_flags():
            for path in job.references:
                self.reference.add(path, text, *span)
            self.events = read_timed_events(job.events, text) if job.events else None
        self._feed.notes += self.reference.notes
        self._responder = OfflineResponder(self._feed.controls(), keep_driving=job.report)
        if job.report:
            self._feed.tap = self.waves.tap
        self._feed.on_steering = self._responder.observe_steering
        if job.events and self.events:
            self._feed.notes += notes_on(job.events, self.events.notes)
            self.events = replace(self.events, time_s=onto_drive(self.events.time_s, *span))
            if not np.any((self.events.time_s >= 0) & (self.events.time_s <= span[1])):
                cause = f"no event lies within the {span[1]:.0f} s of {job.path.name}"
                raise InputError(f"{job.events}: {cause}; give time_s from its start")

    def run(self, progress: Progress | None, folder: Path) -> dict[str, Any]:
        job, feed, signal, responder = self._job, self._feed, self._feed.signal, self._responder
        chain = Chain(job.extractor, job.pressure, job.risk)
        if not job.pressure.cuff_systolic_mmhg:
            feed.use_cuff_readings(chain)
        # Without a use for them, nothing is kept and memory does not grow with the drive.
        history = self.history if job.report or job.references or job.events else None
        with ExitStack() as files:
            row_s = _SIGNAL_ROW_S if signal else _BEAT_LIST_ROW_S
            tables = DriveTables(folder, row_s, files, history)
            for step in feed.steps(chain):
                tables.add(step.events)
                for event in step.events:
                    if type(event) is Alert:
                        responder.process(event)
                if step.block and (job.report or job.events):
                    self.waves.add(step.block, step.events)
                if progress:
                    progress(step.end_s, feed.recording.duration_s)
            figures = tables.finish(step.end_s)
        responder.finish(step.end_s)
        figures |= responses.write_responses(folder, responder.changes)
        chain.close()
        return {
            "input": str(job.path),
            "channels": feed.channels,
            "rate_hz": signal.rate_hz if signal else None,
            "method": job.extractor.method if feed.seat else None,
            **figures,
            "notes": list(filter(None, (*feed.notes, chain.pressure.problem, chain.risk.problem))),
        }

    def write_report(
        self,
        summary: dict[str, Any],
        comparison: Comparison | None,
        trials: list[Trial],
        folder: Path,
    ) -> None:
        end_s, alerts, feed = summary["duration_s"], self.history.alerts, self._feed
        driving = self._responder.driving
        changes = responses.recorded_changes(feed.responses, feed.checks) or self._responder.changes
        page = drive_report.start_page(self._job.folder.name, summary, bool(feed.responses))
        panels = drive_report.wave_panels(self.waves)
        panels += responses.controls_panels(driving)
        panels += drive_report.vital_panels(self.history, self.reference)
        panels += vascular_panels(feed.vascular) if feed.vascular else []
        spans = drive_report.history_spans(self.history, end_s)
        spans += responses.driving_spans(driving, end_s) + responses.change_spans(changes, end_s)
        spans += drive_report.event_spans(self.events) if self.events else []
        page.timeline(max(end_s, TICK_S), panels, spans)
        add_lissajous_figure(page, feed.vascular)
        drive_report.add_alerts(page, alerts)
        responses.add_changes(page, changes)
        if comparison:
            comparison.add_to(page)
        if trials:
            add_event_analysis(page, trials)
        page.write(folder / "report.html")
