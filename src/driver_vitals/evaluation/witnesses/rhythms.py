"""An ECG alone in malignant rhythms, and ECGs and straps of healthy people."""

from math import inf
from pathlib import Path

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.alerts.drives import Drive
from driver_vitals.evaluation.witnesses.records import (
    PARTS,
    danger_onsets,
    doubts,
    records,
    share,
    watch,
)
from driver_vitals.risk.events import Level

ARRESTS = ("VF", "VFIB", "VFL", "ASYS")
NEITHER = ("VT", "NOISE")  # DANGER may be right or wrong here; the marks do not tell
SHORTEST_S, CATCH_S = 10.0, 8.0
AFTERMATH_S = 6.0  # a DANGER this soon after a marked rhythm is that rhythm's

Spell = tuple[float, float, str]


def malignant_table(data: Path, quick: bool) -> Table:
    trials = [(held, watch(x), _spells(x)) for x, held in records(data, "ecg/vfdb/*.hea", quick)]
    parts = {"all": trials, **{PARTS[p]: [x for x in trials if x[0] == p] for p in PARTS}}
    return Table(
        f"Fibrillation, flutter and asystole of {SHORTEST_S:g} s or more (real), by the ECG alone",
        (
            "part",
            f"DANGER within {CATCH_S:g} s",
            "of those with none in force at the onset",
            "their median delay, s",
            "hours of other rhythms",
            "false DANGER in them",
        ),
        [(name, *_malignant_row([x[1:] for x in own])) for name, own in parts.items() if own],
    )


def _spells(header: Path) -> list[Spell]:
    import wfdb

    record = str(header.with_suffix(""))
    marks, head = wfdb.rdann(record, "atr"), wfdb.rdheader(record)
    times_s = [*(marks.sample / head.fs), head.sig_len / head.fs]
    rhythms = [note.strip("(\0") for note in marks.aux_note]
    return list(zip(times_s, times_s[1:], rhythms, strict=False))


def _malignant_row(trials: list[tuple[Drive, list[Spell]]]) -> tuple[str, ...]:
    delays_s, other_s, false = [], 0.0, 0
    for drive, spells in trials:
        excused = [(start, end) for start, end, rhythm in spells if rhythm in ARRESTS + NEITHER]
        other_s += 3600 * drive.hours - sum(end - start for start, end in excused)
        false += sum(
            not any(start <= alert.time_s <= end + AFTERMATH_S for start, end in excused)
            for alert in danger_onsets(drive)
        )
        delays_s += [
            drive.delay_s(start)
            for start, end, rhythm in spells
            if rhythm in ARRESTS and end - start >= SHORTEST_S
        ]
    fresh_s = [delay_s for delay_s in delays_s if delay_s > 0]
    return (
        share(delay_s <= CATCH_S for delay_s in delays_s),
        share(delay_s <= CATCH_S for delay_s in fresh_s),
        f"{np.median(fresh_s or [inf]):.1f}",
        f"{other_s / 3600:.1f}",
        str(false),
    )


def healthy_table(data: Path, quick: bool) -> Table:
    rows = []
    for what, pattern in (("ECG in cars", "ecg/in_vehicles/*.hea"), ("straps", "strap/*.rr.csv")):
        trials = [(held, watch(path)) for path, held in records(data, pattern, quick)]
        for part, name in PARTS.items():
            if drives := [drive for held, drive in trials if held == part]:
                hours = sum(drive.hours for drive in drives)
                blind_s = sum(drive.seconds[Level.UNAVAILABLE] for drive in drives)
                counts = sum(x.count(Level.DANGER) for x in drives), sum(map(doubts, drives))
                cells = len(drives), f"{hours:.1f}", *counts, f"{blind_s / 3600 / hours:.1%}"
                rows.append((what, name, *map(str, cells)))
    header = "records", "part", "people", "hours", "DANGER", "doubtful cautions", "unavailable"
    return Table("Healthy people (real)", header, rows)
