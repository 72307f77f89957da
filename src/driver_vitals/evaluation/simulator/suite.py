"""The virtual driver against analytic answers, and against the report that describes it."""

from pathlib import Path

import numpy as np
from scipy.signal import welch

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.simulator.diseases import disease_tables
from driver_vitals.simulation.arteries import verification
from driver_vitals.simulation.arteries.anatomy import load_anatomy
from driver_vitals.simulation.circulation import SETTLING_S
from driver_vitals.simulation.driver import make_circulation
from driver_vitals.simulation.heart import Heart
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, Physiology
from driver_vitals.simulation.sensitivity import Study, changed

HOUR_S, QUICK_S = 3600.0, 120.0
TACHOGRAM_HZ, SPECTRUM_S, BREATHING_BAND_HZ = 4.0, 64.0, 0.05
LOW_VAGAL_SATURATION = 0.037  # fitted to the last beats of table 2.5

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
    duration_s = QUICK_S if quick else HOUR_S
    beats = np.array(
        [
            (x.time_s, x.breaths_per_min, x.systolic_mmhg, x.duration_s)
            for x in make_circulation(driver).cycles(0, duration_s)
        ]
    )
    return [
        _verification(driver),
        _long_drive(beats, duration_s),
        _first_beats(driver),
        _effects(driver),
        *disease_tables(driver, beats[:, 2:], out),
    ]


def breathing_rhythm(times_s: Floats, values: Floats) -> tuple[float, float]:
    """The strongest rhythm of a beat series, per minute, and the series' RMS size around it."""
    even = np.interp(np.arange(times_s[0], times_s[-1], 1 / TACHOGRAM_HZ), times_s, values)
    frequencies_hz, density = welch(even, TACHOGRAM_HZ, nperseg=round(SPECTRUM_S * TACHOGRAM_HZ))
    peak_hz = frequencies_hz[density.argmax()]
    near = np.abs(frequencies_hz - peak_hz) <= BREATHING_BAND_HZ
    return 60 * peak_hz, float(np.sqrt(density[near].sum() * frequencies_hz[1]))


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
    beats = (verification.BEAT, verification.SQUEEZED_BEAT)
    mass_percent = max(100 * abs(verification.mass_error(anatomy, vessels, x)) for x in beats)
    for coarsest in (1, 2, 4):
        order = verification.convergence_order(anatomy, vessels, coarsest)
        label = f"order of convergence, 55 arteries, grids {coarsest} to {4 * coarsest} × as fine"
        rows.append((label, f"{order:.2f}", "2"))
    rows += [
        ("mass error over a beat, worse of healthy and tachycardic, %", f"{mass_percent:.3f}", "0"),
        ("outlet impedance error, 0 to 10 Hz, median tree, %", f"{np.median(errors):.2f}", "0"),
        ("the same, worst tree, %", f"{max(errors):.2f}", "0"),
    ]
    return Table("Verification of the solver (simulated)", ("case", "solver", "exact"), rows)


def _long_drive(beats: Floats, duration_s: float) -> Table:
    times_s, breaths_per_min, *series = beats.T
    rows = []
    for values, label, report, digits in zip(
        series,
        ("radial systolic, mmHg", "beat interval, s"),
        ("125.5 ± 7.8", "1.045 ± 0.087"),
        (1, 3),
        strict=True,
    ):
        rhythm_per_min, size = breathing_rhythm(times_s, values)
        early, *_, late = (part.mean() for part in np.array_split(values, 6))
        figures = (values.mean(), values.std(), values.min(), values.max(), early, late, size)
        mean, spread, least, most, first, last, rms = (f"{x:.{digits}f}" for x in figures)
        rhythm = f"{rms} at {rhythm_per_min:.0f} a minute"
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
    count = len(REPORT_INTERVALS_S["angles"])

    def ours(label: str, variant: Physiology) -> tuple[str, ...]:
        cycles = list(make_circulation(variant).cycles(-SETTLING_S, 0))[:count]
        pressure = f"{cycles[-1].systolic_mmhg:.1f}/{cycles[-1].diastolic_mmhg:.1f}"
        return (label, *(f"{x.duration_s:.2f}" for x in cycles), pressure)

    rows = []
    for loss, printed in REPORT_INTERVALS_S.items():
        rows.append((f"report, loss `{loss}`", *(f"{x:.2f}" for x in printed), ""))
        rows.append(ours(f"ours, loss `{loss}`", changed(driver, "vessels", junction_loss=loss)))
    refitted = changed(driver, "heart", v_p_hat=LOW_VAGAL_SATURATION)
    rows.append(ours(f"ours, `v_p_hat` {LOW_VAGAL_SATURATION}", refitted))
    heart = Heart(driver.heart, np.random.default_rng(0))
    alone_s = [len(heart.beat(0, heart.pressure_mmhg, 1.0)) / WAVE_RATE_HZ for _ in range(count)]
    rows.append(("ours, heart with no load", *(f"{x:.2f}" for x in alone_s), ""))
    header = ("beat", *map(str, range(1, count + 1)), "last radial, mmHg")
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
