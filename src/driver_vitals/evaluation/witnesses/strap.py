"""What a simulated strap adds to the seat, in the cabin drives and in simulated collapses."""

from collections.abc import Iterable, Iterator
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.chain import Chain
from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.alerts.drives import Drive, watch_changes
from driver_vitals.evaluation.cabin import drives as cabin
from driver_vitals.evaluation.witnesses.records import PARTS, QUICK_EVERY, doubts, share
from driver_vitals.simulation.timeline import Rhythm
from driver_vitals.simulation.worn.strap import Strap

CATCH_S = 6.0
LOUD_ROAD_DB = 0.0
LOUD_DRIVES = 40  # of each part
FIBRILLATION_CYCLE_S = 0.2


class Trial(NamedTuple):
    onset_s: float  # infinite for a healthy driver
    alone: Drive
    with_strap: Drive


def strap_table(data: Path, quick: bool) -> Table:
    rows = []
    for held_out, part in PARTS.items():
        plan = cabin.plan(data, held_out)
        people = sorted({drive.person for drive in plan})
        loud = [
            cabin.CabinDrive(people[n % len(people)], "", "", True, 1 + n % 2 * 2, n, LOUD_ROAD_DB)
            for n in range(LOUD_DRIVES)
        ]
        groups = {
            "healthy, in the cabin": [drive for drive in plan if not drive.collapses],
            "collapse in the cabin": [drive for drive in plan if drive.collapses],
            f"collapse, road at {LOUD_ROAD_DB:g} dB": loud,
        }
        for name, drives in groups.items():
            trials = [try_drive(data, x) for x in drives[:: 2 * QUICK_EVERY if quick else 1]]
            rows.append((name, part, *_cells(trials)))
    return Table(
        "The seat alone, and with a simulated strap (rendered from real chest records)",
        (
            "drives",
            "part",
            "false DANGER, seat",
            "with strap",
            f"DANGER within {CATCH_S:g} s, seat",
            "with strap",
            "healthy drives with a doubtful caution, seat",
            "with strap",
        ),
        rows,
    )


def try_drive(data: Path, drive: cabin.CabinDrive) -> Trial:
    block, beats_s = cabin.render(data, drive)
    onset_s = cabin.COLLAPSE_S if drive.collapses else inf
    readings = strap_readings(beats_s, onset_s, block.end_s, drive.seed)
    return Trial(onset_s, _watch(block, ()), _watch(block, readings))


def strap_readings(
    beats_s: Floats, onset_s: float, end_s: float, seed: int
) -> tuple[StrapReading, ...]:
    """Even seeds collapse into fibrillation, which gives stray intervals, and odd into asystole."""
    strap = Strap(seed=seed)
    for time_s, interval_s in zip(beats_s, np.diff(beats_s, append=beats_s[-1] + 1), strict=True):
        strap.add(time_s, interval_s)
    if onset_s < inf and seed % 2 == 0:
        for time_s in np.arange(onset_s, end_s, FIBRILLATION_CYCLE_S):
            strap.add(float(time_s), FIBRILLATION_CYCLE_S, Rhythm.FIBRILLATION)
    return strap.until(end_s)


def _watch(block: SignalBlock, readings: Iterable[StrapReading]) -> Drive:
    chain = Chain()
    chain.attach(readings)
    return watch_changes(chain.process(block))


def _cells(trials: list[Trial]) -> Iterator[str]:
    sides = [(x.onset_s, x.alone) for x in trials], [(x.onset_s, x.with_strap) for x in trials]
    for side in sides:
        yield share(drive.delay_s(0.0) < onset_s for onset_s, drive in side)
    for side in sides:
        yield share(_is_caught(drive, onset_s) for onset_s, drive in side if onset_s < inf)
    for side in sides:
        yield share(doubts(drive) for onset_s, drive in side if onset_s == inf)


def _is_caught(drive: Drive, onset_s: float) -> bool:
    return 0 < drive.delay_s(onset_s) <= CATCH_S
