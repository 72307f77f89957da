"""The pressure estimate on seat signals rendered from real arterial pressure.

This tests the processing. Pressure from a real seat is unvalidated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.comparison.agreement import (
    HEADER,
    Agreement,
    figure,
    percent,
    plot_agreements,
    values,
)
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.bedside import bedside_records
from driver_vitals.evaluation.rendering import pressure as rendering
from driver_vitals.evaluation.rendering.pressure import CUFF_S, Patient
from driver_vitals.pressure.estimator import PressureEstimator
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureWave
from driver_vitals.pressure.model import MEAN_FRACTION

CONDITIONS = {
    "simulator, lumbar alone, 20 dB": (rendering.by_simulator, 1, 20.0),
    "simulator, three channels, 0 dB": (rendering.by_simulator, 3, 0.0),
    "envelope, one channel, 20 dB": (rendering.by_envelope, 1, 20.0),
    "slope, one channel, 10 dB": (rendering.by_slope, 1, 10.0),
}
PAIRING_S = (-0.15, 0.35)  # where a found beat may lie, from the pressure's upstroke
WAVE_LAGS_S = np.arange(0.0, 0.31, 0.02)  # of the causal wave; one is chosen for each record
QUANTITIES = ("systolic", "diastolic", "wave")


@dataclass(frozen=True)
class Score:
    """One record after its cuff reading. Both sides are scored where the estimate is valid."""

    beats: int
    estimated: dict[str, Agreement]
    held: dict[str, Agreement]
    within_uncertainty: int  # systolic values


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    patients, refused = [], []
    for name, record in bedside_records(data, quick).items():
        try:
            patients.append(Patient.of(record))
        except InputError as error:
            refused.append((name, str(error)))
    scores = {
        name: [
            score(patient, rendering.seat_signal(data, patient, *how, seed))
            for seed, patient in enumerate(patients)
        ]
        for name, how in list(CONDITIONS.items())[: 1 if quick else None]
    }
    if out is not None:
        systolic = {f"Systolic, mmHg\n{name}": _pooled(runs) for name, runs in scores.items()}
        plot_agreements(systolic, out / "pressure.png")
    left_out = Table("Records that give no cuff reading", ("record", "cause"), refused)
    return [_errors(scores, len(patients)), _limits(scores), left_out]


def score(patient: Patient, block: SignalBlock) -> Score:
    estimator = PressureEstimator()
    estimator.calibrate(CuffReading(0.0, *patient.cuff_mmhg))
    ticks = [event for event in Extractor().process(block) if isinstance(event, Vitals)]
    events = [event for tick in ticks for event in estimator.process(tick) if tick.time_s > CUFF_S]
    valid = [event for event in events if isinstance(event, BloodPressure) and event.valid]
    true, found = _paired(patient.upstrokes_s, values(valid, "time_s"))
    systolic, diastolic, uncertainty = (
        values(valid, f"{name}_mmhg")[found] for name in ("systolic", "diastolic", "uncertainty")
    )
    estimated = {
        "systolic": Agreement(systolic, patient.systolic_mmhg[true]),
        "diastolic": Agreement(diastolic, patient.diastolic_mmhg[true]),
        "wave": _wave(patient, [event for event in events if isinstance(event, PressureWave)]),
    }
    high, low = patient.cuff_mmhg
    levels = zip(QUANTITIES, (high, low, low + MEAN_FRACTION * (high - low)), strict=True)
    held = {
        name: Agreement(np.full(estimated[name].count, level), estimated[name].reference)
        for name, level in levels
    }
    within = np.abs(estimated["systolic"].differences) <= uncertainty
    return Score(int(np.sum(patient.upstrokes_s > CUFF_S)), estimated, held, int(within.sum()))


def _paired(upstrokes_s: Floats, found_s: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Indexes of the true beats after the cuff that were found, and of their partners."""
    nearest = np.searchsorted((found_s[1:] + found_s[:-1]) / 2, upstrokes_s + np.mean(PAIRING_S))
    lags_s = np.append(found_s, np.nan)[nearest] - upstrokes_s
    paired = (upstrokes_s > CUFF_S) & (PAIRING_S[0] < lags_s) & (lags_s < PAIRING_S[1])
    return np.flatnonzero(paired), nearest[paired]


def _wave(patient: Patient, waves: Sequence[PressureWave]) -> Agreement:
    time_s = np.hstack(
        [[], *(w.time_s + np.arange(len(w.pressure_mmhg)) / w.rate_hz for w in waves)]
    )
    pressure = np.hstack([[], *(wave.pressure_mmhg for wave in waves)])
    shifted = (
        Agreement.of(pressure, np.interp(time_s - lag_s, patient.time_s, patient.pressure_mmhg))
        for lag_s in WAVE_LAGS_S
    )
    return min(shifted, key=lambda agreement: agreement.mean_absolute_error)


def _pooled(scores: Sequence[Score]) -> Agreement:
    return Agreement.pooled([one.estimated["systolic"] for one in scores])


def _errors(scores: dict[str, list[Score]], records: int) -> Table:
    rows = []
    for condition, runs in scores.items():
        cells = []
        for name in QUANTITIES:
            errors = [
                [side[name].mean_absolute_error for side in (x.estimated, x.held)] for x in runs
            ]
            ours, held = map(figure, np.nanmean(errors, axis=0))
            cells.append(f"{ours} ({held})")
        scored = sum(one.estimated["systolic"].count > 0 for one in runs)
        valid = _pooled(runs).count / sum(one.beats for one in runs)
        rows.append([condition, str(scored), percent(valid), *cells])
    title = (
        f"Pressure (rendered from {records} real records): mean absolute error in mmHg, "
        "and in brackets that of holding the cuff reading"
    )
    header = ["rendering", "records with a valid estimate", "beats with one", *QUANTITIES]
    return Table(title, header, rows)


def _limits(scores: dict[str, list[Score]]) -> Table:
    rows = []
    for condition, runs in scores.items():
        pooled = _pooled(runs)
        within = sum(one.within_uncertainty for one in runs) / max(pooled.count, 1)
        rows.append([condition, *pooled.cells(), percent(within)])
    header = ["rendering", *HEADER, "within the stated uncertainty"]
    return Table("Systolic pressure (rendered from real), all beats pooled, mmHg", header, rows)
