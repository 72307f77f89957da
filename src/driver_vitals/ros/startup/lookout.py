"""Looks for another monitor in the namespace, and gives clearance if there is none.

The launch files run it as a process: `python -m driver_vitals.ros.startup.lookout FILE`.
"""

import sys
import time
from pathlib import Path

from rclpy.node import Node

from driver_vitals.ros.spinning import spin
from driver_vitals.ros.startup.tether import follow_starter
from driver_vitals.ros.ticker import Finished, Ticker
from driver_vitals.ros.transport import DISCOVERY_S

PREFIX = "starter_"
POLL_S = 0.125
# One of these may be between a crash and its restart.
SIGNS_OF_A_MONITOR = ("responder", "risk_inference")
# Until our own responder is up, a later start must still find us.
LINGER_S = 5.0


def refusal(namespace: str) -> str:
    return f"a responder already runs in {namespace}; use another ROS_DOMAIN_ID or namespace"


class Lookout(Node):  # type: ignore[misc,unused-ignore]
    def __init__(self, clearance: Path, namespace: str | None = None) -> None:
        # Of two starts at once, the one with the earlier name goes ahead.
        name = f"{PREFIX}{time.time_ns():020d}"
        super().__init__(name, namespace=namespace, start_parameter_services=False)
        self.found_another = self.cleared = False
        self.ticker = Ticker()
        self.ticker.every(POLL_S, self._look)
        self.namespace, self._clearance = self.get_namespace(), clearance
        self._decide_s = time.monotonic() + DISCOVERY_S

    def close(self) -> None:
        """It holds nothing."""

    def after_clearance(self) -> None:
        if time.monotonic() > self._decide_s + LINGER_S:
            raise Finished

    def _look(self) -> None:
        if self.cleared:
            self.after_clearance()
        # Only at the end: the nodes of a start that was just ended take a moment to leave.
        elif time.monotonic() >= self._decide_s:
            found = self.get_node_names_and_namespaces()
            names = [name for name, namespace in found if namespace == self.get_namespace()]
            earlier = [name for name in names if PREFIX < name < self.get_name()]
            if earlier or any(name in SIGNS_OF_A_MONITOR for name in names):
                self.found_another = True
                raise Finished
            self._clearance.touch()
            self.cleared = True


if __name__ == "__main__":
    follow_starter()
    lookout = spin(lambda: Lookout(Path(sys.argv[1])), sys.argv[2:])
    if lookout.found_another:
        sys.exit(refusal(lookout.namespace))
