"""`driver-vitals demo`: the real nodes with a virtual driver and a simulated vehicle."""

import argparse
import os
import random
import tempfile
from pathlib import Path

from driver_vitals.commands.graph_options import add_options, given_options, require_ros
from driver_vitals.response.events import State
from driver_vitals.ros import transport
from driver_vitals.wiring.options import options_of
from driver_vitals.wiring.plan import make_plan

# Clear of the low ids that vehicles use, and of the ports that Linux hands out.
SPARE_DOMAINS = range(20, 100)
# The forecast needs six whole minutes of pressures.
LEAD_IN_S = 420.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # A demo never reaches a real vehicle.
    left_out = ("adapter", "actuate", "vascular", "use_sim_time")
    add_options(parser, (name for name in options_of("simulation") if name not in left_out))
    parser.add_argument(
        "--lead-in",
        type=float,
        default=LEAD_IN_S,
        metavar="SECONDS",
        help="healthy driving to fast-forward through before the scenario, for the forecast",
    )
    parser.set_defaults(scenario="ventricular_fibrillation")


def run(arguments: argparse.Namespace) -> int:
    if wanted := transport.missing_middleware():
        print(f"{wanted} is not installed here; the demo uses the default DDS")
        del os.environ[transport.MIDDLEWARE_VARIABLE]
    require_ros()
    transport.keep_on_this_machine()
    domain = os.environ.setdefault("ROS_DOMAIN_ID", str(random.choice(SPARE_DOMAINS)))
    from driver_vitals.ros.startup.console import run_plan

    with tempfile.TemporaryDirectory(prefix="driver_vitals_") as scratch:
        plan = make_plan("simulation", given_options(arguments), Path(scratch))
        if "dashboard" in plan.nodes and not arguments.params_file:
            plan.nodes["dashboard"]["port"] = 0  # any free one; the address is printed
        # The virtual driver's cuff reading must not end up in a real driver's profile.
        estimator = plan.nodes["blood_pressure_estimator"]
        plan.nodes[plan.source].update(
            cuff=not (estimator["cuff_systolic_mmhg"] or estimator["driver"]),
            lead_in_s=arguments.lead_in,
            hurry_until_s=arguments.lead_in,
        )
        print(f"scenario {arguments.scenario}, on this machine alone, ROS_DOMAIN_ID={domain}")
        console = run_plan(plan, until_stopped=True)
    if console.status:
        return console.status
    stopped = console.response.state is State.HOLDING
    print("result: the vehicle", "was stopped" if stopped else "is driving")
    return 0
