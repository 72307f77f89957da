"""Settings that carry their own description and range.

A stage's defaults stand once, in a frozen `Settings` dataclass. ROS parameters, the files in
`config/` and the parameter reference are derived from those classes.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import is_plugin, plugin_names

T = TypeVar("T", bool, int, float, str)


@dataclass(frozen=True)
class Rule:
    """What a setting means and which values it takes."""

    description: str
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    plugins: str = ""  # the group of entry points that adds to the choices


def setting(
    default: T,
    description: str,
    minimum: float | None = None,
    maximum: float | None = None,
    *,
    choices: tuple[str, ...] = (),
    plugins: str = "",
) -> T:
    """Declare a field of a `Settings` class. Its type is the default's."""
    rule = Rule(description, minimum, maximum, choices, plugins)
    return field(default=default, metadata={"rule": rule})


@dataclass(frozen=True)
class Settings:
    """Refuses bad values on construction. Subclasses extend `__post_init__` for joint rules."""

    def __post_init__(self) -> None:
        for name, (default, rule) in self.rules().items():
            object.__setattr__(self, name, _checked(name, getattr(self, name), default, rule))

    @classmethod
    def rules(cls) -> dict[str, tuple[Any, Rule]]:
        """Each setting's default and rule, by name."""
        return {item.name: (item.default, item.metadata["rule"]) for item in fields(cls)}


def _checked(name: str, value: Any, default: Any, rule: Rule) -> Any:
    value = _as_type(name, value, type(default))
    if rule.choices and value not in rule.choices and not is_plugin(rule.plugins, value):
        names = ", ".join([*rule.choices, *plugin_names(rule.plugins)])
        raise InputError(f"{name} must be one of {names}, not {value!r}")
    if rule.minimum is not None and value < rule.minimum:
        raise InputError(f"{name} must be at least {rule.minimum:g}, not {value:g}")
    if rule.maximum is not None and value > rule.maximum:
        raise InputError(f"{name} must be at most {rule.maximum:g}, not {value:g}")
    return value


def _as_type(name: str, value: Any, kind: type) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if kind is float and is_number and math.isfinite(value):
        return float(value)
    if kind is int and is_number and float(value).is_integer():
        return int(value)
    # YAML reads a driver called 42 as a number.
    if kind is str and (isinstance(value, str) or type(value) is int):
        return str(value)
    if kind is bool and isinstance(value, bool):
        return value
    wanted = {float: "a finite number", int: "a whole number", str: "text", bool: "true or false"}
    raise InputError(f"{name} must be {wanted[kind]}, not {value!r}")
