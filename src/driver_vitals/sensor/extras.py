"""Libraries that only one kind of sensor needs."""

from importlib import import_module
from typing import Any

from driver_vitals.core.errors import InputError


def import_extra(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} is missing: install the extra "{extra}", with pip install ".[{extra}]" in '
            f"the project's folder, or pip install {module}"
        ) from error
