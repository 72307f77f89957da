"""Autoware through its diagnostic graph. On this route a dead responder stops the vehicle."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry

from driver_vitals.response.events import Fault, Response, VehicleState
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import Adapter
from driver_vitals.ros.node import ERROR, OK

STATUS_NAME = "driver_vitals: stop_request"  # as in config/autoware_diagnostic_graph.yaml


class AutowareDiagnosticsAdapter(Adapter):
    PERIOD_S = 0.1

    def connect(self) -> None:
        self.require(
            Odometry,
            self.topic("autoware_odometry_topic"),
            lambda message: self.report(VehicleState(message.twist.twist.linear.x)),
        )
        self._status = self.node.create_publisher(DiagnosticArray, "/diagnostics", qos.DIAGNOSTICS)
        self.peers.expect_listener(DiagnosticArray, "/diagnostics", foreign=True)
        try:
            from driver_vitals.ros.adapters.autoware_modes import AutowareModes
        except ImportError:
            self._modes = None
            self.node.get_logger().info("without Autoware's messages, its modes stay unknown")
        else:
            self._modes = AutowareModes(self, required=False)
        self.node.get_logger().warning(
            "once Autoware's graph links this status, a dead responder stops the vehicle"
        )

    def poll(self) -> dict[Fault, str]:
        return super().poll() | (self._modes.poll() if self._modes else {})

    def send(self, response: Response) -> None:
        # Autoware stops for WARN and for silence too: so no fault shows here, and OK goes out
        # even while observing.
        stop = response.actuating and response.state in STOP_STATES
        status = DiagnosticStatus(
            level=ERROR if stop else OK,
            name=STATUS_NAME,
            message="the driver cannot drive; stop" if stop else "no stop is requested",
            hardware_id="driver_vitals",
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = self.stamp()
        self._status.publish(array)
