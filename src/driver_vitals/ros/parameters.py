"""A `Settings` class as ROS parameters."""

import sys
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from driver_vitals.core.settings import Rule, Settings

S = TypeVar("S", bound=Settings)


def declare_settings(node: Node, settings_type: type[S], prefix: str = "") -> S:
    """Declare each setting as a read-only parameter and return the checked values."""
    given = {}
    for name, (default, _) in settings_type.rules().items():
        # Read untyped first: a typed declaration would refuse 5 for 5.0.
        untyped = ParameterDescriptor(dynamic_typing=True)
        given[name] = node.declare_parameter(prefix + name, default, untyped).value
        node.undeclare_parameter(prefix + name)
    settings = settings_type(**given)
    for name, (default, rule) in settings_type.rules().items():
        descriptor = _descriptor(default, rule)
        node.declare_parameter(prefix + name, getattr(settings, name), descriptor, True)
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
