"""Heart rate and its variability from vibration, against the same measures from ECG beats."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.beat_list import BeatListExtractor
from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.biosignals.measures.trend import STEP_S
from driver_vitals.biosignals.measures.variability import RENEWAL_S
from driver_vitals.comparison.agreement import (
    HEADER,
    Agreement,
    figure,
    percent,
    plot_agreements,
    values,
)
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.rendering import road
from driver_vitals.evaluation.rendering.rhythms import healthy_stretch, read_beats, records
from driver_vitals.evaluation.rendering.seat import REAL_SHAPES, Rendering, render

QUANTITIES: dict[str, Callable[[Vitals], float]] = {
    "heart rate, bpm": attrgetter("heart_rate_bpm"),
    "RMSSD, ms": attrgetter("variability.rmssd_ms"),
    "CVRR, %": lambda tick: 100 * tick.variability.cvrr,
    "pNN50, %": lambda tick: 100 * tick.variability.pnn50,
    "LFnu": attrgetter("variability.lf_nu"),
    "LF/HF": attrgetter("variability.lf_hf"),
}
ECG_RECORD = "chest_scg"  # the one with an ECG that is longer than a spectrum's window
RENDERED_FROM_S, RENDERED_S, RENDERED_PEOPLE, RENDERED_SNR_DB = 3600.0, 300.0, 14, 10.0
TREND_S = 4 * 3600.0  # of each healthy person, from the record's start

_Pair = tuple[list[Vitals], list[Vitals]]  # from the signal, and from the true beats


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    people = [read_beats(path) for path in records(data, "nsr2db")[: 1 if quick else None]]
    real = _agreements([_real_pair(data)])
    pairs = [_rendered_pair(data, x, seed) for seed, x in enumerate(people[:RENDERED_PEOPLE])]
    rendered = _agreements(pairs)
    if out is not None:
        plot_agreements({name: x for name, (x, _) in rendered.items()}, out / "variability.png")
    title = f"{len(pairs)} real rhythms, one channel at {RENDERED_SNR_DB:g} dB (rendered from real)"
    return [
        _table(f"Chest vibration against its ECG (real), every {RENEWAL_S:g} s", real),
        _table(title, rendered),
        _sudden_changes(people),
    ]


def _ticks(events: Sequence[Beat | Vitals], every_s: float = RENEWAL_S) -> list[Vitals]:
    return [event for event in events if isinstance(event, Vitals) and not event.time_s % every_s]


def _pair(block: SignalBlock, beats_s: Floats) -> _Pair:
    return _ticks(Extractor().process(block)), _ticks(BeatListExtractor().process(beats_s))


def _real_pair(data: Path) -> _Pair:
    samples, rate_hz = road.load_signal(data / "vibration" / f"{ECG_RECORD}.csv")
    beats_s = np.loadtxt(data / "vibration" / f"{ECG_RECORD}.beats.csv", skiprows=1, usecols=0)
    return _pair(SignalBlock(("lumbar",), rate_hz, 0, samples[:, None]), beats_s)


def _rendered_pair(data: Path, person_s: Floats, seed: int) -> _Pair:
    beats_s = healthy_stretch(person_s, RENDERED_FROM_S, RENDERED_S)
    how = Rendering(REAL_SHAPES[seed % len(REAL_SHAPES)], snr_db=RENDERED_SNR_DB, seed=seed)
    return _pair(render(data, beats_s, RENDERED_S, how), beats_s)


def _agreements(pairs: Sequence[_Pair]) -> dict[str, tuple[Agreement, int]]:
    """For each quantity, with the number of values that the reference has."""
    matched = []
    for ours, theirs in pairs:
        by_time = {tick.time_s: tick for tick in ours}
        matched += [(by_time[tick.time_s], tick) for tick in theirs if tick.time_s in by_time]
    agreements = {}
    for name, get in QUANTITIES.items():
        measured, reference = np.transpose([(get(a), get(b)) for a, b in matched])
        agreements[name] = Agreement.of(measured, reference), int(np.isfinite(reference).sum())
    return agreements


def _table(title: str, agreements: dict[str, tuple[Agreement, int]]) -> Table:
    rows = [
        [name, percent(x.count / max(possible, 1)), *x.cells(2), figure(x.correlation, 2)]
        for name, (x, possible) in agreements.items()
    ]
    return Table(title, ["quantity", "given", *HEADER, "r"], rows)


def _sudden_changes(people: Sequence[Floats]) -> Table:
    flags = []
    for beats_s in people:
        ticks = _ticks(BeatListExtractor().process(beats_s[beats_s < TREND_S]), STEP_S)
        flags.append(values([tick.trend for tick in ticks if tick.trend.valid], "sudden_change"))
    windows = sum(map(len, flags))
    hours = windows * STEP_S / 3600
    onsets = sum(np.sum(np.diff(own, prepend=0) > 0) for own in flags)
    row = [f"{hours:.0f}", percent(sum(map(np.sum, flags)) / windows), figure(onsets / hours, 2)]
    title = f"The sudden-change flag on the beats of {len(people)} healthy people (real)"
    return Table(title, ["hours", "windows flagged", "episodes an hour"], [row])
