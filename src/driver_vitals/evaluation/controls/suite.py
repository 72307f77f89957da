"""`evaluate controls`: needless checks and warnings, and the time to braking."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.chain import Chain
from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.cabin.drives import COLLAPSE_S, VIOLENT, CabinDrive, plan, render
from driver_vitals.evaluation.controls import steering
from driver_vitals.evaluation.controls.steering import ENDINGS, Log
from driver_vitals.response.rehearsal import OfflineResponder
from driver_vitals.risk.events import Alert, Cause, Level

PARTS = {"tuning": False, "held out": True}
LIMP_AFTER_S = 5.0
ENDS_AT_S, ENDED_DRIVE_S, ENDED_DRIVES = 40.0, 100.0, 50
# The cabin's plan has few of the drives that matter most here, so each is drawn this often more.
MORE = {"slouch": False, "easing_off": False, "slump": True, "convulsion": True}
MORE_DRIVES = 10
_QUICK_STEP = 40

Watched = tuple[CabinDrive, list[Alert]]


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    step = _QUICK_STEP if quick else 1
    watched = {
        part: [(drive, watch(data, drive)) for drive in drives(data, held_out)[::step]]
        for part, held_out in PARTS.items()
    }
    endings = ending_table(data, 2 if quick else ENDED_DRIVES)
    return [log_table(data), endings, *cabin_tables(data, watched)]


def drives(data: Path, held_out: bool) -> list[CabinDrive]:
    planned = plan(data, held_out)
    more = [
        replace(drive, event=event, collapses=collapses)
        for index, (event, collapses) in enumerate(MORE.items())
        for drive in planned[index :: len(planned) // MORE_DRIVES][:MORE_DRIVES]
    ]
    return planned + more


def watch(data: Path, drive: CabinDrive) -> list[Alert]:
    return [event for event in Chain().process(render(data, drive)[0]) if isinstance(event, Alert)]


def respond(alerts: Sequence[Alert], log: Log | None) -> OfflineResponder:
    responder = OfflineResponder(steering.samples(log) if log else (), keep_driving=True)
    for alert in alerts:
        responder.process(alert)
    return responder


def first_s(responder: OfflineResponder, state: str) -> float:
    return next((change.time_s for change in responder.changes if change.state == state), inf)


def log_table(data: Path) -> Table:
    """Each log whole, beside a pulse that is normal throughout or never heard."""
    rows = []
    for part, held_out in PARTS.items():
        for kind, is_by_hand in (("by hand", True), ("lane keeping", False)):
            every = steering.read_logs(data, held_out).values()
            logs = [log for log in every if steering.is_by_hand(log) == is_by_hand]
            normal, unheard = (
                [respond(_steady(log["time_s"][-1], level), log) for log in logs]
                for level in (Level.NORMAL, Level.UNAVAILABLE)
            )
            figures = (
                len(logs),
                f"{sum(log['time_s'][-1] for log in logs) / 60:.1f}",
                sum(run.driving[-1].corrections for run in normal),
                f"{max(report.idle_s for run in normal for report in run.driving):.1f}",
                *(_count(runs, "checking") for runs in (normal, unheard)),
            )
            rows.append([f"{kind}, {part}", *map(str, figures)])
    header = ["logs", "number", "minutes", "corrections", "longest pause, s"]
    return Table("Real logs", [*header, "checked, pulse normal", "checked, pulse unheard"], rows)


def ending_table(data: Path, count: int) -> Table:
    rows, alerts = [], _steady(ENDED_DRIVE_S, Level.NORMAL)
    for ending, has_speed in (*((name, True) for name in ENDINGS), ("pulled aside", False)):
        for part, held_out in PARTS.items():
            random, delays_s = np.random.default_rng(held_out), []
            for _ in range(count):
                log = steering.by_hand(steering.read_logs(data, held_out), ENDED_DRIVE_S, random)
                log = steering.ended(log, ENDS_AT_S, ending, random)
                if not has_speed:
                    del log["speed_mps"]
                delays_s.append(first_s(respond(alerts, log), "decelerating") - ENDS_AT_S)
            name = ending if has_speed else f"{ending}, with no speed"
            rows.append([f"{name}, {part}", *_delays(delays_s, 35)])
    header = ["steering", "drives", "braking within 35 s", "median, s", "latest, s"]
    return Table("A normal pulse, and real steering with a made-up end", header, rows)


def cabin_tables(data: Path, watched: dict[str, list[Watched]]) -> list[Table]:
    healthy, collapses = [], []
    for part, pairs in watched.items():
        logs = steering.read_logs(data, PARTS[part])
        for wiring, is_wired in (("controls", True), ("no controls", False)):
            runs = [
                (drive, respond(alerts, _steering(logs, drive, alerts) if is_wired else None))
                for drive, alerts in pairs
            ]
            well = [run for drive, run in runs if not drive.collapses]
            counts = (_count(well, state) for state in ("checking", "warning", "decelerating"))
            dangers = sum(
                any(alert.level is Level.DANGER for alert in alerts)
                for drive, alerts in pairs
                if not drive.collapses
            )
            healthy.append([f"{wiring}, {part}", *map(str, (len(well), *counts, dangers))])
            for kind, events in (("all", None), ("slump or convulsion", VIOLENT)):
                delays_s = [
                    first_s(run, "decelerating") - COLLAPSE_S
                    for drive, run in runs
                    if drive.collapses and (events is None or drive.event in events)
                ]
                collapses.append([f"{wiring}, {kind}, {part}", *_delays(delays_s, 25)])
    return [
        Table(
            "Healthy cabin drives",
            ["drives", "number", "checked", "warned", "braked", "with DANGER"],
            healthy,
        ),
        Table(
            "Cabin collapses",
            ["drives", "number", "braking within 25 s", "median, s", "latest, s"],
            collapses,
        ),
    ]


def _steering(logs: dict[str, Log], drive: CabinDrive, alerts: list[Alert]) -> Log:
    random = np.random.default_rng(drive.seed)
    log = steering.by_hand(logs, alerts[-1].time_s, random)
    if not drive.collapses:
        return log
    by_event = {"slump": "pulled aside", "convulsion": "jerking first"}
    ending = by_event.get(drive.event) or str(random.choice(["still", "pulled aside"]))
    return steering.ended(log, COLLAPSE_S + LIMP_AFTER_S, ending, random)


def _steady(duration_s: float, level: Level) -> list[Alert]:
    cause = Cause.TOO_MUCH_VIBRATION if level is Level.UNAVAILABLE else Cause.NONE
    return [Alert(time_s, level, cause) for time_s in np.arange(0, duration_s, TICK_S).tolist()]


def _count(runs: Iterable[OfflineResponder], state: str) -> int:
    return sum(first_s(run, state) < inf for run in runs)


def _delays(delays_s: list[float], limit_s: float) -> list[str]:
    """Braking before the event is a false alarm, and counts as a miss."""
    delays_s = sorted(delay_s if delay_s >= 0 else inf for delay_s in delays_s)
    shown = (delays_s[len(delays_s) // 2], delays_s[-1]) if delays_s else ()
    figures = [f"{delay_s:.1f}" if delay_s < inf else "never" for delay_s in shown] or ["", ""]
    return [str(len(delays_s)), str(sum(delay_s <= limit_s for delay_s in delays_s)), *figures]
