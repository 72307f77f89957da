"""Starts a plan's nodes and restarts the ones that die: `ros2 launch` for those who lack it."""

import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from driver_vitals.ros.startup.processes import (
    clearance_file,
    invocation,
    start_executable,
    stop_processes,
)
from driver_vitals.wiring.plan import Plan

BAD_SETUP = 2
# A node that has run for less than this is restarted no sooner, so a crash loop costs little.
RESTART_S = 2.0


class Supervisor:
    """With `held`, the nodes stay out of the graph until the file `clearance` has been made."""

    def __init__(self, plan: Plan, held: bool = False) -> None:
        self._plan = plan
        self._scratch = tempfile.TemporaryDirectory(prefix="driver_vitals_")
        self.clearance = clearance_file(Path(self._scratch.name))
        if not held:
            self.clearance.touch()
        self._processes: dict[str, Any] = {}
        self._started_s: dict[str, float] = {}
        self._restarted: set[str] = set()

    def start(self, names: Iterable[str]) -> None:
        for name in names:
            self._start(name)

    def poll(self) -> int | None:
        """Restart what has died. Returns an exit status once the source ends or a set-up fails."""
        for name, process in self._processes.items():
            status = process.poll()
            if status is None:
                continue
            # Only at the first start: later, the responder has to outlive a broken neighbour.
            if status == BAD_SETUP and name not in self._restarted:
                return BAD_SETUP
            if name == self._plan.source and self._plan.ends:
                if status in (0, BAD_SETUP):
                    continue
                print(f"{name} died with status {status}", file=sys.stderr)
                return 1
            if time.monotonic() - self._started_s[name] >= RESTART_S:
                print(f"{name} ended with status {status}; restarting it", file=sys.stderr)
                self._restarted.add(name)
                self._start(name)
        return 0 if self._plan.ends and self._processes[self._plan.source].poll() == 0 else None

    def stop(self) -> None:
        stop_processes(list(self._processes.values()))
        self._scratch.cleanup()

    def _start(self, name: str) -> None:
        arguments, environment = invocation(self._plan, name, Path(self._scratch.name))
        arguments += ["-r", f"__ns:=/{self._plan.namespace}", "--log-level", "warn"]
        self._processes[name] = start_executable(name, arguments, environment)
        self._started_s[name] = time.monotonic()
