"""Message packages that pip does not have: the genuine ones if installed, or else stand-ins."""

import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

FOLDERS = [Path(__file__).parent / name for name in ("stand_ins", "autoware")]  # for `carriers`
GENUINE = {name for name in ("ackermann_msgs", "can_msgs") if find_spec(name)}


def messages(package, monkeypatch):
    """The package's `msg` module, which nodes that start from now on find too."""
    if package not in GENUINE:
        for folder in FOLDERS:
            monkeypatch.syspath_prepend(folder)
            monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return import_module(f"{package}.msg")
