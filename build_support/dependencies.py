"""Decides, when the package is built, whether ROS comes from PyPI.

The ROS wheels exist for x86-64 Linux alone and would shadow a sourced ROS installation. In both
cases the build holds the ROS-free core; the overrides in pyproject.toml skip the messages alike.
"""

import os
import platform
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def _ros_wheels_wanted() -> bool:
    supported = sys.platform == "linux" and platform.machine() == "x86_64"
    return supported and not os.environ.get("ROS_DISTRO")


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    lines = Path("requirements.txt").read_text(encoding="utf-8").splitlines()
    core = [line for line in lines if line and not line.startswith("#")]
    return {"dependencies": core + (settings["ros"] if _ros_wheels_wanted() else [])}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    return {"dependencies": True}


def get_requires_for_dynamic_metadata(settings: Mapping[str, Any]) -> list[str]:
    return settings["ros-build"] if _ros_wheels_wanted() else []
