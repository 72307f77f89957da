"""The three simulated diseases: their pressure waves, and their kNN and LOF scores."""

from pathlib import Path

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import atomic_write
from driver_vitals.risk.scores.neighbours import Neighbours, smooth
from driver_vitals.simulation.circulation import AORTIC, RADIAL, Cycle
from driver_vitals.simulation.driver import MODELS, make_circulation
from driver_vitals.simulation.parameters import (
    REFERENCE_INTERVAL_S,
    REFERENCE_SYSTOLIC_MMHG,
    WAVE_RATE_HZ,
    Physiology,
)
from driver_vitals.simulation.scenario import load_scenario

Drives = dict[tuple[str, str], list[Cycle]]  # by scenario and model

DISEASES = ("acute_heart_failure", "ventricular_tachycardia", "ventricular_fibrillation")
ONSET_S, SETTLED_S, END_S, PLOTTED_S = 6.0, 21.0, 41.0, 12.0
SCORED_BEATS = 5  # on either side of the onset, as in the report
BASELINE_POINTS = 1000
REPORT_SPREADS = (7.8, 0.087)  # table 2.7: systolic pressure and beat interval


def disease_tables(driver: Physiology, healthy: Floats, out: Path | None) -> list[Table]:
    """`healthy` has a row of systolic pressure and interval for each beat of a healthy drive."""
    drives = {
        (name, model): list(
            make_circulation(driver, model, load_scenario(name, ONSET_S).events).cycles(0, END_S)
        )
        for name in ("normal", *DISEASES)
        for model in MODELS
    }
    if out is not None:
        _plot(drives, out / "simulator_diseases.png")
    centre = (REFERENCE_SYSTOLIC_MMHG, REFERENCE_INTERVAL_S)
    drawn = np.random.default_rng(0).normal(centre, REPORT_SPREADS, (BASELINE_POINTS, 2))
    own = smooth(healthy)[:: len(healthy) // BASELINE_POINTS + 1]
    baselines = {"the healthy drive": Neighbours(own), "drawn from table 2.7": Neighbours(drawn)}
    return [_pressures(drives), _scores(drives, baselines)]


def _scores(drives: Drives, baselines: dict[str, Neighbours]) -> Table:
    beats = {"healthy": [x for x in drives["normal", MODELS[0]] if x.time_s < ONSET_S]}
    beats |= {x: [y for y in drives[x, MODELS[0]] if y.time_s >= ONSET_S] for x in DISEASES}
    rows = []
    for label, baseline in baselines.items():
        thresholds = (baseline.knn_threshold, baseline.lof_threshold)
        for method, column in (("kNN", 0), ("LOF", 1)):
            ranges = []
            for cycles in beats.values():
                # With no pulse, the report takes a cycle's highest pressure as systolic.
                scores = [
                    baseline.scores(x.waves[:, RADIAL].max(), x.duration_s)[column]
                    for x in cycles[:SCORED_BEATS]
                ]
                digits = 2 if max(scores) < 10 else 0
                ranges.append(f"{min(scores):.{digits}f} to {max(scores):.{digits}f}")
            rows.append((label, method, f"{thresholds[column]:.2f}", *ranges))
    header = ("baseline", "score", "threshold", *(name.replace("_", " ") for name in beats))
    title = f"Scores of {SCORED_BEATS} healthy beats and of each disease's first {SCORED_BEATS}"
    return Table(f"{title} (simulated)", header, rows)


def _pressures(drives: Drives) -> Table:
    rows = []
    for (name, model), cycles in drives.items():
        settled = [cycle for cycle in cycles if cycle.time_s > SETTLED_S]
        interval_s, volume_ml, dbp, sbp, foot, peak = np.mean(
            [
                (x.duration_s, x.ejection.volume_ml, *x.upstroke(RADIAL), *x.upstroke(AORTIC))
                for x in settled
            ],
            axis=0,
        )
        pressures = (f"{sbp:.0f}/{dbp:.0f}", f"{peak:.0f}/{foot:.0f}")
        rows.append((name, model, f"{interval_s:.2f}", f"{volume_ml:.0f}", *pressures))
    header = ("scenario", "model", "cycle, s", "stroke, ml", "radial, mmHg", "aortic root, mmHg")
    span = f"{SETTLED_S - ONSET_S:g} to {END_S - ONSET_S:g} s after the onset"
    return Table(f"The three diseases, {span} (simulated)", header, rows)


def _plot(drives: Drives, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.5), layout="constrained")
    panels = figure.subplots(len(DISEASES), sharex=True, sharey=True)
    for axes, name in zip(panels, DISEASES, strict=True):
        for model, style in zip(MODELS, ("-", ":"), strict=True):
            cycles = drives[name, model]
            wave = np.concatenate([cycle.waves[:, RADIAL] for cycle in cycles])
            times_s = cycles[0].time_s + np.arange(len(wave)) / WAVE_RATE_HZ
            axes.plot(times_s, wave, style, linewidth=1, label=f"{model} model")
        axes.axvline(ONSET_S, color="grey", linewidth=0.8)
        axes.set(title=name.replace("_", " "), ylabel="radial, mmHg", xlim=(1, PLOTTED_S))
    panels[-1].set_xlabel("time, s (simulated; the line marks the onset)")
    panels[-1].legend(loc="upper right")
    with atomic_write(path, "wb") as file:
        figure.savefig(file, format="png", dpi=90)
