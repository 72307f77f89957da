"""`driver-vitals vascular`: bedside recordings in, a table of beats and a report for each out."""

import argparse
import sys
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np

from driver_vitals.analysis.folders import is_unlisted_result, result_folders
from driver_vitals.analysis.vascular_report import write_vascular_report
from driver_vitals.comparison.agreement import figure
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.results import staged_results
from driver_vitals.recordings.options import ReadOptions, add_read_arguments, read_options
from driver_vitals.recordings.reader import SignalRecording, open_recording
from driver_vitals.recordings.text.tables import write_csv
from driver_vitals.vascular.comparison import Session, match_pair, paired_test
from driver_vitals.vascular.events import FitStatus, VascularBeat
from driver_vitals.vascular.monitor import VascularMonitor, VascularSettings

_FILES = ("beats.csv", "report.html")
_FIRST_COLUMNS = ("time_s", "stiffness", "viscosity", "inertia", "r2", "tau_s")
COLUMNS = _FIRST_COLUMNS + tuple(
    item.name
    for item in fields(VascularBeat)
    if item.name not in _FIRST_COLUMNS and not item.name.startswith("loop_")
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("records", nargs="+", type=Path, metavar="RECORD", help="pressure, and any ECG and pleth")
    add("--out", required=True, type=Path, metavar="DIR", help="gets a folder for each record")
    add(
        "--against",
        nargs="+",
        type=Path,
        default=[],
        metavar="RECORD",
        help="the same people in a second condition, in the same order: compare time constants",
    )
    add("--no-report", action="store_true", help="write no report.html")
    for name, (default, rule) in VascularSettings.rules().items():
        flag = "--" + name.replace("_", "-")
        described = rule.description + f" Default: {default}." * (default != "")
        add(flag, type=type(default), default=default, choices=rule.choices or None, help=described)
    add_read_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = VascularSettings(
        **{name: getattr(arguments, name) for name in VascularSettings.rules()}
    )
    options = read_options(arguments, "bedside")
    first, second = arguments.records, arguments.against
    if second and len(second) != len(first):
        raise InputError(f"--against needs {len(first)} records, one for each, not {len(second)}")
    if second and settings.analysed_length != 1:
        raise InputError("--against chooses the analysed length itself; drop --analysed-length")
    VascularMonitor(settings)  # a bad model is refused once, not for each record
    failures = 0
    for path, folder in zip(
        first + second, result_folders(first + second, arguments.out), strict=True
    ):
        try:
            beats = _measure(path, options, settings, settings.analysed_length, tell=True)
        except InputError as error:
            print(f"driver-vitals vascular: {error}", file=sys.stderr)
            failures += 1
            continue
        rows = ([getattr(beat, name) for name in COLUMNS] for beat in beats)
        with staged_results(folder, _FILES, is_unlisted_result, stale=_FILES) as stage:
            write_csv(stage / "beats.csv", COLUMNS, rows)
            if not arguments.no_report:
                write_vascular_report(stage / "report.html", path.name, beats)
        print(f"{folder}: {_summary(beats, settings)}")
    if second and not failures:
        pairs = [
            match_pair(*((str(path), partial(_measure, path, options, settings)) for path in pair))
            for pair in zip(first, second, strict=True)
        ]
        with staged_results(arguments.out, recognise=is_unlisted_result) as stage:
            _report_comparison(pairs, stage)
    return 2 if failures else 0


def _measure(
    path: Path,
    options: ReadOptions,
    settings: VascularSettings,
    analysed_length: float,
    tell: bool = False,
) -> list[VascularBeat]:
    recording = open_recording(path, options)
    if not isinstance(recording, SignalRecording) or "abp" not in recording.channels:
        raise InputError(f"{path}: no arterial pressure; name its column with --channel abp=COLUMN")
    for note in recording.notes if tell else ():
        print(f"{path}: note: {note}", file=sys.stderr)
    monitor = VascularMonitor(replace(settings, analysed_length=analysed_length))
    if beats := [beat for block in recording.blocks() for beat in monitor.process(block)]:
        return beats
    raise InputError(f"{path}: too short to hold a whole beat once the filters have settled")


def _summary(beats: list[VascularBeat], settings: VascularSettings) -> str:
    fitted = sum(beat.status == FitStatus.FITTED for beat in beats)
    passed = sum(beat.r2 >= settings.min_r2 for beat in beats)
    timed = np.isfinite([beat.tau_s for beat in beats]).sum()
    text = f"{len(beats)} rows, {fitted} fitted, {passed} past the gate, {timed} time constants"
    if not np.isfinite([beat.systolic_mmhg for beat in beats]).any():
        return text + "; the pressure shows no pulse (it must be in mmHg)"
    if not np.isfinite([beat.p_stable for beat in beats]).any():
        return text + "; no baseline, so no states"
    return text + "; states by a model trained on simulated data" * beats[0].simulated_model


def _report_comparison(pairs: list[list[Session]], out: Path) -> None:
    names = [item.name for item in fields(Session)]
    header = [f"{side}_{name}" for side in ("first", "second") for name in names]
    rows = [[getattr(side, name) for side in pair for name in names] for pair in pairs]
    write_csv(out / "comparison.csv", header, rows)
    first, second = ([pair[side].tau_s for pair in pairs] for side in range(2))
    t, p = paired_test(first, second)
    means = float(np.mean(first)), float(np.mean(second))
    test_header = ("pairs", "first_tau_s", "second_tau_s", "t", "p")
    write_csv(out / "paired_test.csv", test_header, [(len(pairs), *means, t, p)])
    cells = [[figure(v, 3) if isinstance(v, float) else str(v) for v in row] for row in rows]
    print("\n" + Table("Time constants at matched lengths", header, cells).markdown())
    verdict = f"paired t = {t:.2f}, P = {p:.2g}"
    if not np.isfinite(t):
        verdict = "the paired test takes two or more pairs that differ"
    print(f"Mean {means[0]:.3f} s against {means[1]:.3f} s; {verdict}")
