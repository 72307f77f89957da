"""The `notifier` node: the responder's stops in, calls for help out. It only listens."""

import socket
import time
from pathlib import Path
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from sensor_msgs.msg import NavSatFix, NavSatStatus

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import state_directory
from driver_vitals.notification.outbox import Outbox
from driver_vitals.notification.readings import Readings
from driver_vitals.notification.sender import Sender, utc_now
from driver_vitals.notification.settings import NotifierSettings
from driver_vitals.notification.stops import BEGAN, StopTracker
from driver_vitals.response.events import Response
from driver_vitals.ros import qos
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode
from driver_vitals.wiring.nodes import SENSORS

EVENT_FORMAT = {"format": "driver_vitals stop event", "format_version": 1}
# Started in the middle of a stop, it waits this long for readings: a position comes once a second.
FIRST_FIX_S = 1.5
# If one of these nodes feeds the monitor, no driver is in need.
PRETENDERS = ("playback", "virtual_driver", "simulated_vehicle", "rosbag2_player")
FED_TOPICS = (
    *("seat_signal", "pulse_signal", "waveforms", "strap"),
    *("vitals", "alert", "response", "vehicle_state"),
)


class NotifierNode(StageNode):
    SETTINGS = (NotifierSettings,)

    def __init__(self) -> None:
        super().__init__("notifier")
        self._settings = settings = self.declare(NotifierSettings)
        try:
            self.create_subscription(NavSatFix, settings.fix_topic, self._on_fix, qos.BEST_EFFORT)
        except InvalidTopicNameException:
            raise InputError(f"fix_topic: {settings.fix_topic!r} is not a ROS name") from None
        domain, namespace = self.context.get_domain_id(), self.get_namespace().strip("/")
        default = state_directory() / "notifier" / str(domain) / namespace
        self._outbox = Outbox(Path(settings.outbox_directory or default).expanduser())
        self._tracker = StopTracker(self._outbox.stop)
        self._readings = readings = Readings()
        self._early: list[Response] | None = []
        self._first_heard_s: float | None = None
        self._pretender = ""
        self._withheld: list[str] = []
        self.listen("vitals", lambda vitals: readings.add_vitals(vitals, time.monotonic()))
        self.listen("blood_pressure", lambda value: readings.add_pressure(value, time.monotonic()))
        self.listen("alert", lambda alert: readings.add_alert(alert, time.monotonic()))
        self.listen("response", self._on_response)
        self._sender = Sender(settings, self._outbox)

    def close(self) -> None:
        self._catch_up()
        self._sender.close()

    def health(self) -> Health:
        self._look_for_pretender()
        if self._early and self.is_silent("response"):
            self._catch_up()
        if self._outbox.problem:
            self._outbox.save()
        values = {"waiting": len(self._outbox), "delivered": self._sender.delivered}
        if problem := self._sender.problem or self._outbox.problem:
            return Health(ERROR, problem, values)
        if self._pretender and not self._settings.drill:
            return Health(
                WARN, f"posting nothing, since {self._pretender} feeds the monitor", values
            )
        if self.is_silent("response"):
            return Health(WARN, "the responder is silent", values)
        if "position" not in self._readings:
            return Health(WARN, f"ready, but no position on {self._settings.fix_topic}", values)
        return Health(OK, "ready", values)

    def _on_fix(self, fix: Any) -> None:
        if fix.status.status != NavSatStatus.STATUS_NO_FIX:
            self._readings.add_position(fix.latitude, fix.longitude, time.monotonic())

    def _on_response(self, response: Response) -> None:
        if self._early is None:
            self._follow(response)
            return
        self._early.append(response)
        self._first_heard_s = self._first_heard_s or time.monotonic()
        has_all = all(name in self._readings for name in ("position", "alert", "heart_rate"))
        if has_all or time.monotonic() - self._first_heard_s > FIRST_FIX_S:
            self._catch_up()

    def _catch_up(self) -> None:
        early, self._early = self._early or [], None
        for response in early:
            self._follow(response)

    def _follow(self, response: Response) -> None:
        if not (events := self._tracker.process(response)):
            return
        # A stop is real or not as it begins, whatever starts or ends meanwhile.
        self._look_for_pretender()
        if self._pretender and not self._settings.drill:
            self._withheld += [event["stop_id"] for event in events if event["event"] == BEGAN]
        events = [event for event in events if event["stop_id"] not in self._withheld]
        stop = self._tracker.stop
        common = {
            **EVENT_FORMAT,
            "utc": utc_now(),
            "vehicle_id": self._settings.vehicle_id or socket.gethostname(),
            "drill": self._settings.drill,
            **self._readings.snapshot(time.monotonic()),
        }
        saved = None if stop and stop.id in self._withheld else stop
        self._outbox.add([event | common for event in events], saved)
        self._sender.wake()
        for event in events:
            self.get_logger().info(f"posting {event['id']} to {self._settings.host}")

    def _look_for_pretender(self) -> None:
        """A player that has ended still counts, until a sensor feeds the monitor."""
        names = {
            found.node_name
            for topic in FED_TOPICS
            for found in self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
        }
        if pretenders := sorted(names.intersection(PRETENDERS)):
            self._pretender = pretenders[0]
        elif names.intersection(SENSORS.values()):
            self._pretender = ""
