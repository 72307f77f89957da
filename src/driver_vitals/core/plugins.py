"""Finds the detectors, rules and adapters that live in a user's own package."""

from importlib.metadata import EntryPoint, entry_points
from typing import Any

from driver_vitals.core.errors import InputError

DETECTORS = "driver_vitals.detectors"
RULES = "driver_vitals.rules"
ADAPTERS = "driver_vitals.adapters"


def plugin_names(group: str) -> list[str]:
    return sorted(entry_points(group=group).names)


def is_plugin(group: str, name: str) -> bool:
    """Whether `name` is an entry point of `group`, or has the form `module:Class`."""
    module, _, attribute = name.partition(":")
    is_path = all(part.isidentifier() for part in (*module.split("."), attribute))
    return bool(group) and (is_path or name in plugin_names(group))


def load_plugin(group: str, name: str, base: type) -> Any:
    """The subclass of `base` that an entry point of `group`, or `module:Class`, names."""
    if not is_plugin(group, name):
        installed = ", ".join(plugin_names(group)) or "none"
        raise InputError(
            f"{name!r} is neither module:Class nor in {group} (installed: {installed})"
        )
    point = EntryPoint(name, name, group) if ":" in name else entry_points(group=group)[name]
    try:
        found = point.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"{name}: cannot be loaded: {error}") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{name}: not a subclass of {base.__module__}.{base.__name__}")
    return found
