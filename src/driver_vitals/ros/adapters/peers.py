"""Finds out, before a stop needs it, whether the other end of a topic is there and fits."""

import time
from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

from rclpy.qos import QoSDurabilityPolicy, QoSProfile

LOOK_S = 1.0  # the graph changes seldom, and asking for it is slow
# Tools that listen to everything and drive nothing.
ONLOOKERS = ("_ros2cli", "rosbag2_recorder", "foxglove_bridge", "rosbridge", "rqt_", "plotjuggler")
LATCHING = QoSDurabilityPolicy.TRANSIENT_LOCAL


class Peers:
    def __init__(self, node: Any) -> None:
        self._node = node
        self._checks: list[Callable[[], str]] = []
        self._problem, self._looked_s = "", -inf

    def expect_publisher(self, kind: Any, topic: str) -> None:
        self._checks.append(partial(self._check_publishers, _type_name(kind), topic))

    def expect_listener(
        self,
        kind: Any,
        topic: str,
        remedy: str = "",
        profile: QoSProfile | None = None,
        *,
        foreign: bool = False,
    ) -> None:
        """`profile` is our publisher's. `foreign` does not count the nodes of this namespace."""
        check = partial(self._check_listeners, _type_name(kind), topic, remedy, profile, foreign)
        self._checks.append(check)

    def problem(self) -> str:
        """All that is amiss, in words."""
        if time.monotonic() - self._looked_s >= LOOK_S:
            self._looked_s = time.monotonic()
            self._problem = "; ".join(filter(None, (check() for check in self._checks)))
        return self._problem

    def _check_publishers(self, wanted: str, topic: str) -> str:
        found = self._node.get_publishers_info_by_topic(topic)
        name = self._node.resolve_topic_name(topic)
        if not found:
            return f"nobody publishes {name}"
        if all(peer.topic_type != wanted for peer in found):
            return f"{found[0].node_name} publishes {found[0].topic_type} on {name}, not {wanted}"
        return ""

    def _check_listeners(
        self, sent: str, topic: str, remedy: str, profile: QoSProfile | None, foreign: bool
    ) -> str:
        node = self._node
        name = node.resolve_topic_name(topic)
        found = [
            peer
            for peer in node.get_subscriptions_info_by_topic(topic)
            if not peer.node_name.startswith(ONLOOKERS)
            and not (foreign and peer.node_namespace == node.get_namespace())
        ]
        # One misfit is enough: the listener that does fit may be a mere display.
        for peer in found:
            if peer.topic_type != sent:
                hint = f" ({remedy})" if remedy else ""
                return f"{peer.node_name} expects {peer.topic_type} on {name}, not {sent}{hint}"
            # Ours are reliable, so this is the one usual misfit. rclpy's qos_check_compatible
            # will not do: it refuses default profiles once one of them has passed through DDS.
            if profile and peer.qos_profile.durability == LATCHING != profile.durability:
                return f"{peer.node_name} wants {name} transient-local, but it is volatile"
        return "" if found else f"nobody listens to {name}"


def _type_name(kind: Any) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
