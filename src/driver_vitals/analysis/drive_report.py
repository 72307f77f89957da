"""The page of one drive."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import isfinite, nan
from typing import Any

import numpy as np

from driver_vitals.analysis.outputs import History
from driver_vitals.analysis.reference import Reference
from driver_vitals.analysis.report import Line, Page, Panel, Span, clock, strip, words
from driver_vitals.analysis.responses import add_changes, change_spans, recorded_changes
from driver_vitals.analysis.traces import Waves
from driver_vitals.biosignals.events import TICK_S
from driver_vitals.biosignals.sources.events import SourceState
from driver_vitals.comparison.agreement import figure
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import PULSE_CHANNELS
from driver_vitals.recordings.timed_events import TimedEvents
from driver_vitals.response.events import Response
from driver_vitals.risk.events import Alert, Cause, Level

_MAX_LISTED_ALERTS = 500
_SHARE = (-0.05, 1.05)
_SOURCE_TONES = {
    SourceState.PULSE: "normal",
    SourceState.FAULT: "caution",
    SourceState.SILENT: "danger",
    SourceState.TACHYCARDIA: "danger",
    SourceState.FIBRILLATION: "danger",
}


def start_page(name: str, summary: Mapping[str, Any], responder_recorded: bool) -> Page:
    """The title and the figures that are read first."""
    source = "Beats with no seat signal"
    if summary["channels"]:
        source = f"{', '.join(summary['channels'])} at {summary['rate_hz']:g} Hz"
    page = Page(name, f"{source}, from {summary['input']}")
    judged = 1 - summary["unavailable_s"] / summary["duration_s"] if summary["duration_s"] else 0
    dangers, braking_s = summary["dangers"], summary.get("first_braking_s") or nan
    page.facts(
        {
            "Duration": clock(summary["duration_s"]),
            "Driver could be judged": f"{judged:.0%} of the time",
            "Danger": f"{dangers}, first at {clock(summary['first_danger_s'])}" if dangers else "0",
            "Caution": str(summary["cautions"]),
            **({"Checks": str(summary["checks"])} if summary.get("checks") else {}),
            **({"Braking": f"from {clock(braking_s)}"} if isfinite(braking_s) else {}),
            "Beats": str(summary["beats"]),
            "Mean heart rate, bpm": figure(summary["mean_hr_bpm"], 0),
            "Mean breaths a minute": figure(summary["mean_breaths_per_min"], 0),
        }
    )
    for note in summary["notes"]:
        page.text(f"Note: {note}.")
    page.text(
        "The responder's states are those in the bag. The alerts are worked out anew."
        if responder_recorded
        else "The responder and its vehicle are simulated, with their default settings."
        " Nobody presses a button, so only the controls can answer a check."
    )
    return page


def wave_panels(waves: Waves) -> list[Panel]:
    channels = [
        Panel(f"Signal, {name}", "input units", [Line(name, wave.step_s, wave.values)])
        for name, wave in sorted(waves.channels.items(), key=lambda item: item[0] in PULSE_CHANNELS)
    ]
    return [
        *channels,
        Panel("Pulse wave", "", [Line("pulse", waves.pulse.step_s, waves.pulse.values)]),
        Panel("Breathing wave", "", [Line("breathing", TICK_S, waves.breathing)]),
    ]


def vital_panels(history: History, reference: Reference) -> list[Panel]:
    vitals, beats = history.vitals, history.beats
    time_s = vitals["time_s"]

    def lines(**names: str) -> list[Line]:
        """Columns of vitals.csv by their labels, then the references of those columns."""
        measured = [Line(label, time_s, vitals[name]) for name, label in names.items()]
        return measured + [
            Line(
                f"{label}, reference", series.time_s + series.window_s / 2, series.values, "dashed"
            )
            for name, label in names.items()
            if (series := reference.trends.get(name))
        ]

    def with_threshold(name: str) -> list[Line]:
        known = np.isfinite(vitals[name])
        threshold = np.where(known, vitals[f"{name}_threshold"], np.nan)
        return [*lines(**{name: name}), Line("threshold", time_s, threshold, "dashed")]

    each_beat = Line("each beat", beats["time_s"], 60 / beats["interval_s"], "dots")
    pressures = lines(sbp_mmhg="systolic", dbp_mmhg="diastolic")
    slopes = lines(peak_slope_per_s="peaks", trough_slope_per_s="troughs")
    by_source = [
        Line(name, source.rates["time_s"], source.rates["hr_bpm"])
        for name, source in history.sources.items()
    ]
    body_trends = [
        Panel(
            f"Trend at the {part}",
            "input units per s",
            lines(**{f"{part}_{end}_slope_per_s": f"{end}s" for end in ("peak", "trough")}),
        )
        for part in ("chest", "abdomen")
    ]
    return [
        Panel("Signal quality", "", lines(quality="quality"), _SHARE),
        Panel(
            "Pulse and noise", "learned pulse = 1", lines(pulse_level="pulse", noise_level="noise")
        ),
        Panel("Heart rate", "bpm", [*lines(hr_bpm="rate"), each_beat], None, "No pulse was found."),
        Panel("Heart rate by source", "bpm", by_source if len(by_source) > 1 else []),
        Panel("Pulse arrival time", "s", lines(arrival_time_s="from the R peak")),
        Panel("Variability, RMSSD", "ms", lines(rmssd_ms="RMSSD"), None, "Too few clean beats."),
        Panel("Variability, LF/HF", "", lines(lf_hf="LF/HF")),
        Panel("Breathing rate", "per min", lines(breaths_per_min="rate"), None, "Not measured."),
        Panel(
            "Estimated blood pressure", "mmHg", pressures, None, "Needs a steady signal and --cuff."
        ),
        Panel("Trend of the pulse wave", "input units per s", slopes),
        *body_trends,
        Panel(
            "Trend of the heart rate",
            "bpm per s",
            lines(hr_slope_bpm_per_s="slope"),
            absent="Needs three minutes of good signal.",
        ),
        Panel("Trend of the wave's frequency", "Hz per s", lines(frequency_slope_hz_per_s="slope")),
        Panel(
            "Risk of hypotension",
            "probability",
            with_threshold("risk"),
            _SHARE,
            "The model had too little history.",
        ),
        Panel("Drowsiness", "index", with_threshold("drowsiness"), _SHARE),
        Panel("Unusual for this driver", "threshold = 1", lines(knn_ratio="kNN", lof_ratio="LOF")),
    ]


def alert_spans(alerts: Sequence[Alert], end_s: float) -> list[Span]:
    changes = [Alert(0.0, Level.UNAVAILABLE), *alerts, Alert(end_s, Level.UNAVAILABLE)]
    return [
        Span("Alert", alert.time_s, following.time_s, words(alert.level), _reason(alert))
        for alert, following in pairwise(changes)
    ]


def response_spans(responses: Sequence[tuple[float, Response]], end_s: float) -> list[Span]:
    return change_spans(recorded_changes(responses), end_s)


def history_spans(history: History, end_s: float) -> list[Span]:
    """The alert, a known condition and each pulse source."""
    known = [(k.time_s, "known" if k.cause else "", words(k.cause)) for k in history.known]
    spans = alert_spans(history.alerts, end_s) + strip("Known", known, end_s)
    for name, source in history.sources.items():
        marks = [
            (time_s, _SOURCE_TONES.get(state, "unavailable"), f"{name}: {words(state)}")
            for time_s, state in source.changes
        ]
        spans += strip(name, marks, end_s)
    return spans


def event_spans(events: TimedEvents) -> list[Span]:
    columns = (
        events.time_s.tolist(),
        np.add(events.time_s, events.duration_s).tolist(),
        events.kinds,
    )
    return [Span("Events", a, b, "event", kind) for a, b, kind in zip(*columns, strict=True)]


def add_alerts(page: Page, alerts: Sequence[Alert]) -> None:
    """List the cautions and dangers; the gravest, where there are too many."""
    page.heading("Alerts and responses")
    raised = [alert for alert in alerts if alert.level >= Level.CAUTION]
    if not raised:
        page.text("No caution and no danger. alerts.csv tells when the driver could not be judged.")
        return
    gravest = sorted(raised, key=lambda alert: -alert.level)[:_MAX_LISTED_ALERTS]
    shown = sorted(gravest, key=lambda alert: alert.time_s)
    rows = [
        [clock(a.time_s), words(a.level), words(a.cause), words(a.condition), a.evidence]
        for a in shown
    ]
    title = "Alerts" + f" ({len(shown)} of {len(raised)})" * (len(shown) < len(raised))
    header = ["time", "level", "cause", "condition", "evidence"]
    page.table(Table(title, header, rows), [alert.time_s for alert in shown])
    page.text("Click a row to zoom to it.")


def add_responses(page: Page, responses: Sequence[tuple[float, Response]]) -> None:
    add_changes(page, recorded_changes(responses))


def _reason(alert: Alert) -> str:
    return words(alert.level) + f": {words(alert.cause)}" * (alert.cause != Cause.NONE)
