"""The two ways to a CAN bus: a python-can interface, or ros2_socketcan's topics."""

from collections import deque
from typing import Any

import can
from rclpy.qos import QoSProfile, QoSReliabilityPolicy
from std_msgs.msg import Header

from driver_vitals.core.errors import InputError
from driver_vitals.response.can_port import (
    MOST_FRAMES,
    WHOLE_IDENTIFIER,
    BusWatch,
    CanPort,
    Port,
    bus_off,
)
from driver_vitals.ros.adapters.base import COMMANDS, Adapter
from driver_vitals.ros.adapters.peers import Peers
from driver_vitals.ros.adapters.settings import CAN_TOPICS, FROM_CAN_TOPIC
from driver_vitals.ros.node import StageNode

# Every frame of the bus comes on one topic, so the latest alone would not do.
FRAMES = QoSProfile(depth=500, reliability=QoSReliabilityPolicy.BEST_EFFORT)
FRAME_BYTES = 8


class TopicPort:
    """A bus behind `can_msgs/Frame` topics. With no `to_topic` it only listens."""

    def __init__(
        self, node: StageNode, wanted: list[int], mask: int, from_topic: str, to_topic: str
    ) -> None:
        try:
            from can_msgs.msg import Frame
        except ImportError as error:
            raise InputError(
                f"can_interface {CAN_TOPICS} needs can_msgs: {error}. Source the workspace in "
                "which ros2_socketcan runs"
            ) from error
        self.problem = ""
        self._node, self._kind, self._from_topic = node, Frame, from_topic
        self._wanted, self._mask = {identifier & mask for identifier in wanted}, mask
        self._waiting: deque[can.Message] = deque(maxlen=MOST_FRAMES)
        self._watch, self._peers = BusWatch(), Peers(node)
        subscription = node.create_subscription(Frame, from_topic, self._on_frame, FRAMES)
        self._peers.expect_publisher(subscription.msg_type, from_topic)
        self._publisher = node.create_publisher(Frame, to_topic, COMMANDS) if to_topic else None
        if to_topic:
            self._peers.expect_listener(subscription.msg_type, to_topic, profile=COMMANDS)

    def receive(self, now_s: float) -> list[can.Message]:
        frames = self._watch.process(self._waiting)
        self._waiting.clear()
        is_off = self._watch.is_off
        self.problem = bus_off(f"behind {self._from_topic}") if is_off else self._peers.problem()
        return frames

    def send(self, identifier: int, data: bytes, *, extended: bool) -> None:
        if self._publisher is None:
            return
        frame = self._kind(
            header=Header(stamp=self._node.get_clock().now().to_msg(), frame_id="can"),
            id=identifier,
            is_extended=extended,
            is_rtr=False,
            is_error=False,
            dlc=len(data),
            data=list(data.ljust(FRAME_BYTES, b"\0")),
        )
        self._publisher.publish(frame)

    def close(self) -> None:
        """The topics end with the node."""

    def _on_frame(self, frame: Any) -> None:
        if frame.is_error or frame.id & self._mask in self._wanted:
            message = can.Message(
                arbitration_id=frame.id,
                is_extended_id=frame.is_extended,
                is_remote_frame=frame.is_rtr,
                is_error_frame=frame.is_error,
                data=bytes(frame.data)[: frame.dlc],
            )
            self._waiting.append(message)


def open_port(
    node: StageNode,
    interface: str,
    channel: str,
    bitrate: int,
    wanted: list[int],
    mask: int = WHOLE_IDENTIFIER,
    topics: tuple[str, str] = (FROM_CAN_TOPIC, ""),
) -> Port:
    """`topics` are those from and to the bus, for ros2_socketcan."""
    if interface == CAN_TOPICS:
        return TopicPort(node, wanted, mask, *topics)
    return CanPort(interface, channel, bitrate, wanted, mask)


def port_of(adapter: Adapter, wanted: list[int], mask: int = WHOLE_IDENTIFIER) -> Port:
    """The bus that an adapter's settings name."""
    settings = adapter.settings
    to_topic = adapter.topic("can_to_topic") if settings.actuate else ""
    link = settings.can_interface, settings.can_channel, settings.can_bitrate
    return open_port(adapter.node, *link, wanted, mask, (adapter.topic("can_from_topic"), to_topic))
