"""What the controls node expects of a source."""

import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import qos_profile_sensor_data
from rclpy.validate_topic_name import validate_topic_name

from driver_vitals.controls.events import Controls
from driver_vitals.controls.gathering import Gatherer
from driver_vitals.controls.settings import ControlsSettings
from driver_vitals.core.errors import InputError
from driver_vitals.ros.node import StageNode


class Source:
    """Gathers another stack's signals. They are timed on arrival, by the steady clock."""

    def __init__(self, node: StageNode, settings: ControlsSettings) -> None:
        self.node, self.settings = node, settings
        self.problem = ""
        self._started_s = time.monotonic()
        self._gatherer = Gatherer(has_lane_keeping=self.connect())

    def connect(self) -> bool:
        """Subscribe, or raise `InputError`. Returns whether lane keeping will be reported."""
        raise NotImplementedError

    def poll(self) -> Controls | None:
        return self._gatherer.sample(self.now_s())

    def close(self) -> None:
        """Let go of the connection."""

    def now_s(self) -> float:
        return time.monotonic() - self._started_s

    def report(self, name: str, value: float) -> None:
        """`name` is a field of `Controls`."""
        self._gatherer.observe(name, value, self.now_s())

    def follow(self, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
        try:
            validate_topic_name(topic)
        except InvalidTopicNameException:
            raise InputError(f"{topic!r} is not a topic name") from None
        self.node.create_subscription(kind, topic, callback, qos_profile_sensor_data)


def source_class(name: str) -> type[Source]:
    """`joint_state` is `controls.joint_state.JointStateSource`."""
    module = import_module(f"driver_vitals.ros.controls.{name}")
    found: type[Source] = getattr(module, name.title().replace("_", "") + "Source")
    return found
