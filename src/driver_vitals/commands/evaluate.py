"""`driver-vitals evaluate`: the suites on the public recordings, or one recording of the user's."""

import argparse
from importlib import import_module
from pathlib import Path

from driver_vitals.errors import InputError

GROUPS = {"signals": ("beats", "breathing", "pressure"), "risk": ("alerts", "forecast")}
SUITES = (*GROUPS["signals"], *GROUPS["risk"], "vascular", "simulator")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("what", nargs="*", default=["signals"], metavar="SUITE")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--out", type=Path, help="folder for plots")
    parser.add_argument("--quick", action="store_true", help="run on a small part of the data")


def run(arguments: argparse.Namespace) -> int:
    for name in arguments.what:
        for suite in GROUPS.get(name, (name,)):
            if suite not in SUITES:
                raise InputError(f"{name}: no such suite")
            module = import_module(f"driver_vitals.evaluation.{suite}")
            for table in module.run_suite(arguments.data, arguments.out, arguments.quick):
                print(table.markdown(), flush=True)
    return 0
