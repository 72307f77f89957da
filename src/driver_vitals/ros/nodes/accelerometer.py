"""The `accelerometer` node: `sensor_msgs/Imu` in, the axis with the pulse out."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from sensor_msgs.msg import Imu

from driver_vitals.core.errors import InputError
from driver_vitals.ros.gate import GateSettings
from driver_vitals.ros.live_source import LiveSource
from driver_vitals.ros.messages import NS_PER_S, stamp_ns
from driver_vitals.ros.node import INPUT_TIMEOUT_S, Health, StageNode
from driver_vitals.sensor.accelerometer import AccelerometerSettings, ImuSampler
from driver_vitals.sensor.axes import PulseAxis
from driver_vitals.sensor.counters import Row

BLOCK_S = 0.05


def reading_of(message: Any) -> Row:
    """The stamp, or the arrival if the driver sets none, and the three axes."""
    stamp_s = stamp_ns(message) / NS_PER_S or time.monotonic()
    if message.linear_acceleration_covariance[0] == -1:  # the message's mark for "not measured"
        return [stamp_s, math.nan, math.nan, math.nan]
    acceleration = message.linear_acceleration
    return [stamp_s, acceleration.x, acceleration.y, acceleration.z]


def checked_subscription(subscribe: Callable[[], object], topic: str) -> None:
    try:
        subscribe()
    except InvalidTopicNameException as error:
        raise InputError(f"topic: {topic!r} is not a ROS name") from error


class AccelerometerNode(StageNode):
    SETTINGS = (AccelerometerSettings, GateSettings)
    FOLLOWS_SIM_TIME = True

    def __init__(self) -> None:
        super().__init__("accelerometer")
        settings = self.declare(AccelerometerSettings)
        self._topic = topic = settings.topic
        self._source = LiveSource(self, "seat_signal")
        self._sampler, self._axis = ImuSampler(settings.rate_hz), PulseAxis()
        self._readings: list[Row] = []
        self._reading_s = -math.inf
        checked_subscription(lambda: self.subscribe(Imu, topic, self._on_imu), topic)
        self.every(BLOCK_S, self._send)

    def health(self) -> Health:
        sampler = self._sampler
        values = {
            "measured_rate_hz": round(sampler.measured_rate_hz, 1),
            "direction": " ".join(f"{weight:.2f}" for weight in self._axis.combiner.direction),
        }
        is_silent = time.monotonic() - self._reading_s > INPUT_TIMEOUT_S
        problem = f"no sensor_msgs/Imu on {self._topic}" if is_silent else sampler.doubt
        return self._source.health(problem, sampler.lost_samples, values)

    def _on_imu(self, message: Any) -> None:
        self._readings.append(reading_of(message))
        self._reading_s = time.monotonic()

    def _send(self) -> None:
        readings, self._readings = self._readings, []
        blocks = self._sampler.process(readings, self._reading_s)
        if blocks:
            self._source.describe(f"{self._topic} at {blocks[-1].rate_hz:g} Hz")
        self._source.send_blocks([self._axis.process(block) for block in blocks], self._reading_s)
