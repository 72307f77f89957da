"""The virtual driver against analytic answers, and against the report that describes it."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.signal import welch

from driver_vitals.evaluation.tables import Table
from driver_vitals.signals import Floats
from driver_vitals.simulation.arteries import verification
from driver_vitals.simulation.arteries.anatomy import load_anatomy
from driver_vitals.simulation.circulation import AORTIC, RADIAL, SETTLING_S, Circulation, Cycle
from driver_vitals.simulation.driver import MODELS, make_load
from driver_vitals.simulation.heart import Heart
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, Physiology
from driver_vitals.simulation.scenario import load_scenario
from driver_vitals.simulation.sensitivity import Study, changed
from driver_vitals.simulation.timeline import Event
from driver_vitals.storage import atomic_write

HOUR_S, QUICK_S = 3600.0, 120.0
TACHOGRAM_HZ, SPECTRUM_S, BREATHING_BAND_HZ = 4.0, 64.0, 0.05
DISEASES = ("acute_heart_failure", "ventricular_tachycardia", "ventricular_fibrillation")
ONSET_S, SETTLED_S, END_S, PLOTTED_S = 5.0, 20.0, 40.0, 12.0

# From Kaneko and others (2019): table 2.5, and sections 2.6.1 and 2.8.3.
REPORT_INTERVALS_S = {
    "angles": (0.807, 0.950, 0.758, 0.756, 0.772, 0.780, 0.779, 0.775, 0.776, 0.785),
    "older": (0.811, 0.958, 0.746, 0.600, 0.526, 0.541, 0.547, 0.561, 0.586, 0.616),
}
REPORT_EFFECTS = {
    "k1": "longer interval",
    "k2": "none",
    "t0_s": "very small",
    "external_mmhg": "the wave shifts up",
    "density_g_cm3": "much higher pressure",
    "viscosity_poise": "little",
}


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    """Needs no recordings."""
    driver = Physiology()
    drives = {
        (name, model): _cycles(driver, model, 0, END_S, load_scenario(name, ONSET_S).events)
        for name in ("normal", *DISEASES)
        for model in MODELS
    }
    if out is not None:
        _plot_diseases(drives, out / "simulator_diseases.png")
    return [
        _verification(driver),
        _long_drive(driver, QUICK_S if quick else HOUR_S),
        _first_beats(driver),
        _effects(driver),
        _diseases(drives),
    ]


def breathing_rhythm(times_s: Floats, values: Floats) -> tuple[float, float]:
    """The strongest rhythm of a beat series, per minute, and the series' RMS size around it."""
    even = np.interp(np.arange(times_s[0], times_s[-1], 1 / TACHOGRAM_HZ), times_s, values)
    frequencies_hz, density = welch(even, TACHOGRAM_HZ, nperseg=round(SPECTRUM_S * TACHOGRAM_HZ))
    peak_hz = frequencies_hz[density.argmax()]
    near = np.abs(frequencies_hz - peak_hz) <= BREATHING_BAND_HZ
    return 60 * peak_hz, float(np.sqrt(density[near].sum() * frequencies_hz[1]))


def _cycles(
    driver: Physiology, model: str, start_s: float, end_s: float, events: Sequence[Event] = ()
) -> list[Cycle]:
    return list(Circulation(driver, make_load(model, driver)[0], events).cycles(start_s, end_s))


def _verification(driver: Physiology) -> Table:
    anatomy, vessels = load_anatomy(driver.anatomy), driver.vessels
    speed, _ = verification.tube_wave(1.0)
    rows = [("wave speed in a tube, cm/s", f"{speed.solver:.1f}", f"{speed.exact:.1f}")]
    for ratio in (0.25, 1.0, 4.0):
        _, echo = verification.tube_wave(ratio)
        label = f"reflection from a load of {ratio:g} times its impedance"
        rows.append((label, f"{echo.solver:.3f}", f"{echo.exact:.3f}"))
    radii_cm = {x.outlet_radius_cm for x in anatomy.arteries if not anatomy.daughters(x)}
    errors = [100 * verification.outlet_error(radius_cm, vessels) for radius_cm in radii_cm]
    mass_percent = 100 * abs(verification.mass_error(anatomy, vessels))
    order = verification.convergence_order(anatomy, vessels)
    rows += [
        ("mass error over a beat, 55 arteries, %", f"{mass_percent:.4f}", "0"),
        ("order of convergence, 55 arteries", f"{order:.2f}", "2"),
        ("outlet impedance error, 0 to 10 Hz, median tree, %", f"{np.median(errors):.2f}", "0"),
        ("the same, worst tree, %", f"{max(errors):.2f}", "0"),
    ]
    return Table("Verification of the solver (simulated)", ("case", "solver", "exact"), rows)


def _long_drive(driver: Physiology, duration_s: float) -> Table:
    circulation = Circulation(driver, make_load("arterial", driver)[0])
    times_s, breaths_per_min, *series = np.transpose(
        [
            (x.time_s, x.breaths_per_min, x.systolic_mmhg, x.duration_s)
            for x in circulation.cycles(0, duration_s)
        ]
    )
    rows = []
    for values, label, report, digits in zip(
        series,
        ("radial systolic, mmHg", "beat interval, s"),
        ("125.5 ± 7.8", "1.045 ± 0.087"),
        (1, 3),
        strict=True,
    ):
        rhythm_per_min, size = breathing_rhythm(times_s, values)
        first, *_, last = (part.mean() for part in np.array_split(values, 6))
        figures = (values.mean(), values.std(), values.min(), values.max(), first, last, size)
        mean, spread, least, most, first, last, size = (f"{x:.{digits}f}" for x in figures)
        rhythm = f"{size} at {rhythm_per_min:.0f} a minute"
        rows.append(
            (label, report, f"{mean} ± {spread}", f"{least} to {most}", f"{first}, {last}", rhythm)
        )
    return Table(
        f"The default driver over {duration_s / 60:g} minutes, breathing "
        f"{breaths_per_min.mean():.0f} times a minute (simulated)",
        ("", "report, measured", "ours", "range", "first, last sixth", "strongest rhythm, RMS"),
        rows,
    )


def _first_beats(driver: Physiology) -> Table:
    rows, count = [], len(REPORT_INTERVALS_S["angles"])
    for loss, printed in REPORT_INTERVALS_S.items():
        cycles = _cycles(changed(driver, "vessels", junction_loss=loss), "arterial", -SETTLING_S, 0)
        rows.append((f"report, loss `{loss}`", *(f"{x:.2f}" for x in printed)))
        rows.append(
            (f"ours, loss `{loss}`", *(f"{x.duration_s:.2f}" for x in islice(cycles, count)))
        )
    heart = Heart(driver.heart, np.random.default_rng(0))
    alone_s = [len(heart.beat(0, heart.pressure_mmhg, 1.0)) / WAVE_RATE_HZ for _ in range(count)]
    rows.append(("ours, heart model with no load", *(f"{x:.2f}" for x in alone_s)))
    header = ("beat", *map(str, range(1, count + 1)))
    return Table("The first beat intervals in seconds, beside table 2.5 (simulated)", header, rows)


def _effects(driver: Physiology) -> Table:
    study, rows = Study(driver), []
    for name, printed in REPORT_EFFECTS.items():
        interval_s, *pressures = study.effect(name, 10).change
        rows.append(
            (f"`{name}`", printed, f"{1000 * interval_s:+.0f}", *(f"{x:+.2f}" for x in pressures))
        )
    header = ("raised by 10 %", "report", "interval, ms", "systolic, mmHg", "diastolic, mmHg")
    return Table("Sensitivity at the radial artery (simulated)", header, rows)


def _diseases(drives: dict[tuple[str, str], list[Cycle]]) -> Table:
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


def _plot_diseases(drives: dict[tuple[str, str], list[Cycle]], path: Path) -> None:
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
