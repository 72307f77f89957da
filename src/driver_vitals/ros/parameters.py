"""A `Settings` class as ROS parameters."""

import sys
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from driver_vitals.core.settings import Rule, Settings
from driver_vitals.wiring.secrets import SECRETS, secret_from_environment

S = TypeVar("S", bound=Settings)


def declare_settings(node: Node, settings_type: type[S], prefix: str = "") -> S:
    """Declare each setting as a read-only parameter and return the checked values.

    A secret may come from the environment, and its parameter reads as empty.
    """
    # From the module, since a node can be given another name.
    kind = type(node).__module__.rpartition(".")[2]
    secrets = SECRETS.get(kind, ())
    given = {name: secret_from_environment(kind, name) for name in secrets}
    given = {name: text for name, text in given.items() if text and name in settings_type.rules()}
    # Read before declaring, which would refuse 5 for 5.0, and would publish a secret as an event.
    for name in settings_type.rules():
        override = node._parameter_overrides.get(prefix + name)
        if override is not None and not (name in secrets and override.value == ""):
            given[name] = override.value
    settings = settings_type(**given)
    for name, (default, rule) in settings_type.rules().items():
        descriptor = _descriptor(default, rule)
        shown = "" if name in secrets else getattr(settings, name)
        node.declare_parameter(prefix + name, shown, descriptor, True)
    return settings


def _descriptor(default: Any, rule: Rule) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=rule.description, read_only=True)
    if rule.choices:
        descriptor.additional_constraints = "One of: " + ", ".join(rule.choices)
    if rule.minimum is None and rule.maximum is None:
        return descriptor
    low = -sys.maxsize if rule.minimum is None else rule.minimum
    high = sys.maxsize if rule.maximum is None else rule.maximum
    if isinstance(default, float):
        span = FloatingPointRange(from_value=float(low), to_value=float(high))
        descriptor.floating_point_range = [span]
    else:
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high), step=1)]
    return descriptor
