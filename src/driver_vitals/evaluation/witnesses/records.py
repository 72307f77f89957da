"""Runs a public record through the chain as `analyze` does, with no flags."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from driver_vitals.analysis.feed import Feed
from driver_vitals.chain import Chain, Event
from driver_vitals.core.errors import InputError
from driver_vitals.evaluation.alerts.drives import Drive, watch_changes
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Alert, Level

PARTS = {False: "tuning", True: "held out"}
QUICK_EVERY = 10


def records(data: Path, pattern: str, quick: bool) -> list[tuple[Path, bool]]:
    """Each file, and whether it is held out: in order of name, every third one."""
    paths = sorted(data.glob(pattern))
    if not paths:
        raise InputError(f"{data / pattern}: no such records; see --data")
    return [(path, n % 3 == 2) for n, path in enumerate(paths)][:: QUICK_EVERY if quick else 1]


def events_of(path: Path) -> Iterator[Event]:
    for step in Feed(path, ReadOptions(), keep=False).steps(Chain()):
        yield from step.events


def watch(path: Path) -> Drive:
    return watch_changes(events_of(path))


def danger_onsets(drive: Drive) -> list[Alert]:
    episodes = {x.episode: x for x in reversed(drive.changes) if x.level is Level.DANGER}
    return sorted(episodes.values(), key=lambda alert: alert.time_s)


def doubts(drive: Drive) -> int:
    """How often a caution began that asks the driver."""
    is_doubt = [x.level is Level.CAUTION and x.cause in DOUBTFUL_CAUSES for x in drive.changes]
    return sum(
        now and not before for before, now in zip([False, *is_doubt], is_doubt, strict=False)
    )


def share(outcomes: Iterable[object]) -> str:
    hits = [bool(outcome) for outcome in outcomes]
    return f"{sum(hits)} of {len(hits)} ({sum(hits) / len(hits):.0%})" if hits else "none"
