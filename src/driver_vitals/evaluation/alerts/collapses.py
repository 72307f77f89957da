"""How soon a collapse raises DANGER: rendered, cut into real recordings, and simulated."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.alerts.drives import Drive, watch_signal
from driver_vitals.evaluation.rendering.rhythms import Collapse
from driver_vitals.evaluation.rendering.road import ROADS
from driver_vitals.evaluation.rendering.seat import (
    REAL_SHAPES,
    SIMULATED,
    Rendering,
    cut_off,
    cut_off_onsets_s,
    render,
)
from driver_vitals.risk.events import Condition, Level
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

CATCH_S, DISEASE_CATCH_S = 6.0, 15.0
ONSETS_S = (30.0, 60.0)
FOLLOWED_S = 20.0
DISEASES = ("ventricular_tachycardia", "acute_heart_failure", "ventricular_fibrillation")
KINDS = tuple(product(("real", SIMULATED), (1, 3)))  # of beat shapes, and channels
_SUMMARY = (
    "drives",
    f"DANGER within {CATCH_S:g} s",
    f"within {FOLLOWED_S:g} s",
    "median delay, s",
    "DANGER before the onset",
    f"within {CATCH_S:g} s, without those",
    f"bare timer within {CATCH_S:g} s",
)


class Trial(NamedTuple):
    record: str
    how: Rendering
    onset_s: float
    drive: Drive

    @property
    def delay_s(self) -> float:
        return self.drive.delay_s(self.onset_s)

    @property
    def is_early(self) -> bool:
        return self.drive.delay_s(0.0) <= self.onset_s


Trials = dict[tuple[str, int], list[Trial]]  # by KINDS


def try_collapses(data: Path, collapses: Sequence[Collapse], snr_db: float, rounds: int) -> Trials:
    """Each round gives each record another beat shape, road, stretch of it and time of onset."""

    def trials(kind: str, channels: int) -> Iterator[Trial]:
        for turn, (index, collapse) in product(range(rounds), enumerate(collapses)):
            step, seed = turn + index, turn * len(collapses) + index
            shape = SIMULATED if kind == SIMULATED else REAL_SHAPES[step % len(REAL_SHAPES)]
            how = Rendering(shape, channels, snr_db, ROADS[step % len(ROADS)], seed=seed)
            onset_s = ONSETS_S[step % len(ONSETS_S)]
            block = render(data, collapse.beats_s(onset_s), onset_s + FOLLOWED_S, how)
            yield Trial(collapse.record, how, onset_s, watch_signal(block))

    return {kind: list(trials(*kind)) for kind in KINDS}


def caught(trials: Sequence[Trial], within_s: float = CATCH_S) -> float:
    return float(np.mean([trial.delay_s <= within_s for trial in trials]))


def collapse_table(by_kind: Trials, snr_db: float) -> Table:
    everything = [trial for trials in by_kind.values() for trial in trials]
    groups = {(shape, str(channels)): trials for (shape, channels), trials in by_kind.items()}
    return Table(
        f"Fibrillation, rendered from real rhythms with road vibration at {snr_db:g} dB",
        ("beat shapes", "channels", *_SUMMARY),
        [(*key, *_summary(x)) for key, x in {**groups, ("all", "all"): everything}.items()],
    )


def _summary(trials: Sequence[Trial]) -> tuple[str, ...]:
    early = sorted({trial.record for trial in trials if trial.is_early})
    timer = np.mean([trial.drive.timer_delay_s(trial.onset_s) <= CATCH_S for trial in trials])
    return (
        str(len(trials)),
        f"{caught(trials):.1%}",
        f"{caught(trials, FOLLOWED_S):.1%}",
        f"{np.median([trial.delay_s for trial in trials]):.1f}",
        f"{sum(trial.is_early for trial in trials)} ({', '.join(early)})" if early else "0",
        f"{caught([trial for trial in trials if not trial.is_early]):.1%}",
        f"{timer:.1%}",
    )


def noise_table(curve: dict[float, Trials]) -> Table:
    return Table(
        f"DANGER within {CATCH_S:g} s against the road's noise, rendered from real rhythms",
        ("signal to noise, dB", *(kind_name(kind) for kind in KINDS)),
        [(f"{db:g}", *(f"{caught(x[kind]):.0%}" for kind in KINDS)) for db, x in curve.items()],
    )


def kind_name(kind: tuple[str, int]) -> str:
    return f"{kind[0]} shapes, {kind[1]} channel{'s' * (kind[1] > 1)}"


def cut_off_table(data: Path, snr_db: float, roads: Sequence[str]) -> Table:
    rows = []
    for name in REAL_SHAPES:
        trials = []
        for seed, (onset_s, road) in enumerate(product(cut_off_onsets_s(data, name), roads)):
            how = Rendering(name, 1, snr_db, road, seed=seed)
            drive = watch_signal(cut_off(data, onset_s, FOLLOWED_S, how))
            trials.append(Trial(name, how, onset_s, drive))
        rows.append((name, *_summary(trials)))
    return Table(
        f"Real recordings whose pulse and breathing are cut off, under a road at {snr_db:g} dB",
        ("record", *_SUMMARY),
        rows,
    )


def disease_table(drivers: int) -> Table:
    return Table(
        "Diseases, simulated in drivers drawn from the population",
        (
            "scenario",
            "drivers",
            f"DANGER within {DISEASE_CATCH_S:g} s",
            "and rightly named",
            "median delay, s",
            "DANGER before the onset",
        ),
        [_disease_row(scenario, drivers) for scenario in DISEASES],
    )


def _disease_row(scenario: str, drivers: int) -> tuple[str, ...]:
    delays_s, named, early = [], 0, 0
    for seed in range(drivers):
        driver = VirtualDriver(DriverSettings(scenario, physiology="population", seed=seed))
        drive = watch_signal(driver.advance(driver.onset_s + FOLLOWED_S).seat)
        delays_s.append(drive.delay_s(driver.onset_s))
        early += any(x.level is Level.DANGER and x.time_s <= driver.onset_s for x in drive.changes)
        if (danger := drive.danger_from(driver.onset_s)) and delays_s[-1] <= DISEASE_CATCH_S:
            named += danger.condition is Condition[scenario.upper()]
    return (
        scenario,
        str(drivers),
        f"{np.mean(np.array(delays_s) <= DISEASE_CATCH_S):.0%}",
        f"{named / drivers:.0%}",
        f"{np.median(delays_s):.1f}",
        str(early),
    )
