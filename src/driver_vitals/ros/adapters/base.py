"""What the responder expects of an adapter."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, ClassVar

from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile, QoSReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import ADAPTERS, load_plugin
from driver_vitals.response.events import Fault, Response, VehicleState
from driver_vitals.response.policy import Policy
from driver_vitals.ros.adapters.peers import Peers
from driver_vitals.ros.adapters.settings import IMAGINARY, REAL, AdapterSettings
from driver_vitals.ros.node import StageNode

LATEST = QoSProfile(depth=1, reliability=QoSReliabilityPolicy.BEST_EFFORT)

COMMANDS = QoSProfile(depth=10)  # reliable, which every kind of reader accepts
CONTROL_PERIOD_S = 0.05  # for an adapter that shapes the braking itself


class Adapter:
    """Reaches no vehicle. A subclass gives `policy` what it hears, and never releases on exit.

    Examples
    --------
    >>> class Printer(dv.Adapter):
    ...     def send(self, response):
    ...         print(response.state.name, response.deceleration_mps2)
    >>> stop = dv.Response(dv.State.DECELERATING, deceleration_mps2=2.0)
    >>> Printer(None, None, None, None).send(stop)
    DECELERATING 2.0
    """

    PERIOD_S: ClassVar[float] = 0.2  # of the responder's steps

    def __init__(
        self, node: StageNode, settings: AdapterSettings, policy: Policy, now_s: Callable[[], float]
    ) -> None:
        self.node, self.settings, self.policy, self.now_s = node, settings, policy, now_s
        self.peers = Peers(node)
        self.connect()

    def connect(self) -> None:
        """Make the topics, or raise `InputError`."""

    def poll(self) -> dict[Fault, str]:
        """Read what waits, and return the present faults. Called before each step."""
        problem = self.peers.problem()
        return {Fault.NO_VEHICLE: problem} if problem else {}

    def send(self, response: Response) -> None:
        """Pass a step's demands on. While observing, nothing sent may move the vehicle."""

    def close(self) -> None:
        """Let go of the connection."""

    def report(self, state: VehicleState) -> None:
        self.policy.observe_vehicle(state, self.now_s())

    def stamp(self) -> Any:
        return self.node.get_clock().now().to_msg()

    def topic(self, setting: str) -> str:
        """The checked topic name that a setting holds."""
        name: str = getattr(self.settings, setting)
        try:
            validate_topic_name(name)
        except InvalidTopicNameException:
            raise InputError(f"{setting}: {name!r} is not a topic name") from None
        return name

    def follow(self, kind: Any, topic: str, callback: Callable[[Any], None]) -> None:
        """Subscribe to a report of the vehicle, of which only the latest counts."""
        self.node.create_subscription(kind, topic, callback, LATEST)

    def require(
        self, kind: Any, topic: str, callback: Callable[[Any], None], profile: QoSProfile = LATEST
    ) -> None:
        """Like `follow`, and `poll` shows a fault while nobody publishes that type there."""
        subscription = self.node.create_subscription(kind, topic, callback, profile)
        self.peers.expect_publisher(subscription.msg_type, topic)

    def command(
        self, kind: Any, topic: str, profile: QoSProfile = COMMANDS, remedy: str = ""
    ) -> Callable[[Any], None]:
        """A function that publishes, unless the responder only observes.

        `poll` shows a fault while nobody listens, with `remedy` if the listener wants another type.
        """
        if not self.settings.actuate:
            self.peers.expect_listener(kind, topic, remedy)
            return lambda _: None
        publisher = self.node.create_publisher(kind, topic, profile)
        self.peers.expect_listener(publisher.msg_type, topic, remedy, profile)
        publish: Callable[[Any], None] = publisher.publish
        return publish


def adapter_class(name: str) -> type[Adapter]:
    """`autoware_diagnostics` is `adapters.autoware_diagnostics.AutowareDiagnosticsAdapter`."""
    if name == "none":
        return Adapter
    found: type[Adapter]
    if name not in (*IMAGINARY, *REAL):
        found = load_plugin(ADAPTERS, name, Adapter)
        return found
    module = import_module(f"driver_vitals.ros.adapters.{name}")
    found = getattr(module, name.title().replace("_", "") + "Adapter")
    return found
