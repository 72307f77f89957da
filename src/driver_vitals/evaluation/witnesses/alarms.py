"""Real arrests, and real sensor failures that set off a monitor's alarm at 300 s."""

import csv
from pathlib import Path
from typing import NamedTuple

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

CAUGHT_BY_S = 306.0
ALARM_FROM_S = 284.0  # the monitor may take 10 s, and an earlier DANGER belongs to another event
FALSE = "false alarm"
GROUPS = {
    "Asystole": "true asystole or fibrillation",
    "Ventricular_Flutter_Fib": "true asystole or fibrillation",
    "Ventricular_Tachycardia": "true ventricular tachycardia",
    "Bradycardia": "true bradycardia",
    "Tachycardia": "true tachycardia",
    "": FALSE,
}


class Trial(NamedTuple):
    record: str
    group: str
    held_out: bool
    drive: Drive

    @property
    def has_danger(self) -> bool:
        until_s = float("inf") if self.group == FALSE else CAUGHT_BY_S
        return any(alert.time_s <= until_s for alert in danger_onsets(self.drive))

    @property
    def has_danger_at_alarm(self) -> bool:
        return self.drive.delay_s(ALARM_FROM_S) <= CAUGHT_BY_S - ALARM_FROM_S

    @property
    def timer_fires(self) -> bool:
        return self.drive.timer_delay_s(0.0) <= (1e9 if self.group == FALSE else CAUGHT_BY_S)


def alarm_tables(data: Path, quick: bool) -> list[Table]:
    paths = records(data, "alarms/*.hea", quick)
    with (data / "alarms" / "index.csv").open(newline="") as file:
        alarms = {x["record"]: x["alarm"] * (x["true"] == "True") for x in csv.DictReader(file)}
    trials = [Trial(x.stem, GROUPS[alarms[x.stem]], held, watch(x)) for x, held in paths]
    return [_summary(trials), _mistakes(trials)]


def _summary(trials: list[Trial]) -> Table:
    rows = []
    for group in dict.fromkeys(GROUPS.values()):
        own = [trial for trial in trials if trial.group == group]
        rows.append(
            [
                group,
                share(x.has_danger for x in own),
                *(share(x.has_danger for x in own if x.held_out == held) for held in PARTS),
                share(x.has_danger_at_alarm for x in own),
                share(x.has_danger or doubts(x.drive) for x in own),
                share(x.timer_fires for x in own),
                _unavailable(own),
            ]
        )
    return Table(
        f"Hospital alarms (real): DANGER by {CAUGHT_BY_S:g} s, or at any time for a false alarm",
        (
            "records",
            "all",
            *PARTS.values(),
            f"DANGER between {ALARM_FROM_S:g} and {CAUGHT_BY_S:g} s",
            "DANGER or a doubtful caution",
            "bare timer on the beats",
            "time unavailable",
        ),
        rows,
    )


def _unavailable(trials: list[Trial]) -> str:
    hours = sum(trial.drive.hours for trial in trials)
    blind_s = sum(trial.drive.seconds[Level.UNAVAILABLE] for trial in trials)
    return f"{blind_s / 3600 / hours:.1%}" if hours else ""


def _mistakes(trials: list[Trial]) -> Table:
    rows = []
    for trial in trials:
        if trial.group == FALSE and trial.has_danger:
            first = danger_onsets(trial.drive)[0]
            what = f"DANGER at {first.time_s:g} s: {first.evidence}"
            rows.append([trial.record, PARTS[trial.held_out], what])
        elif trial.group == GROUPS["Asystole"] and not trial.has_danger:
            rows.append([trial.record, PARTS[trial.held_out], "arrest missed"])
    return Table("Hospital alarms (real): the mistakes", ("record", "part", "what"), rows)
