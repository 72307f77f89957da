"""Nodes as child processes."""

import ctypes
import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from driver_vitals.ros.startup import clearance, tether
from driver_vitals.ros.startup.tether import PR_SET_PDEATHSIG, STOP_TIMEOUT_S
from driver_vitals.wiring.nodes import SHARED_PROCESS
from driver_vitals.wiring.plan import Plan
from driver_vitals.wiring.secrets import without_secrets


def clearance_file(scratch: Path) -> Path:
    return scratch / "cleared"


def invocation(plan: Plan, executable: str, scratch: Path) -> tuple[list[str], dict[str, str]]:
    """The arguments of one of the plan's executables, and what it needs in its environment."""
    nodes = plan.processes[executable]
    environment = {
        clearance.VARIABLE: str(clearance_file(scratch)),
        tether.VARIABLE: str(os.getpid()),
    }
    sections = {}
    for name, parameters in nodes.items():
        public, secrets = without_secrets(name, parameters)
        sections[f"/{plan.namespace}/{name}"] = {"ros__parameters": public}
        environment |= secrets
    path = scratch / f"{executable}.yaml"
    # JSON is YAML, and its quotes keep a path such as "010" or "a: b" text.
    path.write_text(json.dumps(sections, ensure_ascii=False, indent=1), "utf-8", "surrogateescape")
    names = list(nodes) if executable == SHARED_PROCESS else []
    return [*names, "--ros-args", "--params-file", str(path)], environment


def start_node(
    name: str, parameters: Mapping[str, Any], ros_arguments: Sequence[str] = (), **popen: Any
) -> "subprocess.Popen[Any]":
    """Start a node that ends with this process, however that ends."""
    public, secrets = without_secrets(name, parameters)
    arguments = ["--ros-args", *ros_arguments]
    for key, value in public.items():
        arguments += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return start_executable(name, arguments, secrets, **popen)


def start_executable(
    name: str, arguments: Sequence[str], environment: Mapping[str, str], **popen: Any
) -> "subprocess.Popen[Any]":
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    return subprocess.Popen(
        [sys.executable, "-m", "driver_vitals.ros", name, *arguments],
        env={**(popen.pop("env", None) or os.environ), **environment},
        stdin=subprocess.DEVNULL,
        start_new_session=True,  # Ctrl-C goes to the parent, which stops the nodes in order
        preexec_fn=prctl and (lambda: prctl(PR_SET_PDEATHSIG, signal.SIGTERM)),
        **popen,
    )


def stop_processes(processes: Sequence["subprocess.Popen[Any]"]) -> None:
    """Ask each to end, and kill the ones that do not."""
    for process in processes:
        if process.poll() is None:
            process.terminate()
            os.kill(process.pid, signal.SIGCONT)
    for process in processes:
        try:
            process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
