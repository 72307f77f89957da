"""Starts one node, `python -m driver_vitals.ros NAME [--ros-args ...]`, or several in one
process: `python -m driver_vitals.ros monitor NAME NAME... [--ros-args ...]`."""

import os
import signal
import sys
from importlib import import_module
from itertools import takewhile
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.jit import interpret_kernels
from driver_vitals.ros.startup.clearance import is_cleared, wait_until_cleared
from driver_vitals.ros.startup.tether import follow_starter
from driver_vitals.ros.transport import require_middleware
from driver_vitals.wiring.nodes import (
    NODES,
    PACED_SOURCES,
    SENSORS,
    SHARED_PROCESS,
    SHARING_NODES,
)

# Its one kernel sees 25 numbers a tick, which is not worth the compiler's 100 MB.
INTERPRETED = ["blood_pressure_estimator"]


def node_class(name: str) -> Any:
    """The class of a node: `seat_sensor` is `ros.nodes.seat_sensor.SeatSensorNode`."""
    module = import_module(f"driver_vitals.ros.nodes.{name}")
    return getattr(module, name.title().replace("_", "") + "Node")


def main() -> int:
    # Before the slow imports, so that an early Ctrl-C is silent too.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    follow_starter()
    # The stages' matrices are tiny; a thread pool would only spin.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    names, allowed, arguments = sys.argv[1:2], NODES, sys.argv[2:]
    if names == [SHARED_PROCESS]:
        names, allowed = list(takewhile(lambda word: word[:1] != "-", arguments)), SHARING_NODES
        arguments = arguments[len(names) :]
    if not names or not set(names) <= set(allowed):
        print(f"name a node: {', '.join(allowed)}", file=sys.stderr)
        return 2
    if names == INTERPRETED:
        interpret_kernels()
    return _run(names, arguments)


def _preload(names: list[str]) -> None:
    """Use the wait for clearance to load what is slow to load."""
    for name in names:
        node_class(name)
    if "biosignal_extractor" in names:
        from driver_vitals.biosignals.sources.fusion import Fusion

        Fusion().warm_up()


def _run(names: list[str], arguments: list[str]) -> int:
    # A sensor starts reading at once, and holds its samples back until the others listen.
    waiting = sorted(names, key=lambda name: name not in SENSORS.values())

    def make_next() -> Any:
        kind = node_class(waiting[0])
        if waiting[0] not in SENSORS.values() and not is_cleared():
            _preload(waiting)
            wait_until_cleared()
        node = kind()
        del waiting[0]
        return node

    try:
        require_middleware()
        from driver_vitals.ros.spinning import spin_together

        spin_together([make_next] * len(names), arguments)
    except InputError as error:
        print(f"{waiting[0] if waiting else sys.argv[1]}: {error}", file=sys.stderr)
        # Status 2 ends the whole start, which nothing may do to a vehicle that is under way.
        return 2 if waiting or names[0] in PACED_SOURCES else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
