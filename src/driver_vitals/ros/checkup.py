"""The doctor's part that needs ROS: the set-up, and listening to an IMU topic."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import get_rmw_implementation_identifier
from sensor_msgs.msg import Imu

from driver_vitals.ros import qos
from driver_vitals.ros.messages import message_type
from driver_vitals.ros.nodes.accelerometer import checked_subscription, reading_of
from driver_vitals.ros.transport import prefer_udp
from driver_vitals.sensor.accelerometer import AccelerometerSettings, ImuSampler
from driver_vitals.sensor.counters import Row
from driver_vitals.sensor.doctor.notes import Heard, Note, loss_note
from driver_vitals.sensor.doctor.serial_line import rate_note
from driver_vitals.wiring.topics import TOPICS

PATIENCE_S = 8.0  # for two nodes to find each other


def setup_notes() -> list[Note]:
    """Whether the messages load, and one travels between two nodes that DDS must bring together."""
    try:
        kinds = [message_type(event) for event in TOPICS.values()]
    except (ImportError, AttributeError) as error:
        return [Note("ROS", f"the messages are out of date: {error}", "build or install again")]
    heard: list[object] = []
    topic = f"doctor_{os.getpid()}"
    with _node() as (sender, _), _node() as (receiver, spin):
        publisher = sender.create_publisher(kinds[0], topic, qos.STREAM)
        receiver.create_subscription(kinds[0], topic, heard.append, qos.STREAM)
        spin(lambda: publisher.publish(kinds[0]()) or heard, PATIENCE_S)
        others = receiver.get_node_names_and_namespaces()
    reach = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    text = f"{get_rmw_implementation_identifier()}, domain {domain}, discovery range {reach}"
    notes = [Note("ROS", text), Note("ROS", "a message travels between two nodes")]
    if not heard:
        advice = "set ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST, and let UDP pass the firewall"
        notes[1] = Note("ROS", "two nodes on this computer do not hear each other", advice)
    running = [space for name, space in others if name == "responder"]
    return notes + [Note("ROS", f"a responder already runs in {space}") for space in running]


def listen_to_imu(settings: AccelerometerSettings, duration_s: float) -> Heard:
    readings: list[Row] = []
    topic = settings.topic
    with _node() as (node, spin):
        checked_subscription(
            lambda: node.create_subscription(
                Imu, topic, lambda message: readings.append(reading_of(message)), qos.BEST_EFFORT
            ),
            topic,
        )
        spin(lambda: readings, PATIENCE_S)
        if not readings:
            known = node.get_topic_names_and_types()
            names = ", ".join(name for name, types in known if "sensor_msgs/msg/Imu" in types)
            text = f"nothing on {topic}; topics of sensor_msgs/Imu: {names or 'none'}"
            return Heard([Note("topic", text, "start the IMU's driver in this ROS_DOMAIN_ID")])
        spin(lambda: False, duration_s)
    sampler = ImuSampler()
    blocks = [block for row in readings for block in sampler.process([row], row[0])]
    advice = "publish reliably, and over a wire rather than Wi-Fi"
    notes = [
        Note("layout", f"x, y, z from {topic}"),
        rate_note(sampler.measured_rate_hz, settings.rate_hz),
        loss_note(sampler.lost_samples, blocks, advice),
    ]
    return Heard(notes, blocks)


@contextmanager
def _node() -> Iterator[tuple[Any, Callable[[Callable[[], object], float], None]]]:
    """A node with a DDS participant of its own, and a function that spins it until a condition."""
    prefer_udp()
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(
        "doctor", context=context, start_parameter_services=False, enable_rosout=False
    )
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)

    def spin(is_done: Callable[[], object], longest_s: float) -> None:
        end_s = time.monotonic() + longest_s
        while not is_done() and time.monotonic() < end_s:
            executor.spin_once(timeout_sec=0.05)

    try:
        yield node, spin
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()
