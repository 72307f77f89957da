"""The `driver-vitals` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from driver_vitals.core.errors import InputError

COMMANDS = {
    "demo": "run the nodes with a virtual driver and a simulated vehicle",
    "run": "run the nodes on a sensor or a replay",
    "doctor": "listen to a sensor, check the ROS set-up, and say what to change",
    "analyze": "turn recordings into beats, vitals, alerts and a report",
    "simulate": "write a virtual driver's seat signal and true beats",
    "sensitivity": "vary each parameter of the virtual driver by 10 percent",
    "train": "fit an R-LLGMN and export it to ONNX",
    "evaluate": "score the detectors and models against references",
    "predict": "forecast hypotension from the end of trend files",
    "vascular": "measure arterial wall impedance and the Windkessel time constant",
    "compile": "compile the numeric kernels now, so that no start waits for them",
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="driver-vitals", description="Driver-health monitor: a research tool, not certified."
    )
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        # Only the chosen command pays for its imports.
        if name in argv[:1]:
            command = import_module(f"driver_vitals.commands.{name}")
            command.add_arguments(subparser)
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Users' names and labels may lie outside the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(command.run(arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"driver-vitals {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
