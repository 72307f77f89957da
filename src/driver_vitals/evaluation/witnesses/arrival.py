"""Does the pulse arrival time tell the pressure better than the cuff reading, held?"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.biosignals.sources.fusion import Fusion
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.bedside import bedside_records
from driver_vitals.evaluation.rendering import pressure as rendering
from driver_vitals.evaluation.rendering.pressure import CUFF_S, Patient
from driver_vitals.evaluation.vitals.pressure import CONDITIONS, score
from driver_vitals.evaluation.witnesses.records import PARTS

SLOPES_MMHG_PER_MS = np.arange(-2.0, 0.01, 0.02)
LARGEST_CHANGE_MS = 40.0  # a larger one is a change of the beat's shape, or an artefact
FEWEST_BEATS = 30


class Changes(NamedTuple):
    """One record's beats after the cuff reading, relative to it."""

    held_out: bool
    arrival_ms: Floats
    systolic_mmhg: Floats
    seat_error_mmhg: float  # of the estimate from a rendered seat signal

    def error_mmhg(self, slope: float) -> float:
        return float(np.mean(np.abs(slope * self.arrival_ms - self.systolic_mmhg)))


def arrival_table(data: Path, quick: bool) -> Table:
    found = [
        changes
        for n, record in enumerate(bedside_records(data, quick).values())
        if (changes := _changes(data, record, n))
    ]
    tuning = [changes for changes in found if not changes.held_out]
    slope = min(SLOPES_MMHG_PER_MS, key=lambda x: sum(one.error_mmhg(x) for one in tuning))
    rows = []
    for held_out, part in PARTS.items():
        if own := [changes for changes in found if changes.held_out == held_out]:
            errors = [(x.error_mmhg(slope), x.error_mmhg(0.0), x.seat_error_mmhg) for x in own]
            rows.append((part, str(len(own)), *(f"{x:.1f}" for x in np.nanmean(errors, axis=0))))
    return Table(
        "Systolic pressure after one cuff reading: mean absolute error in mmHg",
        (
            "part",
            "records",
            f"from the arrival time at the PPG (real), {slope:.2f} mmHg per ms",
            "holding the cuff reading",
            "from the seat (rendered from real)",
        ),
        rows,
    )


def _changes(data: Path, record: SignalBlock, number: int) -> Changes | None:
    try:
        patient = Patient.of(record)
    except InputError:
        return None
    fusion, channels = Fusion(), ("ecg", "pleth")
    samples = record.samples[:, [record.channels.index(name) for name in channels]]
    fusion.add(SignalBlock(channels, record.rate_hz, 0, samples))
    ticks = [x for x in fusion.release(record.end_s) if isinstance(x, PulseSources)]
    times_s, arrivals_s = np.array([(x.time_s, x.arrival_time_s) for x in ticks]).T
    at_cuff_s = arrivals_s[(times_s <= CUFF_S) & np.isfinite(arrivals_s)]
    if not len(at_cuff_s):
        return None
    change_ms = 1000 * (np.interp(patient.upstrokes_s, times_s, arrivals_s) - np.median(at_cuff_s))
    kept = (patient.upstrokes_s > CUFF_S) & (np.abs(change_ms) < LARGEST_CHANGE_MS)
    if kept.sum() < FEWEST_BEATS:
        return None
    seat = rendering.seat_signal(data, patient, *next(iter(CONDITIONS.values())), number)
    return Changes(
        number % 3 == 2,
        change_ms[kept],
        patient.systolic_mmhg[kept] - patient.cuff_mmhg[0],
        score(patient, seat).estimated["systolic"].mean_absolute_error,
    )
