"""`driver-vitals predict`: one forecast for the end of each trend file."""

import argparse
import sys
from functools import cache
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.learning.prediction import forecast, shipped_forecast
from driver_vitals.learning.runtime import SHIPPED_FORECASTS, Model, shipped_path
from driver_vitals.recordings.options import add_read_arguments, read_options
from driver_vitals.recordings.text.tables import CsvWriter
from driver_vitals.recordings.trends import read_trend


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a table of time_s and any of hr_bpm, sbp_mmhg, dbp_mmhg, map_mmhg",
    )
    parser.add_argument(
        "--model",
        help="4min, 1h or an ONNX file; by default 4min for a file with all four vitals, else 1h",
    )
    add_read_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """A file that cannot be answered gets empty cells, and the others are still answered."""
    options, load = read_options(arguments), cache(_load)
    model = load(arguments.model) if arguments.model else None
    writer, status = CsvWriter(sys.stdout, ("file", "probability", "positive")), 0
    for name in arguments.files:
        path = Path(name)
        try:
            table = read_trend(path, options)
            result = forecast(path, table, model) if model else shipped_forecast(path, table, load)
        except (InputError, OSError) as error:
            print(f"driver-vitals predict: {error}", file=sys.stderr)
            writer.write((name, None, None))
            status = 2
            continue
        for note in (*table.notes, *result.notes):
            print(f"{name}: {note}", file=sys.stderr)
        writer.write((name, result.probability, result.positive))
    return status


def _load(name: str) -> Model:
    return Model(shipped_path(name) if name in SHIPPED_FORECASTS else Path(name))
