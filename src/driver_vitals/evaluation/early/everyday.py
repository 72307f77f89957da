"""Cautions in whole days of beats: of healthy people, in atrial fibrillation, and in seizures."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.early.watching import Watch, files, groups, rows, watch_beats
from driver_vitals.evaluation.rendering.rhythms import read_beats, records
from driver_vitals.recordings.reader import BeatList, ReadOptions, open_recording
from driver_vitals.risk.events import Cause, Level

DAY_S = 86400.0
AFTER_SEIZURE_S = 60.0
_QUICK_BEATS = 3000


def tables(data: Path, quick: bool) -> list[Table]:
    most_records, most_beats = (1, _QUICK_BEATS) if quick else (None, None)
    paths = files(data / "strap", "*.rr.csv")[:most_records]
    straps = [open_recording(path, ReadOptions()) for path in paths]
    lists = [strap for strap in straps if isinstance(strap, BeatList)]
    days = {"strap": [watch_beats(x.times_s[:most_beats], x.after_gap) for x in lists]}
    for name in ("nsr2db", "afdb"):
        paths = records(data, name)[:most_records]
        days[name] = [watch_beats(read_beats(path)[:most_beats]) for path in paths]
    return [
        _rate_table(days),
        _cause_table(days),
        _waking_table(list(zip(lists, days["strap"], strict=True))),
        _seizure_table(files(data / "seizures", "*.beats.csv")[:most_records]),
    ]


def _rate_table(days: dict[str, list[Watch]]) -> Table:
    lines = []
    for name, watches in days.items():
        for group, part in groups(watches):
            hours = sum(x.judged_hours for x in part)
            rates = [len(x.cautions()) / x.judged_hours for x in part]
            count = sum(len(x.cautions()) for x in part)
            share = sum(x.seconds(Level.CAUTION) for x in part) / 3600 / hours
            figures = f"{hours:.0f}", f"{count / hours:.3f}", f"{max(rates):.2f}", f"{share:.2%}"
            lines.append([f"{name}, {group}", str(len(part)), *figures])
    header = ["data", "people", "hours judged", "an hour", "worst person", "time in CAUTION"]
    return Table("Cautions of all causes (real beats)", header, lines)


def _cause_table(days: dict[str, list[Watch]]) -> Table:
    counts = [Counter(x.cause for one in part for x in one.cautions()) for part in days.values()]
    causes = sorted(set().union(*counts))
    lines = [[f"`{cause.name.lower()}`", *(str(x[cause]) for x in counts)] for cause in causes]
    return Table("Those cautions by cause", ["cause", *days], lines)


def _waking_table(days: Sequence[tuple[BeatList, Watch]]) -> Table:
    lines = []
    for group, part in groups(days):
        people, hours, cautions = 0, 0.0, 0
        for strap, found in part:
            if not (beds := rows(strap.path.with_name(strap.path.name.replace(".rr.", ".sleep.")))):
                continue
            judged = [x for x in found.spells if x.level is not Level.UNAVAILABLE]
            seconds = np.concatenate([np.arange(x.start_s, x.end_s) for x in judged])
            starts_s = np.array([x.start_s for x in found.cautions(Cause.DROWSINESS)])
            people += 1
            hours += _count_awake(seconds + strap.origin_s, beds) / 3600
            cautions += _count_awake(starts_s + strap.origin_s, beds)
        if people:
            lines.append(
                [group, str(people), f"{hours:.0f}", str(cautions), f"{cautions / hours:.3f}"]
            )
    header = ["strap", "people", "hours out of bed", "cautions", "an hour"]
    return Table("Drowsiness cautions in the waking hours (real beats)", header, lines)


def _count_awake(times_s: np.ndarray, beds: list[dict[str, str]]) -> int:
    """By the time of day alone, since the published dates do not all agree."""
    awake = np.ones(len(times_s), bool)
    for bed in beds:
        start_s, end_s = (_clock_s(bed[name]) for name in ("In Bed Time", "Out Bed Time"))
        awake &= (times_s - start_s) % DAY_S > (end_s - start_s) % DAY_S
    return int(awake.sum())


def _clock_s(text: str) -> float:
    hours, minutes = text.split(":")
    return 3600.0 * int(hours) + 60 * int(minutes)


def _seizure_table(paths: Sequence[Path]) -> Table:
    lines = []
    for path in paths:
        name = path.name.split(".")[0]
        cautions = watch_beats(np.loadtxt(path, skiprows=1)).cautions()
        for seizure in rows(path.with_name(f"{name}.labels.csv")):
            start_s, end_s = float(seizure["start_s"]), float(seizure["end_s"])
            during = [x for x in cautions if start_s <= x.start_s <= end_s + AFTER_SEIZURE_S]
            words = [f"`{x.cause.name.lower()}` after {x.start_s - start_s:.0f} s" for x in during]
            lines.append([name, f"{end_s - start_s:.0f}", ", ".join(words) or "nothing"])
    return Table("Partial seizures (real beats)", ["record", "length, s", "cautions"], lines)
