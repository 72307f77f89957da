"""Settings that must not show in `ros2 param dump`, in a log or in the list of processes."""

import os
from collections.abc import Mapping
from typing import Any

# A webhook's URL is often its own password.
SECRETS = {"dashboard": ("token",), "notifier": ("url", "token")}


def secret_variable(node: str, name: str) -> str:
    return f"DRIVER_VITALS_{node}_{name}".upper()


def secret_from_environment(node: str, name: str) -> str:
    return os.environ.get(secret_variable(node, name), "")


def without_secrets(
    node: str, parameters: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """A node's other parameters, and the environment that hands it its secrets."""
    names = SECRETS.get(node, ())
    public = {key: value for key, value in parameters.items() if key not in names}
    given = (name for name in names if parameters.get(name, "") != "")
    return public, {secret_variable(node, name): str(parameters[name]) for name in given}
