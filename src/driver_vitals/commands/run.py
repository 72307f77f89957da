"""`driver-vitals run`: the launch files' graph, where `ros2 launch` is not installed."""

import argparse
import tempfile
from pathlib import Path

from driver_vitals.commands.graph_options import add_options, given_options, require_ros
from driver_vitals.core.errors import InputError
from driver_vitals.wiring.nodes import SENSORS
from driver_vitals.wiring.options import OPTIONS, options_of
from driver_vitals.wiring.plan import make_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--port", metavar="DEVICE", help=OPTIONS["port"].description)
    source.add_argument("--replay", dest="path", metavar="FILE", help=OPTIONS["path"].description)
    names = options_of("vehicle") | options_of("replay")
    add_options(parser, (name for name in names if name not in ("port", "path")))


def run(arguments: argparse.Namespace) -> int:
    mode = "vehicle" if arguments.path is None else "replay"
    texts = given_options(arguments)
    if mode == "vehicle" and not texts.keys() & SENSORS.keys():
        raise InputError("name a source: --port, --audio, --imu, --strap or --replay")
    if misplaced := sorted(texts.keys() - options_of(mode).keys()):
        belongs = "goes with --replay" if mode == "vehicle" else "goes with --port, not --replay"
        raise InputError(f"--{misplaced[0].replace('_', '-')} {belongs}")
    require_ros()
    from driver_vitals.ros.startup.console import run_plan

    with tempfile.TemporaryDirectory(prefix="driver_vitals_") as scratch:
        return run_plan(make_plan(mode, texts, Path(scratch))).status or 0
