"""The page of one drive."""

from collections.abc import Mapping, Sequence
from enum import Enum
from itertools import pairwise
from typing import Any

import numpy as np

from driver_vitals.analysis.outputs import History
from driver_vitals.analysis.reference import Reference
from driver_vitals.analysis.report import Line, Page, Panel, Span, clock
from driver_vitals.analysis.traces import Waves
from driver_vitals.biosignals.events import TICK_S
from driver_vitals.comparison.agreement import figure
from driver_vitals.comparison.tables import Table
from driver_vitals.recordings.timed_events import TimedEvents
from driver_vitals.response.events import Response, State
from driver_vitals.risk.events import Alert, Cause, Level

_MAX_LISTED_ALERTS = 500
_SHARE = (-0.05, 1.05)
_STATE_TONES = {State.WARNING: "danger", State.DECELERATING: "stopping", State.HOLDING: "stopped"}


def start_page(name: str, summary: Mapping[str, Any], responder_recorded: bool) -> Page:
    """The title and the figures that are read first."""
    source = "Beats with no seat signal"
    if summary["channels"]:
        source = f"{', '.join(summary['channels'])} at {summary['rate_hz']:g} Hz"
    page = Page(name, f"{source}, from {summary['input']}")
    judged = 1 - summary["unavailable_s"] / summary["duration_s"] if summary["duration_s"] else 0
    dangers = summary["dangers"]
    page.facts(
        {
            "Duration": clock(summary["duration_s"]),
            "Driver could be judged": f"{judged:.0%} of the time",
            "Danger": f"{dangers}, first at {clock(summary['first_danger_s'])}" if dangers else "0",
            "Caution": str(summary["cautions"]),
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
        else "The responder is simulated, with its default settings and nobody to cancel."
    )
    return page


def wave_panels(waves: Waves) -> list[Panel]:
    channels = [
        Panel(f"Signal, {name}", "input units", [Line(name, wave.step_s, wave.values)])
        for name, wave in waves.channels.items()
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

    each_beat = Line("each beat", beats["time_s"], 60 / beats["interval_s"], "dots")
    threshold = Line("threshold", time_s, vitals["risk_threshold"], "dashed")
    pressures = lines(sbp_mmhg="systolic", dbp_mmhg="diastolic")
    slopes = lines(peak_slope_per_s="peaks", trough_slope_per_s="troughs")
    return [
        Panel("Signal quality", "", lines(quality="quality"), _SHARE),
        Panel(
            "Pulse and noise", "learned pulse = 1", lines(pulse_level="pulse", noise_level="noise")
        ),
        Panel("Heart rate", "bpm", [*lines(hr_bpm="rate"), each_beat], None, "No pulse was found."),
        Panel("Variability, RMSSD", "ms", lines(rmssd_ms="RMSSD"), None, "Too few clean beats."),
        Panel("Variability, LF/HF", "", lines(lf_hf="LF/HF")),
        Panel("Breathing rate", "per min", lines(breaths_per_min="rate"), None, "Not measured."),
        Panel(
            "Estimated blood pressure", "mmHg", pressures, None, "Needs a steady signal and --cuff."
        ),
        Panel("Trend of the pulse wave", "input units per s", slopes),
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
            [*lines(risk="risk"), threshold],
            _SHARE,
            "The model had too little history or no pressure.",
        ),
        Panel("Unusual for this driver", "threshold = 1", lines(knn_ratio="kNN", lof_ratio="LOF")),
    ]


def alert_spans(alerts: Sequence[Alert], end_s: float) -> list[Span]:
    changes = [Alert(0.0, Level.UNAVAILABLE), *alerts, Alert(end_s, Level.UNAVAILABLE)]
    return [
        Span("Alert", alert.time_s, following.time_s, _words(alert.level), _reason(alert))
        for alert, following in pairwise(changes)
    ]


def response_spans(responses: Sequence[tuple[float, Response]], end_s: float) -> list[Span]:
    ends_s = [time_s for time_s, _ in responses[1:]] + [end_s]
    return [
        Span("Responder", start_s, stop_s, _STATE_TONES.get(r.state, "idle"), _words(r.state))
        for (start_s, r), stop_s in zip(responses, ends_s, strict=False)
    ]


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
        [clock(a.time_s), _words(a.level), _words(a.cause), _words(a.condition), a.evidence]
        for a in shown
    ]
    title = "Alerts" + f" ({len(shown)} of {len(raised)})" * (len(shown) < len(raised))
    header = ["time", "level", "cause", "condition", "evidence"]
    page.table(Table(title, header, rows), [alert.time_s for alert in shown])
    page.text("Click a row to zoom to it.")


def add_responses(page: Page, responses: Sequence[tuple[float, Response]]) -> None:
    if changes := responses[1 : _MAX_LISTED_ALERTS + 1]:
        rows = [[clock(t), _words(r.state), r.cause, figure(r.speed_mps)] for t, r in changes]
        table = Table("Responder", ["time", "state", "cause", "speed, m/s"], rows)
        page.table(table, [time_s for time_s, _ in changes])


def _words(value: Enum) -> str:
    return value.name.lower().replace("_", " ")


def _reason(alert: Alert) -> str:
    return _words(alert.level) + f": {_words(alert.cause)}" * (alert.cause != Cause.NONE)
