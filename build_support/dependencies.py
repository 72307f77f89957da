"""Decides, when the package is built, whether ROS comes from PyPI.

The ROS wheels exist for x86-64 Linux alone and would shadow a sourced ROS installation. In both
cases the build holds the ROS-free core; the overrides in pyproject.toml skip the messages alike.
"""

import os
import platform
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any


def _ros_wheels_wanted() -> bool:
    supported = sys.platform == "linux" and platform.machine() == "x86_64"
    return supported and not os.environ.get("ROS_DISTRO")


def _requirements() -> list[str]:
    lines = Path("requirements.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    dependencies = _requirements()
    if _ros_wheels_wanted():
        dependencies += settings["ros"]
        # The compiled kernels in the wheel load under no other numba.
        with suppress(PackageNotFoundError):
            dependencies.append(f"numba=={version('numba')}")
    return {"dependencies": dependencies}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}


def get_requires_for_dynamic_metadata(settings: Mapping[str, Any]) -> list[str]:
    compiling = [line for line in _requirements() if line.split(">")[0] in settings["compiling"]]
    return settings["ros-build"] + compiling if _ros_wheels_wanted() else []
