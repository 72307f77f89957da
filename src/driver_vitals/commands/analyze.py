"""`driver-vitals analyze`: recordings in, a folder of results for each out."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from math import isfinite
from pathlib import Path

from tqdm import tqdm

from driver_vitals.analysis import batch
from driver_vitals.analysis.drive import Job, Result
from driver_vitals.analysis.event_report import write_pooled_page
from driver_vitals.analysis.folders import (
    BATCH_EVENTS_PAGE,
    BATCH_TABLE,
    in_the_way,
    is_unlisted_result,
    result_folders,
    stem_of,
)
from driver_vitals.analysis.report import clock
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.core.errors import InputError
from driver_vitals.core.results import free_name, staged_results
from driver_vitals.pressure.calibration import check_cuff
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.options import add_read_arguments, read_options
from driver_vitals.recordings.text.cells import clean
from driver_vitals.risk.inference import RiskSettings
from driver_vitals.risk.rules.order import rule_classes
from driver_vitals.risk.scores.forecast import Forecaster

_PER_INPUT = "{dir} and {stem} stand for each input's folder and name"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    method, method_rule = ExtractorSettings.rules()["method"]
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="a signal, a beat list or a bag")
    add("--out", required=True, type=Path, metavar="DIR", help="results go to DIR/<stem>/")
    add("--cuff", metavar="120/80", help="cuff reading in mmHg at the start, for blood pressure")
    add("--no-report", action="store_true", help="write no report.html")
    add("--method", default=method, help=method_rule.description)
    add("--model", type=Path, metavar="ONNX", help="forecast model in place of the shipped one")
    add("--driver", default="", metavar="NAME", help="use and update this driver's profile")
    add(
        "--reference",
        action="append",
        default=[],
        metavar="FILE",
        help=f"true beats or trends to compare with; repeatable; {_PER_INPUT}",
    )
    add("--controls", metavar="FILE", help=f"table of time_s, steering_deg and more; {_PER_INPUT}")
    add(
        "--beside",
        action="append",
        default=[],
        metavar="FILE",
        help=f"an ECG, a PPG or a strap that was recorded apart; repeatable; {_PER_INPUT}",
    )
    add(
        "--rules",
        default="",
        metavar="NAMES",
        help=RiskSettings.rules()["extra_rules"][1].description,
    )
    add("--events", metavar="FILE", help=f"table of timed events; {_PER_INPUT}")
    add("--jobs", type=int, metavar="N", help="drives at a time (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster: tcp://host:8786")
    add_read_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    jobs = _jobs(arguments)
    running = _start(jobs, arguments)
    arguments.out.mkdir(parents=True, exist_ok=True)
    finished = {}
    for index, result in running:
        finished[index] = result
        _announce(jobs[index], result)
    results = [finished[index] for index in range(len(jobs))]
    failures = sum(bool(result.error) for result in results)
    table = arguments.out / free_name(arguments.out, BATCH_TABLE, is_unlisted_result)
    if len(jobs) > 1 or not failures:
        drives = [result.trials for result in results if result.trials]
        with staged_results(arguments.out, recognise=is_unlisted_result) as stage:
            batch.write_summary_table(stage / BATCH_TABLE, jobs, results)
            if len(drives) > 1 and not arguments.no_report:
                write_pooled_page(stage / BATCH_EVENTS_PAGE, drives)
    if len(jobs) > 1:
        print(f"{len(jobs) - failures} of {len(jobs)} analysed: {table}")
    return 2 if failures else 0


def _jobs(arguments: argparse.Namespace) -> list[Job]:
    # Absolute paths mean the same to a worker with another working directory.
    inputs = list(dict.fromkeys(map(_absolute, arguments.inputs)))
    out = _absolute(arguments.out)
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out}: a file, not a folder")
    if out / BATCH_TABLE in inputs:
        raise InputError(f"{out / BATCH_TABLE}: the results would replace it; choose another --out")
    if arguments.model:
        Forecaster(arguments.model)  # refuse a bad model once, not for each drive
    model = str(_absolute(arguments.model)) if arguments.model else ""
    reading, pressure = read_options(arguments), pressure_settings(arguments.cuff, arguments.driver)
    extractor = ExtractorSettings(method=arguments.method)
    risk = RiskSettings(driver=arguments.driver, model=model, extra_rules=arguments.rules)
    rule_classes(risk)
    jobs = [
        Job(
            *(path, out, reading, extractor, pressure, risk),
            references=tuple(beside(path, pattern) for pattern in arguments.reference),
            events=beside(path, arguments.events) if arguments.events else None,
            report=not arguments.no_report,
            controls=beside(path, arguments.controls) if arguments.controls else None,
            beside=tuple(beside(path, pattern) for pattern in arguments.beside),
        )
        for path in inputs
    ]
    read = [path for j in jobs for path in (*j.references, j.events, j.controls, *j.beside) if path]
    folders = result_folders(inputs, out, read)
    return [replace(job, folder=folder) for job, folder in zip(jobs, folders, strict=True)]


def _absolute(path: Path | str) -> Path:
    return Path(os.path.abspath(path))


def beside(path: Path, pattern: str) -> Path:
    """The file that `pattern` names for one input."""
    parts = {"{dir}": str(path.parent), "{stem}": stem_of(path)}
    return _absolute(re.sub(r"\{(dir|stem)\}", lambda found: parts[found[0]], pattern))


def pressure_settings(cuff: str | None, driver: str = "") -> PressureSettings:
    """The settings that --cuff and --driver ask for."""
    if cuff is None:
        return PressureSettings(driver=driver)
    try:
        systolic, diastolic = map(float, clean(cuff).split("/"))
    except ValueError as error:
        raise InputError(f"--cuff {cuff}: give systolic/diastolic in mmHg, as 120/80") from error
    try:
        check_cuff(systolic, diastolic)
    except InputError as error:
        raise InputError(f"--cuff {cuff}: {error}") from error
    return PressureSettings(
        driver=driver, cuff_systolic_mmhg=systolic, cuff_diastolic_mmhg=diastolic
    )


def _start(jobs: Sequence[Job], arguments: argparse.Namespace) -> batch.Results:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {arguments.jobs}")
    if arguments.driver and (arguments.scheduler or (arguments.jobs or 1) > 1):
        raise InputError("--driver learns from each drive in turn; drop --jobs and --scheduler")
    workers = 1 if arguments.driver else min(len(jobs), arguments.jobs or batch.available_cores())
    if arguments.scheduler:
        results = batch.run_on_cluster(jobs, arguments.scheduler)
    elif workers > 1:
        results = batch.run_on_cores(jobs, workers)
    else:
        return ((index, _attempt_with_bar(job)) for index, job in enumerate(jobs))
    return iter(tqdm(results, total=len(jobs), unit="drive", leave=False, disable=None))


def _attempt_with_bar(job: Job) -> Result:
    with tqdm(desc=job.path.name, unit=" s", leave=False, disable=None) as bar:

        def advance(done_s: float, total_s: float) -> None:
            bar.total = int(max(total_s, done_s)) if isfinite(total_s) else None
            bar.update(int(done_s) - bar.n)

        return batch.attempt(job, advance)


def _announce(job: Job, result: Result) -> None:
    if result.error:
        tqdm.write(f"driver-vitals analyze: {result.error}", sys.stderr)
        return
    summary = result.summary
    for path in in_the_way(job.folder.with_name(stem_of(job.path)))[:1]:
        tqdm.write(f"note: {path} is yours; the results are in {job.folder.name}", sys.stderr)
    for note in summary["notes"]:
        tqdm.write(f"{job.path}: note: {note}", sys.stderr)
    checks, braking_s = summary["checks"], summary["first_braking_s"]
    tqdm.write(
        f"{job.folder}: {clock(summary['duration_s'])}, {summary['beats']} beats, "
        f"{summary['cautions']} caution, {summary['dangers']} danger, "
        f"unavailable for {clock(summary['unavailable_s'])}"
        + (f", {checks} check" if checks else "")
        + (f", braking at {clock(braking_s)}" if braking_s is not None else "")
    )
