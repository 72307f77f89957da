"""`driver-vitals demo`: the real nodes with a virtual driver and a simulated vehicle."""

import argparse
import os
import random
import tempfile
from pathlib import Path

from driver_vitals.commands.graph_options import add_options, given_options, require_ros
from driver_vitals.response.events import State
from driver_vitals.wiring.plan import make_plan, options_of

# Clear of the low ids that vehicles use, and of the ports that Linux hands out.
SPARE_DOMAINS = range(20, 100)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # A demo never reaches a real vehicle.
    left_out = ("adapter", "actuate", "vascular")
    add_options(parser, (name for name in options_of("simulation") if name not in left_out))
    parser.set_defaults(scenario="ventricular_fibrillation")


def run(arguments: argparse.Namespace) -> int:
    require_ros()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)
    domain = os.environ.setdefault("ROS_DOMAIN_ID", str(random.choice(SPARE_DOMAINS)))
    from driver_vitals.ros.startup.console import run_plan

    with tempfile.TemporaryDirectory(prefix="driver_vitals_") as scratch:
        plan = make_plan("simulation", given_options(arguments), Path(scratch))
        if "dashboard" in plan.nodes and not arguments.params_file:
            plan.nodes["dashboard"]["port"] = 0  # any free one; the address is printed
        print(f"scenario {arguments.scenario}, on this machine alone, ROS_DOMAIN_ID={domain}")
        console = run_plan(plan, until_stopped=True)
    if console.status:
        return console.status
    stopped = console.response.state is State.HOLDING
    print("result: the vehicle", "was stopped" if stopped else "is driving")
    return 0
