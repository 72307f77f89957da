"""`driver-vitals evaluate`: the suites on the public recordings, or the user's own recordings."""

import argparse
import sys
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from driver_vitals.analysis.drive import Job, analyze_drive
from driver_vitals.analysis.folders import result_folders
from driver_vitals.analysis.reference import Comparison
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.commands.analyze import beside, pressure_settings
from driver_vitals.comparison.agreement import HEADER, Agreement, figure, plot_agreements
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.results import staged_results
from driver_vitals.core.storage import atomic_write
from driver_vitals.recordings.options import add_read_arguments, read_options

SUITES = {
    "beats": "beat detection, clean and under road vibration",
    "breathing": "the breathing rate",
    "variability": "heart rate, its variability and the trends' flag",
    "pressure": "blood pressure, on signals rendered from real pressure",
    "alerts": "collapses caught, and false alarms",
    "cabin": "songs, wipers, engines, movements and sensor faults, laid over real records",
    "controls": "checks, warnings and the time to braking, with real steering",
    "witnesses": "ECG, PPG and straps: real arrests, real sensor failures, and beside the seat",
    "early": "drowsiness, fainting, surges and breathing, and cautions an hour",
    "forecast": "the hypotension forecasts, by patient",
    "vascular": "wall impedance, time constant and vascular state",
    "simulator": "the virtual driver; needs no recordings",
}
GROUPS = {
    "signals": ("beats", "breathing", "variability", "pressure"),
    "risk": ("alerts", "cabin", "controls", "witnesses", "early", "forecast"),
}
_MODULES = {
    "beats": "beats",
    **{n: f"vitals.{n}" for n in ("breathing", "variability", "pressure")},
}
DEFAULT_DATA = Path("../shared/data")
_EXAMPLES = """\
examples:
  driver-vitals evaluate signals --data DIR --out plots
  driver-vitals evaluate seat.csv --reference ecg_beats.csv --out scores
  driver-vitals evaluate drives/*/seat.csv --reference '{dir}/beats.csv' --cuff 120/80

A reference holds beat times (time_s, or WFDB annotations), or time_s with any of hr_bpm,
breaths_per_min, sbp_mmhg, dbp_mmhg, map_mmhg, rmssd_ms and lf_hf, on the recording's clock."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    described = SUITES | {name: ", ".join(members) for name, members in GROUPS.items()}
    listing = "".join(f"  {name:13}{summary}\n" for name, summary in described.items())
    parser.epilog = f"suites:\n{listing}\n{_EXAMPLES}"
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    add = parser.add_argument
    add(
        "what",
        nargs="*",
        metavar="SUITE|RECORDING",
        help="suites (default: signals); with --reference, signals, bags or lists of beats",
    )
    add("--out", type=Path, metavar="DIR", help="write the tables and plots here")
    add = parser.add_argument_group("suites").add_argument
    add("--data", type=Path, metavar="DIR", help=f"the public recordings (default: {DEFAULT_DATA})")
    add("--quick", action="store_true", help="run on a small part of the data")
    add = parser.add_argument_group("your own recordings").add_argument
    add(
        "--reference",
        action="append",
        default=[],
        metavar="FILE",
        help="true beats or trends; repeatable; {dir} and {stem} stand for each recording's",
    )
    add("--cuff", metavar="120/80", help="cuff reading in mmHg at the start, for blood pressure")
    method, rule = ExtractorSettings.rules()["method"]
    add("--method", default=method, help=rule.description)
    add_read_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)  # fail now, not after the work
    return _run_recordings(arguments) if arguments.reference else _run_suites(arguments)


def _run_suites(arguments: argparse.Namespace) -> int:
    names = arguments.what or ["signals"]
    suites = dict.fromkeys(suite for name in names for suite in GROUPS.get(name, (name,)))
    for name in suites:
        if name not in SUITES:
            known = ", ".join([*GROUPS, *SUITES])
            raise InputError(f"{name}: not a suite ({known}); a recording needs --reference FILE")
    if arguments.cuff or ExtractorSettings(method=arguments.method) != ExtractorSettings():
        raise InputError("--cuff and --method are for a recording with --reference, not for suites")
    data = arguments.data or DEFAULT_DATA
    if suites.keys() != {"simulator"} and not data.is_dir():
        raise InputError(f"{data}: no such folder; give the public recordings with --data DIR")
    for name in suites:
        module = import_module(f"driver_vitals.evaluation.{_MODULES.get(name, f'{name}.suite')}")
        with _staged(arguments.out) as stage:
            _show(module.run_suite(data, stage, arguments.quick), stage, name)
    return 0


def _run_recordings(arguments: argparse.Namespace) -> int:
    if not arguments.what:
        raise InputError("name the recording that --reference belongs to")
    if arguments.data or arguments.quick:
        raise InputError("--data and --quick are for suites, not for a recording with --reference")
    comparisons, failures = {}, 0
    with TemporaryDirectory() as scratch:
        for job in _jobs(arguments, arguments.out or Path(scratch)):
            try:
                comparisons[job.folder.name] = _compare(job)
            except InputError as error:
                print(f"driver-vitals evaluate: {error}", file=sys.stderr)
                failures += 1
    if comparisons:
        with _staged(arguments.out) as stage:
            _report(comparisons, stage)
    return 2 if failures else 0


def _staged(out: Path | None) -> AbstractContextManager[Path | None]:
    return staged_results(out) if out else nullcontext()


def _jobs(arguments: argparse.Namespace, out: Path) -> list[Job]:
    paths = list(dict.fromkeys(map(Path, arguments.what)))
    references = [tuple(beside(path, name) for name in arguments.reference) for path in paths]
    folders = result_folders(paths, out, [path for own in references for path in own])
    settings = (
        read_options(arguments),
        ExtractorSettings(method=arguments.method),
        pressure_settings(arguments.cuff),
    )
    return [
        Job(path, folder, *settings, references=own, report=bool(arguments.out))
        for path, folder, own in zip(paths, folders, references, strict=True)
    ]


def _compare(job: Job) -> Comparison:
    comparison = analyze_drive(job).comparison
    if comparison and (
        (comparison.match and comparison.match.hits + comparison.match.missed)
        or any(agreement.count for agreement in comparison.agreements.values())
    ):
        return comparison
    raise InputError(
        f"{job.references[0]}: nothing to compare with {job.path}; check that their times overlap, "
        "and give --cuff for pressures"
    )


def _report(comparisons: dict[str, Comparison], out: Path | None) -> None:
    parts: dict[str, list[Agreement]] = {}
    for comparison in comparisons.values():
        for title, agreement in comparison.agreements.items():
            parts.setdefault(title, []).append(agreement)
    pooled = {title: Agreement.pooled(agreements) for title, agreements in parts.items()}
    rows = [[title, *agreement.cells(2)] for title, agreement in pooled.items()]
    table = Table("Measured minus reference, after Bland and Altman", ["quantity", *HEADER], rows)
    _show([*_beat_tables(comparisons), table], out, "scores")
    if out and (paired := {title: one for title, one in pooled.items() if one.count}):
        plot_agreements(paired, out / "agreement.png")


def _beat_tables(comparisons: dict[str, Comparison]) -> list[Table]:
    """One table, or none where no reference holds beats."""
    rows, scores = [], []
    for name, comparison in comparisons.items():
        if match := comparison.match:
            f1, error_ms = (comparison.figures()[x] for x in ("beat_f1", "error_interval_ms"))
            counts = match.hits, match.missed, match.false
            rows.append([name, figure(f1, 3), figure(error_ms), *map(str, counts)])
            scores.append((f1, error_ms))
    if len(rows) > 1:
        f1, error_ms = np.mean(scores, axis=0)
        rows.append(["mean", figure(f1, 3), figure(error_ms), "", "", ""])
    header = ["recording", "F1", "interval error, ms", "found", "missed", "false"]
    return [Table("Beats", header, rows)] if rows else []


def _show(tables: list[Table], out: Path | None, name: str) -> None:
    text = "\n".join(table.markdown() for table in tables)
    print(text, flush=True)
    if out:
        with atomic_write(out / f"{name}.md") as file:
            file.write(text)
