"""What every node shares: parameters, typed topics, steady timers and diagnostics."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.parameter import Parameter

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S, from_message, message_type, stamp_ns, to_message
from driver_vitals.ros.parameters import S, declare_settings
from driver_vitals.ros.ticker import Ticker
from driver_vitals.wiring.nodes import NAMESPACE, READY
from driver_vitals.wiring.topics import TOPICS

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks  # type: ignore[no-redef,unused-ignore]

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
DIAGNOSTICS_PERIOD_S = 1.0
INPUT_TIMEOUT_S = 2.0
# A young node reports the nodes it has found, for a source's start gate.
PEERS, PEERS_REPORTED_S = "peers", 20.0
# Its first reports come sooner, since the source waits for them.
EARLY_PERIOD_S, EARLY_REPORTS = 0.2, 4


@dataclass(frozen=True)
class Health:
    level: bytes
    message: str
    values: Mapping[str, object] = field(default_factory=dict)


class StageNode(Node):  # type: ignore[misc,unused-ignore]
    """A thin shell round one stage. Subclasses take no arguments and override `health`."""

    # Every class that the node declares; the parameter reference and config/ are made from it.
    SETTINGS: ClassVar[tuple[type[Settings], ...]] = ()
    # Stages take their time from the data, so most nodes are spared a fast /clock.
    FOLLOWS_SIM_TIME: ClassVar[bool] = False

    def __init__(self, name: str) -> None:
        overrides = [] if self.FOLLOWS_SIM_TIME else [Parameter("use_sim_time", value=False)]
        super().__init__(name, namespace=NAMESPACE, parameter_overrides=overrides)
        self.origin_ns = 0  # ROS time at which the input stream's time_s was zero
        self.ticker = Ticker()
        self._heard_s: dict[str, float] = {}
        self._refusal, self._refused_s = "", -INPUT_TIMEOUT_S
        self._announced_s: float | None = None
        self._logged: tuple[bytes, str] = (OK, "")
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.DIAGNOSTICS)
        status = DiagnosticStatus(
            name=f"{self.get_name()}: status", hardware_id=self.get_fully_qualified_name()
        )
        self._health_message = DiagnosticArray(status=[status])
        self.every(DIAGNOSTICS_PERIOD_S, self._publish_health)
        self.ticker.every(EARLY_PERIOD_S, self._publish_health, EARLY_REPORTS)

    def health(self) -> Health:
        raise NotImplementedError

    def close(self) -> None:
        """Release what the node holds. Called once, on the way out."""

    def declare(self, settings_type: type[S]) -> S:
        return declare_settings(self, settings_type)

    def every(self, period_s: float, callback: Callable[[], None]) -> None:
        """Start a timer that no step of the system clock or of /clock can stall."""
        self.ticker.every(period_s, callback)

    def now_ns(self) -> int:
        clock: Any = self.get_clock()
        return int(clock.now().nanoseconds) if clock.ros_time_is_active else time.time_ns()

    def output(
        self, topic: str, *, on_demand: bool = False, frame_id: str = ""
    ) -> Callable[[Any], None]:
        """Return a function that publishes events. `on_demand` skips them while nobody listens.

        An event with a `time_s` is stamped from `origin_ns`, any other with the present time.
        """
        kind = message_type(TOPICS[topic])
        publisher = self.create_publisher(kind, topic, qos.STREAM)
        message, lock = kind(), threading.Lock()  # a sensor's thread publishes too
        if frame_id:
            message.header.frame_id = frame_id

        def publish(event: Any) -> None:
            if on_demand and not publisher.get_subscription_count():
                return
            origin_ns = self.origin_ns if hasattr(event, "time_s") else self.now_ns()
            with lock:
                publisher.publish(to_message(event, origin_ns, message))

        return publish

    def listen(self, topic: str, callback: Callable[[Any], None], *, stamps: bool = False) -> None:
        """Hand each event of `topic` to `callback`. With `stamps`, outputs follow its stamps.

        A message that is malformed, or for which `callback` raises `InputError`, is dropped and
        shown in the diagnostics.
        """

        def receive(message: Any) -> None:
            try:
                event: Any = from_message(TOPICS[topic], message)
                if stamps:
                    self.origin_ns = stamp_ns(message) - round(event.time_s * NS_PER_S)
                self._heard_s[topic] = time.monotonic()
                callback(event)
            except InputError as error:
                self._refusal, self._refused_s = (
                    f"bad message on {topic}: {error}",
                    time.monotonic(),
                )

        self.subscribe(message_type(TOPICS[topic]), topic, receive)

    def subscribe(self, kind: Any, topic: str, callback: Callable[[Any], None], **how: Any) -> None:
        """Subscribe reliably, and fall back to best-effort once such a publisher appears."""
        fallback: list[object] = []

        def receive(message: Any) -> None:
            if not fallback:
                callback(message)

        def fall_back(_: object) -> None:
            if not fallback:
                self.get_logger().info(f"{topic} has a best-effort publisher; listening likewise")
                fallback.append(
                    self.create_subscription(kind, topic, callback, qos.BEST_EFFORT, **how)
                )

        events = SubscriptionEventCallbacks(incompatible_qos=fall_back)
        self.create_subscription(kind, topic, receive, qos.STREAM, event_callbacks=events, **how)

    def is_silent(self, topic: str) -> bool:
        """Whether a topic given to `listen` has brought nothing lately."""
        return topic not in self._heard_s or (
            time.monotonic() - self._heard_s[topic] > INPUT_TIMEOUT_S
        )

    def peers(self) -> list[str]:
        """The nodes of this namespace that this one has found, itself included."""
        found = self.get_node_names_and_namespaces()
        return [name for name, namespace in found if namespace == self.get_namespace()]

    def _announce(self) -> None:
        # ROS ignores a misspelt parameter in silence.
        for name in self._parameter_overrides:
            if not self.has_parameter(name):
                self.get_logger().warning(f"there is no parameter {name}; it has no effect")
        self.get_logger().info(READY)

    def _publish_health(self) -> None:
        if self._announced_s is None:
            self._announced_s = time.monotonic()
            self._announce()
        health = self.health()
        if self._refusal and time.monotonic() - self._refused_s < INPUT_TIMEOUT_S:
            health = Health(ERROR, self._refusal, health.values)
        if health.level == ERROR and (health.level, health.message) != self._logged:
            self.get_logger().error(health.message)
        self._logged = (health.level, health.message)
        values = dict(health.values)
        if time.monotonic() - self._announced_s < PEERS_REPORTED_S:
            values[PEERS] = " ".join(self.peers())
        status, stamp = self._health_message.status[0], self._health_message.header.stamp
        status.level, status.message = health.level, health.message
        status.values = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        stamp.sec, stamp.nanosec = divmod(self.now_ns(), NS_PER_S)
        self._diagnostics.publish(self._health_message)
