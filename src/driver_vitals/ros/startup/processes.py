"""Nodes as child processes."""

import ctypes
import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

PR_SET_PDEATHSIG = 1
STOP_TIMEOUT_S = 10.0


def start_node(
    name: str, parameters: Mapping[str, Any], ros_arguments: Sequence[str] = (), **popen: Any
) -> "subprocess.Popen[Any]":
    """Start a node that ends with this process, however that ends."""
    command = [sys.executable, "-m", "driver_vitals.ros", name, "--ros-args", *ros_arguments]
    for key, value in parameters.items():
        # JSON is YAML, and its quotes keep a path such as "010" or "a: b" text.
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    return subprocess.Popen(
        command,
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
