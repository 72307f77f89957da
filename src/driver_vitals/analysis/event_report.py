"""Shows the event-locked analysis, and writes its trials."""

from collections.abc import Sequence
from math import nan
from pathlib import Path

import numpy as np

from driver_vitals.analysis.event_locked import (
    MEASURES,
    Components,
    Trial,
    compare,
    correlate,
    groups_of,
    principal_components,
    ratings_of,
)
from driver_vitals.analysis.report import Page, Plot, Points
from driver_vitals.comparison.agreement import figure
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.text.tables import write_csv

_PHASES = ("before", "during")
_SMALLEST_P = 0.001


def write_trials(path: Path, trials: Sequence[Trial]) -> None:
    measures = [f"{to_key(measure)}_{phase}" for phase in _PHASES for measure in MEASURES]
    rows = ((t.time_s, t.kind, *t.before, *t.during, *t.ratings.values()) for t in trials)
    write_csv(path, ["time_s", "kind", *measures, *trials[0].ratings], rows, digits=4)


def write_pooled_page(path: Path, drives: Sequence[Sequence[Trial]]) -> None:
    """The analysis over the events of many drives, as the report pools its subjects."""
    page = Page(f"Events of {len(drives)} drives", "The tests treat the events as independent.")
    add_event_analysis(page, [trial for trials in drives for trial in trials])
    page.write(path)


def add_event_analysis(page: Page, trials: Sequence[Trial]) -> None:
    measured = sum(bool(np.isfinite(t.before[0] + t.during[0])) for t in trials)
    page.heading("Responses to events")
    page.text(
        f"{measured} of {len(trials)} events have a heart rate both before (9 s to 3 s ahead) and "
        "during them. Heart rate and the breathing wave are in standard deviations of their drive. "
        "Bars are means over events, with one standard deviation."
    )
    page.plots([plot for i in range(len(MEASURES)) if (plot := _bars(trials, i))])
    rows = [
        [c.measure, c.groups, str(c.count), figure(c.difference, 2), _p_text(c.corrected_p)]
        for i in range(len(MEASURES))
        for c in compare(trials, i)
    ]
    if rows:
        header = ["measure", "comparison", "events", "difference", "corrected p"]
        page.table(Table("t-tests, Bonferroni-corrected within each measure", header, rows))
    else:
        page.text("A comparison needs at least three measured events.")
    if scores := ratings_of(trials):
        if components := principal_components(scores):
            page.table(_loadings(components))
            scores |= {f"PC{i + 1}": score for i, score in enumerate(components.scores.T)}
        page.table(_correlations(trials, scores))


def _bars(trials: Sequence[Trial], measure: int) -> Plot | None:
    groups = {kind: pairs for kind, pairs in groups_of(trials, measure).items() if len(pairs)}
    series = [
        Points(
            phase,
            [f"{kind} ({len(pairs)})" for kind, pairs in groups.items()],
            [pairs[:, i].mean() for pairs in groups.values()],
            "bars",
            [pairs[:, i].std(ddof=1) if len(pairs) > 1 else nan for pairs in groups.values()],
        )
        for i, phase in enumerate(_PHASES)
    ]
    title = MEASURES[measure][0].upper() + MEASURES[measure][1:]
    return Plot(title, "", "standard deviations", series) if groups else None


def _loadings(components: Components) -> Table:
    rows = [
        [name, *(figure(loading, 2) for loading in loadings)]
        for name, loadings in zip(components.names, components.loadings.T, strict=True)
    ]
    shares = ["cumulative share, %", *(figure(100 * s) for s in components.cumulative_share)]
    header = ["rating", *(f"PC{i + 1}" for i in range(len(components.loadings)))]
    return Table("Principal components of the ratings", header, [*rows, shares])


def _correlations(trials: Sequence[Trial], scores: dict[str, Floats]) -> Table:
    rows = [
        [name, *(f"{figure(r, 2)} ({_p_text(p)})" if np.isfinite(r) else "-" for r, p in results)]
        for name, results in correlate(trials, scores).items()
    ]
    title = "Correlation with the values during events: r (p, Bonferroni-corrected over the table)"
    return Table(title, ["rating", *MEASURES], rows)


def _p_text(p: float) -> str:
    return f"< {_SMALLEST_P}" if p < _SMALLEST_P else figure(p, 3)
