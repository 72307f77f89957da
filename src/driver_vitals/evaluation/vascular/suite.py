"""The vascular stages on synthetic beats with known answers, and on real bedside records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, product
from math import nan
from pathlib import Path

import numpy as np

from driver_vitals.comparison.agreement import figure, known_median, percent, values
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.bedside import bedside_records
from driver_vitals.evaluation.vascular.synthetic import Wall, wall_record, windkessel_record
from driver_vitals.vascular.classifier import STATES, Classifier
from driver_vitals.vascular.comparison import MIN_BEATS, paired_test
from driver_vitals.vascular.events import FitStatus, Tone, VascularBeat
from driver_vitals.vascular.monitor import VascularMonitor, VascularSettings
from driver_vitals.vascular.training import simulate_states

SYNTHETIC_S = 120.0
WALLS = (Wall(40.0, 1.0, 0.03), Wall(40.0, 2.0, 0.02), Wall(20.0, 0.4, 0.03), Wall(80.0, 3.0, 0.1))
DELAYS_S = (0.0, 0.205, 0.9)
NOISES = (0.01, 0.03)
TAUS_S = (0.13, 0.25, 0.4, 0.8)
NOISES_MMHG = (0.5, 1.5)
RATES_HZ = (125.0, 1000.0)
LENGTHS = (1.0, 0.9, 0.8)
LONG_FALL_S = 0.5  # the paper's subjects had falls of 0.54 to 1.0 s
SHUFFLE_S = 60.0
TEST_BEATS_PER_STATE, TEST_SEED = 1000, 1  # the shipped model's seed is 0
_ERRORS = "error of the median beat (and of a single beat)"
_DEFAULT = VascularSettings()
_VARIANTS = {
    "the paper's filters, no delay": replace(
        _DEFAULT, filters="paper", min_delay_s=0, max_delay_s=0
    ),
    "the paper's filters, delay within 0.5 s": replace(_DEFAULT, filters="paper", max_delay_s=0.5),
    "matched filters, delay within 0.5 s": replace(_DEFAULT, max_delay_s=0.5),
}
_CHANCE = f"chance: the default, with the plethysmogram of {SHUFFLE_S:g} s earlier"

Beats = Sequence[VascularBeat]


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    records = bedside_records(data, quick)
    measured = _measure_all(records, _DEFAULT)
    variants = {name: _measure_all(records, settings) for name, settings in _VARIANTS.items()}
    shuffled = {name: _with_wrong_pleth(block) for name, block in records.items()}
    shortened = [_measure_all(records, replace(_DEFAULT, analysed_length=x)) for x in LENGTHS[1:]]
    return [
        _known_impedances(WALLS[:1] if quick else WALLS),
        _known_time_constants(),
        _fits({**variants, "the default": measured, _CHANCE: _measure_all(shuffled, _DEFAULT)}),
        _records(measured),
        _lengths([measured, *shortened]),
        _states(measured),
    ]


def _measure_all(
    records: Mapping[str, SignalBlock], settings: VascularSettings
) -> dict[str, Beats]:
    return {name: VascularMonitor(settings).process(block) for name, block in records.items()}


def _with_wrong_pleth(block: SignalBlock) -> SignalBlock:
    """Any two pulse waves look alike, so even unrelated beats fit to some degree."""
    samples, column = block.samples.copy(), block.channels.index("pleth")
    samples[:, column] = np.roll(samples[:, column], round(SHUFFLE_S * block.rate_hz))
    return replace(block, samples=samples)


def _errors(beats: Beats, name: str, true: float) -> tuple[float, float]:
    """The relative error of the median beat, and the median error of a single beat."""
    errors = values(beats, name) / true - 1
    return abs(known_median(errors)), known_median(np.abs(errors))


def _both(errors: Sequence[float]) -> str:
    return f"{percent(errors[0])} ({percent(errors[1])})"


def _known_impedances(walls: Sequence[Wall]) -> Table:
    names, rows = ("stiffness", "viscosity", "inertia"), []
    for noise, delay_s in product(NOISES, DELAYS_S):
        errors = []
        for seed, wall in enumerate(walls):
            record = wall_record(
                replace(wall, delay_s=delay_s), SYNTHETIC_S, noise=noise, seed=seed
            )
            beats = VascularMonitor().process(record)
            errors.append([_errors(beats, name, getattr(wall, name)) for name in names])
        rows.append([percent(noise), f"{delay_s:g}", *map(_both, np.max(errors, axis=0))])
    title = f"Known impedances (synthetic), worst of {len(walls)} walls: {_ERRORS}"
    return Table(title, ["noise", "delay, s", *names], rows)


def _known_time_constants() -> Table:
    rows = []
    for noise_mmhg, rate_hz in product(NOISES_MMHG, RATES_HZ):
        cells = []
        for seed, tau_s in enumerate(TAUS_S):
            record = windkessel_record(tau_s, SYNTHETIC_S, rate_hz, noise_mmhg, seed)
            cells.append(_both(_errors(VascularMonitor().process(record), "tau_s", tau_s)))
        rows.append([f"{noise_mmhg:g}", f"{rate_hz:g}", *cells])
    title = f"Known time constants (synthetic): {_ERRORS}"
    return Table(title, ["noise, mmHg", "rate, Hz", *(f"τ = {x:g} s" for x in TAUS_S)], rows)


def _fits(variants: Mapping[str, Mapping[str, Beats]]) -> Table:
    rows = []
    for name, records in variants.items():
        medians = np.array([known_median(values(beats, "r2")) for beats in records.values()])
        beats = [beat for record in records.values() for beat in record]
        r2 = values(beats, "r2")
        passed = np.sum(r2 >= _DEFAULT.min_r2)
        rows.append(
            [
                name,
                f"{known_median(medians):.3f} ({np.isfinite(medians).sum()} records)",
                f"{np.median(np.nan_to_num(medians)):.3f}",
                percent(passed / np.isfinite(r2).sum()),
                percent(passed / np.isfinite(values(beats, "interval_s")).sum()),
            ]
        )
    header = [
        "method",
        "median R², records with a fit",
        "median R², the others as 0",
        "fitted beats past the gate",
        "beats with sound pressure past the gate",
    ]
    return Table("Impedance fits on the bedside records (real)", header, rows)


def _records(records: Mapping[str, Beats]) -> Table:
    rows = []
    for name, beats in records.items():
        counts = Counter(beat.status for beat in beats)
        r2, delay_s, tau_s = (known_median(values(beats, x)) for x in ("r2", "delay_s", "tau_s"))
        passed = sum(beat.r2 >= _DEFAULT.min_r2 for beat in beats)
        figures = figure(r2, 2), figure(delay_s, 2), figure(1000 * tau_s, 0)
        rows.append([name, *(str(counts[status]) for status in FitStatus), str(passed), *figures])
    statuses = [status.name.lower() for status in FitStatus]
    header = ["record", *statuses, "past the gate", "R²", "delay, s", "τ, ms"]
    return Table("Each bedside record (real): rows by status, and medians", header, rows)


def _lengths(runs: Sequence[Mapping[str, Beats]]) -> Table:
    """Over the beats that have a time constant at every length, so that only the length differs."""
    every, long = [], []
    for name, whole in runs[0].items():
        taus_s = np.array([values(run[name], "tau_s") for run in runs])
        taus_s = taus_s[:, np.isfinite(taus_s).all(axis=0)]
        if taus_s.shape[1] >= MIN_BEATS:
            every.append(1000 * np.median(taus_s, axis=1))
            if known_median(values(whole, "fall_s")) >= LONG_FALL_S:
                long.append(every[-1])
    rows = _length_rows("all", every) + _length_rows(f"falls from {LONG_FALL_S:g} s", long)
    header = ["records", "length", "median τ, ms", "median change", "τ falls in", "paired P"]
    return Table("The analysed length (real): each row against the one above", header, rows)


def _length_rows(group: str, medians_ms: Sequence[Floats]) -> list[list[str]]:
    if not medians_ms:
        return []
    by_length = np.transpose(medians_ms)
    rows = [[group, f"{LENGTHS[0]:.1f}", figure(np.median(by_length[0]), 0), "", "", ""]]
    for length, (longer, shorter) in zip(LENGTHS[1:], pairwise(by_length), strict=True):
        # Time constants span a factor of ten between these patients.
        _, p = paired_test(np.log(shorter), np.log(longer))
        change, falls = np.median(shorter / longer - 1), np.sum(shorter < longer)
        cells = figure(np.median(shorter), 0), percent(change), f"{falls} of {len(shorter)}"
        rows.append([group, f"{length:.1f}", *cells, f"{p:.2g}"])
    return rows


def _states(records: Mapping[str, Beats]) -> Table:
    ratios, labels = simulate_states(TEST_BEATS_PER_STATE, TEST_SEED)
    classifier = Classifier()
    answers = np.argmax([list(classifier.posteriors(row).values()) for row in ratios], axis=1)
    # The rule that the simulation's ranges suggest, which a model has to beat.
    stiffness, pulse = ratios[:, 0], ratios[:, 3]
    ruled = np.select([pulse < 0.57, stiffness > 1.55, stiffness < 0.65], [0, 2, 3], 1)
    tones = Counter(b.tone for beats in records.values() for b in beats if b.tone and not b.held)
    rows = [
        [
            state,
            *(percent(np.mean(found[labels == index] == index)) for found in (answers, ruled)),
            percent(tones[Tone[state.upper()]] / tones.total() if tones else nan),
        ]
        for index, state in enumerate(STATES)
    ]
    header = [
        "state",
        "recall of the LLGMN (simulated)",
        "recall of three thresholds (simulated)",
        "share of the answers (real, unlabelled)",
    ]
    return Table("The four states", header, rows)
