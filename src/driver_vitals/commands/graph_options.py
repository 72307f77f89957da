"""What `run` and `demo` share: the launch arguments as flags, and the check for ROS."""

import argparse
from collections.abc import Iterable
from importlib.util import find_spec

from driver_vitals.core.errors import InputError
from driver_vitals.ros.transport import require_middleware
from driver_vitals.wiring.options import OPTIONS, flag


def add_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        option, switch = OPTIONS[name], "--" + name.replace("_", "-")
        if option.convert is flag:
            parser.add_argument(
                switch, action=argparse.BooleanOptionalAction, help=option.description
            )
        elif option.bare:
            parser.add_argument(switch, nargs="?", const=option.bare, help=option.description)
        else:
            parser.add_argument(switch, help=option.description)


def given_options(arguments: argparse.Namespace) -> dict[str, str]:
    values = {name: getattr(arguments, name, None) for name in OPTIONS}
    return {name: str(value) for name, value in values.items() if value is not None}


def require_ros() -> None:
    for package in ("rclpy", "driver_vitals_msgs"):
        if find_spec(package) is None:
            raise InputError(
                f"{package} is missing: source a colcon workspace that holds this project, or "
                "install it with pip on x86-64 Linux from a shell with no ROS sourced"
            )
    require_middleware()
