"""`driver-vitals analyze`: recordings in, a folder of results for each out."""

import argparse
from pathlib import Path

from driver_vitals.analysis.drive import Job, analyze_drive
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.pressure.estimator import PressureSettings
from driver_vitals.recordings.options import add_read_arguments, read_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR")
    parser.add_argument("--cuff", default="0/0", metavar="120/80")
    parser.add_argument("--method", default="adaptive")
    parser.add_argument("--no-report", action="store_true")
    add_read_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    systolic, diastolic = map(float, arguments.cuff.split("/"))
    pressure = PressureSettings(cuff_systolic_mmhg=systolic, cuff_diastolic_mmhg=diastolic)
    extractor = ExtractorSettings(method=arguments.method)
    for path in arguments.inputs:
        job = Job(path, arguments.out / path.stem, read_options(arguments), extractor, pressure)
        print(analyze_drive(job))
    return 0
