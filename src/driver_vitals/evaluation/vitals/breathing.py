"""The breathing rate against the bed records' published rates, and over its whole range."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.biosignals.measures.breathing_rate import WINDOW_S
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
from driver_vitals.evaluation.rendering import road
from driver_vitals.simulation.seat import Ride, render_seat

PUBLISHED_WINDOW_S = 30.0
REPORT_BAND_HZ = (0.1, 0.3)
USUAL_PER_MIN = 15.0
RATES_PER_MIN = (6, 8, 12, 20, 30, 40)
SIMULATED_S, SIMULATED_RATE_HZ, SIMULATED_SNR_DB, SIMULATED_INTERVAL_S = 120.0, 250.0, 0.0, 0.85
OURS = "ours, at each window's end"


@dataclass(frozen=True)
class _Record:
    name: str
    published: Floats
    methods: dict[str, Floats]  # a rate for each published one, or NaN


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    labels = sorted((data / "vibration").glob("*.breathing.csv"))
    if not labels:
        raise InputError(f"{data / 'vibration'}: no *.breathing.csv files; see --data")
    records = [_measure(path) for path in labels[: 1 if quick else None]]
    pooled = {
        method: Agreement.pooled([Agreement.of(x.methods[method], x.published) for x in records])
        for method in records[0].methods
    }
    if out is not None:
        plot_agreements({"Breathing rate, per min": pooled[OURS]}, out / "breathing.png")
    rates = RATES_PER_MIN[:: len(RATES_PER_MIN) - 1 if quick else 1]
    return [_by_window(records, pooled), _by_record(records), _range(rates)]


def _rates(block: SignalBlock) -> tuple[Floats, Floats]:
    ticks = [event for event in Extractor().process(block) if isinstance(event, Vitals)]
    return values(ticks, "time_s"), values(ticks, "breathing_rate_per_min")


def _measure(labels: Path) -> _Record:
    name = labels.name.removesuffix(".breathing.csv")
    samples, rate_hz = road.load_signal(labels.with_name(f"{name}.csv"))
    rows = np.loadtxt(labels, delimiter=",", skiprows=1, ndmin=2)
    starts_s, published = rows[rows[:, 1] > 0].T
    time_s, rates = _rates(SignalBlock(("lumbar",), rate_hz, 0, samples[:, None]))
    windows = [rates[(time_s > at) & (time_s <= at + PUBLISHED_WINDOW_S)] for at in starts_s]
    methods = {
        OURS: np.array([window[-1] for window in windows]),
        "ours, mean over each window": np.array([_known_mean(window) for window in windows]),
        "the report's filters, offline": _kaneko_rates(samples, rate_hz, starts_s),
        f"always {USUAL_PER_MIN:g}": np.full(len(published), USUAL_PER_MIN),
    }
    return _Record(name, published, methods)


def _known_mean(numbers: Floats) -> float:
    known = numbers[np.isfinite(numbers)]
    return float(known.mean()) if len(known) else np.nan


def _kaneko_rates(samples: Floats, rate_hz: float, starts_s: Floats) -> Floats:
    """Section 3.2.2.2 of the report, with every trough counted."""
    sections = signal.butter(2, REPORT_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    troughs_s = signal.find_peaks(signal.sosfiltfilt(sections, samples**3))[0] / rate_hz
    inside = (
        troughs_s[(troughs_s > at) & (troughs_s <= at + PUBLISHED_WINDOW_S)] for at in starts_s
    )
    return np.array([60 / _known_mean(np.diff(times_s)) for times_s in inside])


def _by_window(records: list[_Record], pooled: dict[str, Agreement]) -> Table:
    rows = [
        [method, *agreement.cells(2), figure(np.median(np.abs(agreement.differences)), 2)]
        for method, agreement in pooled.items()
    ]
    count = sum(len(record.published) for record in records)
    title = f"Breaths a minute on the bed records (real), against {count} published 30 s windows"
    return Table(title, ["method", *HEADER, "median absolute error"], rows)


def _by_record(records: list[_Record]) -> Table:
    rows, errors = [], []
    for record in records:
        published, ours = record.published.mean(), _known_mean(record.methods[OURS])
        errors.append(abs(ours - published))
        rows.append([record.name, figure(published), figure(ours), figure(errors[-1], 2)])
    rows.append(["mean", "", "", figure(np.mean(errors), 2)])
    header = ["record", "published", "ours", "absolute difference"]
    return Table("Breaths a minute (real): the mean of each record", header, rows)


def _range(rates_per_min: tuple[int, ...]) -> Table:
    beats_s, rows = np.arange(0.0, SIMULATED_S, SIMULATED_INTERVAL_S), []
    for seed, true in enumerate(rates_per_min):
        block = render_seat(
            beats_s,
            duration_s=SIMULATED_S,
            rate_hz=SIMULATED_RATE_HZ,
            seed=seed,
            ride=Ride(snr_db=SIMULATED_SNR_DB),
            breaths_per_min=true,
        )
        time_s, rates = _rates(block)
        errors = np.abs(rates[time_s > WINDOW_S] - true)
        rows.append(
            [str(true), percent(np.isfinite(errors).mean()), figure(_known_mean(errors), 2)]
        )
    title = f"Steady breathing (simulated), three channels on a road at {SIMULATED_SNR_DB:g} dB"
    return Table(title, ["breaths a minute", "time with a rate", "mean absolute error"], rows)
