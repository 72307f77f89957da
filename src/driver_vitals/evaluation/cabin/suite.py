"""`evaluate cabin`: the alert and the beats of real chest records, with a cabin laid over them."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.events import Beat
from driver_vitals.chain import Chain
from driver_vitals.comparison.beat_scoring import score_beats
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.alerts.drives import Drive, watch_changes, watch_signal
from driver_vitals.evaluation.cabin import drives, records
from driver_vitals.evaluation.cabin.drives import COLLAPSE_S, CabinDrive
from driver_vitals.evaluation.cabin.records import RATE_HZ
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Level

ROUNDS, QUICK_EVERY = 2, 47
PROMPT_S, LATE_S = 6.0, 12.0  # after a collapse
START_UP_S = 10.0
PARTS = {"tuning": False, "held out": True}
# The road's level against the pulse, and the channels.
ROADS = {
    "clean": (-np.inf, 1),
    "road at 10 dB": (-10.0, 1),
    "road at 0 dB": (0.0, 1),
    "three channels at -10 dB": (10.0, 3),
}

Trial = tuple[CabinDrive, Drive]
_KINDS: dict[str, Callable[[CabinDrive], bool]] = {
    "the road alone": lambda drive: not drive.event,
    "a sound or an engine": lambda drive: drive.event in drives.SOUNDS or "/" in drive.event,
    "a sensor fault": lambda drive: drive.event in drives.FAULTS,
    "posture, or gasping": lambda drive: drive.event in (*drives.POSTURES, "gasping"),
    "a slump or a convulsion": lambda drive: drive.event in drives.VIOLENT,
}


class _Heard(NamedTuple):
    f1: float
    metronome_f1: float
    drive: Drive


def run_suite(data: Path, out: Path | None, quick: bool) -> Iterator[Table]:
    every = QUICK_EVERY if quick else 1
    trials = {
        part: [
            (drive, watch_signal(drives.render(data, drive)[0]))
            for drive in drives.plan(data, held_out, 1 if quick else ROUNDS)[::every]
        ]
        for part, held_out in PARTS.items()
    }
    yield _table(
        "Healthy drivers (real chest records and roads; the events are laid over them)",
        ("DANGER", "doubtful evidence", "alarms of a bare timer", "time unavailable"),
        trials,
        collapses=False,
    )
    yield _table(
        "Collapses (the same, with the pulse cut off)",
        ("DANGER within 6 s", "within 12 s", "normal at 12 s", "bare timer within 6 s"),
        trials,
        collapses=True,
    )
    yield _people(data, every)


def _table(
    title: str, figures: Sequence[str], trials: dict[str, list[Trial]], collapses: bool
) -> Table:
    rows = []
    for part, own in trials.items():
        for kind, is_of_kind in _KINDS.items():
            for channels in (1, 3):
                chosen = [
                    watched
                    for drive, watched in own
                    if (drive.collapses, drive.channels) == (collapses, channels)
                    and is_of_kind(drive)
                ]
                if chosen:
                    shares = np.mean([*map(_collapsed if collapses else _healthy, chosen)], axis=0)
                    cells = (f"{share:.1%}" for share in shares)
                    rows.append((part, kind, str(channels), str(len(chosen)), *cells))
    return Table(title, ("people", "event", "channels", "drives", *figures), rows)


def _healthy(drive: Drive) -> tuple[float, ...]:
    has_doubt = any(alert.cause in DOUBTFUL_CAUSES for alert in drive.changes)
    has_danger = drive.count(Level.DANGER) > 0
    return has_danger, has_doubt, bool(drive.timer_spells_s), _unavailable_share(drive)


def _collapsed(drive: Drive) -> tuple[float, ...]:
    # A DANGER from before the collapse is a false one, and counts as a miss.
    danger = drive.danger_from(0.0)
    delay_s = danger.time_s - COLLAPSE_S if danger and danger.time_s >= COLLAPSE_S else np.inf
    late = [alert for alert in drive.changes if alert.time_s <= COLLAPSE_S + LATE_S][-1]
    is_timed = drive.timer_delay_s(COLLAPSE_S) <= PROMPT_S
    return delay_s <= PROMPT_S, delay_s <= LATE_S, late.level is Level.NORMAL, is_timed


def _unavailable_share(drive: Drive) -> float:
    total_s = 3600 * drive.hours
    times_s = np.arange(START_UP_S, total_s, 0.25)
    changes_s = [alert.time_s for alert in drive.changes]
    levels = np.array([alert.level for alert in drive.changes])
    return float(np.mean(levels[np.searchsorted(changes_s, times_s) - 1] == Level.UNAVAILABLE))


def _people(data: Path, every: int) -> Table:
    rows = []
    for part, held_out in PARTS.items():
        for pattern in ("people/*", "people_unlabelled/*"):
            names = records.names(data, pattern, held_out)[::every]
            for road, how in [*ROADS.items()][: None if pattern == "people/*" else 2]:
                heard = [_hear(data, name, *how, seed) for seed, name in enumerate(names)]
                hours = [x.drive.hours - START_UP_S / 3600 for x in heard]
                blind = np.average([_unavailable_share(x.drive) for x in heard], weights=hours)
                scores = np.mean([x[:2] for x in heard], axis=0)
                rows.append(
                    (
                        part,
                        pattern.removesuffix("/*"),
                        road,
                        str(len(heard)),
                        *("" if np.isnan(score) else f"{score:.3f}" for score in scores),
                        str(sum(x.drive.count(Level.DANGER) for x in heard)),
                        f"{blind:.1%}",
                    )
                )
    header = ("people", "folder", "noise", "records", "beat F1", "F1 of a beat at 70 bpm")
    title = "Resting people (real; the road is added, by simulated paths on three channels)"
    return Table(title, (*header, "DANGER", "time unavailable"), rows)


def _hear(data: Path, name: str, road_db: float, channels: int, seed: int) -> _Heard:
    whole, true_s = records.person(data, name)
    road = drives.road_on_seat(data, whole, road_db, channels, np.random.default_rng(seed))
    samples = drives.heart_on_seat(whole, channels) + road
    events = Chain().process(SignalBlock(SEAT_CHANNELS[:channels], RATE_HZ, 0, samples))
    found_s = np.array([event.time_s for event in events if isinstance(event, Beat)])
    metronome_s = np.arange(0, len(whole) / RATE_HZ, 60 / 70)
    return _Heard(_f1(found_s, true_s), _f1(metronome_s, true_s), watch_changes(events))


def _f1(found_s: Floats, true_s: Floats | None) -> float:
    return np.nan if true_s is None else score_beats(found_s, true_s).f1
