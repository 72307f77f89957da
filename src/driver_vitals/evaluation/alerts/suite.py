"""`evaluate alerts`: collapses caught, diseases named, and false alarms."""

from pathlib import Path

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.alerts import collapses, healthy
from driver_vitals.evaluation.alerts.drives import watch_beats, watch_signal
from driver_vitals.evaluation.rendering.rhythms import read_beats, read_collapses, records
from driver_vitals.evaluation.rendering.road import ROADS
from driver_vitals.evaluation.rendering.seat import REAL_SHAPES

USUAL_DB, ROUGH_DB = 10.0, 0.0
CURVE_DB = (20.0, USUAL_DB, 5.0, ROUGH_DB, -5.0)
DRIVERS = 30
HEALTHY_DRIVES, FIBRILLATING_DRIVES = 40, 16
_QUICK_BEATS = 3000


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    rhythms = read_collapses(data)[:: 10 if quick else 1]
    rounds = {USUAL_DB: 1} if quick else dict.fromkeys(CURVE_DB, 1) | {USUAL_DB: len(REAL_SHAPES)}
    curve = {db: collapses.try_collapses(data, rhythms, db, count) for db, count in rounds.items()}
    if out is not None:
        _plot(curve, out / "alerts_against_noise.png")
    return [
        collapses.collapse_table(curve[USUAL_DB], USUAL_DB),
        collapses.noise_table(curve),
        collapses.cut_off_table(data, USUAL_DB, ROADS[: 1 if quick else None]),
        collapses.disease_table(1 if quick else DRIVERS),
        *_false_alarm_tables(data, quick),
    ]


def _false_alarm_tables(data: Path, quick: bool) -> list[Table]:
    most_records, most_beats = (1, _QUICK_BEATS) if quick else (None, None)
    rhythms = {
        name: [read_beats(path)[:most_beats] for path in records(data, name)[:most_records]]
        for name in ("nsr2db", "afdb")
    }
    real = [healthy.row(f"{name}, beat lists", map(watch_beats, x)) for name, x in rhythms.items()]
    for name in ("vibration",) if quick else ("vibration", "vibration_unlabelled", "road"):
        real.append(healthy.row(name, map(watch_signal, healthy.recorded_signals(data / name))))
    rendered = [
        healthy.row(
            f"{name} at {snr_db:g} dB",
            healthy.rendered_drives(data, rhythms[name], snr_db, 1 if quick else count),
        )
        for name, snr_db, count in (
            ("nsr2db", USUAL_DB, HEALTHY_DRIVES),
            ("nsr2db", ROUGH_DB, HEALTHY_DRIVES),
            ("afdb", USUAL_DB, FIBRILLATING_DRIVES),
        )
    ]
    return [
        Table("No emergency, real recordings", healthy.HEADER, real),
        Table("No emergency, rendered from real rhythms", healthy.HEADER, rendered),
    ]


def _plot(curve: dict[float, collapses.Trials], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for kind in collapses.KINDS:
        shares = [100 * collapses.caught(trials[kind]) for trials in curve.values()]
        axes.plot(list(curve), shares, "o-", label=collapses.kind_name(kind))
    axes.set_xlabel("signal to noise, dB")
    axes.set_ylabel(f"DANGER within {collapses.CATCH_S:g} s, %")
    axes.set_title("Fibrillation, rendered from real rhythms")
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
