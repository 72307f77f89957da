"""Starts one node: `python -m driver_vitals.ros NAME [--ros-args ...]`."""

import os
import signal
import sys
from importlib import import_module
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.wiring.nodes import NODES


def node_class(name: str) -> Any:
    """The class of a node: `seat_sensor` is `ros.nodes.seat_sensor.SeatSensorNode`."""
    module = import_module(f"driver_vitals.ros.nodes.{name}")
    return getattr(module, name.title().replace("_", "") + "Node")


def main() -> int:
    # Before the slow imports, so that an early Ctrl-C is silent too.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    # The stages' matrices are tiny; a thread pool would only spin.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if len(sys.argv) < 2 or sys.argv[1] not in NODES:
        print(f"name a node: {', '.join(NODES)}", file=sys.stderr)
        return 2
    from driver_vitals.ros.spinning import spin

    try:
        spin(node_class(sys.argv[1]), sys.argv[2:])
    except InputError as error:
        print(f"{sys.argv[1]}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
