"""The `dashboard` node: serves the driver's page, and passes its commands on to the services."""

import asyncio
import time
from concurrent.futures import Future
from functools import partial
from typing import Any

from driver_vitals_msgs.srv import Calibrate
from std_srvs.srv import Trigger

from driver_vitals.dashboard.app import COMMANDS, make_app
from driver_vitals.dashboard.board import LIVES, Board
from driver_vitals.dashboard.server import Server
from driver_vitals.dashboard.settings import DashboardSettings
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode


class DashboardNode(StageNode):
    SETTINGS = (DashboardSettings,)

    def __init__(self) -> None:
        super().__init__("dashboard")
        settings = self.declare(DashboardSettings)
        self._board = Board()
        for topic in LIVES:
            self.listen(topic, partial(self._post, topic))
        self._callers: dict[str, Any] = {
            name: self.create_client(Calibrate if name == "calibrate" else Trigger, name)
            for name in COMMANDS
        }
        app = make_app(settings, self._board, self._call)
        self._server = Server(app, settings.host, settings.port)
        self._server.listen()
        if self._server.url:
            self.get_logger().info(f"serving {self._server.url}")

    def close(self) -> None:
        self._server.close()

    def health(self) -> Health:
        self._server.listen()
        if self._server.problem:
            return Health(ERROR, self._server.problem)
        # Without the token, since diagnostics end up in logs and bags.
        values = {"url": self._server.url}
        if self.is_silent("response"):
            return Health(WARN, "serving, but the responder is silent", values)
        return Health(OK, "serving", values)

    def _post(self, topic: str, event: Any) -> None:
        self._board.post(topic, event, time.monotonic())

    async def _call(self, name: str, numbers: dict[str, float]) -> tuple[bool, str]:
        """Runs in the server's thread, while the executor receives the answer."""
        client = self._callers[name]
        if not client.service_is_ready():
            raise ConnectionError(name)
        answer: Future[Any] = Future()
        answer.set_running_or_notify_cancel()  # a late answer then meets no cancelled future
        request = client.call_async(client.srv_type.Request(**numbers))
        request.add_done_callback(lambda done: answer.set_result(done.result()))
        try:
            response = await asyncio.wrap_future(answer)
        finally:
            client.remove_pending_request(request)
        return response.success, response.message
