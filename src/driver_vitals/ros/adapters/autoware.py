"""Autoware through the AD API's request for a minimal risk manoeuvre (MRM)."""

from math import inf
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, Response, VehicleState
from driver_vitals.response.handshake import Handshake
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.ros import qos
from driver_vitals.ros.adapters.base import Adapter

try:
    from autoware_adapi_v1_msgs.msg import MrmRequest, MrmRequestList
    from autoware_adapi_v1_msgs.srv import SendMrmRequest
    from autoware_vehicle_msgs.msg import HazardLightsCommand, VelocityReport

    from driver_vitals.ros.adapters import autoware_modes
except ImportError as error:
    raise InputError(
        "the autoware adapter needs autoware_adapi_v1_msgs (1.9 or newer) and "
        f"autoware_vehicle_msgs: {error}. Source Autoware's workspace, or choose the "
        "autoware_diagnostics adapter"
    ) from error

SERVICE = "/api/fail_safe/mrm_request/send"
RESEND_S = 0.5
BRAKING_MODES, ACTING_STATES = autoware_modes.BRAKING_MODES, autoware_modes.ACTING_STATES


class AutowareAdapter(Adapter):
    PERIOD_S = 0.1

    def connect(self) -> None:
        node = self.node
        self._handshake = Handshake()
        self._modes = autoware_modes.AutowareModes(self, required=True)
        self._call: Any = None
        self._called_s, self._trouble = -inf, ""
        self._client = node.create_client(SendMrmRequest, SERVICE)
        topic = "/api/fail_safe/mrm_request/list"
        self.require(MrmRequestList, topic, self._on_requests, qos.LATCHED)
        self.require(
            VelocityReport,
            "/vehicle/status/velocity_status",
            lambda message: self.report(VehicleState(message.longitudinal_velocity)),
        )
        if self.settings.actuate:
            topic = "/system/hazard_lights_cmd"
            self._lamps = node.create_publisher(HazardLightsCommand, topic, qos.LATCHED)

    def poll(self) -> dict[Fault, str]:
        if self.settings.actuate and self._handshake.is_orphan:
            self.policy.adopt_stop(self.now_s())
        faults = super().poll() | self._modes.poll()
        if not self._client.service_is_ready():
            faults[Fault.NO_VEHICLE] = f"Autoware does not offer {SERVICE}"
        acting = self._modes.is_acting and not self._trouble
        if self._handshake.is_overdue(self.now_s(), acting=acting):
            faults[Fault.NOT_CONFIRMED] = self._what_is_amiss()
        return faults

    def send(self, response: Response) -> None:
        handshake, now_s = self._handshake, self.now_s()
        wanted = response.actuating and response.state in STOP_STATES
        if wanted != handshake.wanted:
            self._called_s = -inf
        handshake.want(wanted, now_s)
        # Repeated even once it is listed: a restarted Autoware forgets it, and its new list may
        # be slow to arrive.
        if wanted:
            self._request(MrmRequest.DELEGATE, HazardLightsCommand.ENABLE, now_s)
        elif handshake.must_withdraw(now_s):
            self._request(MrmRequest.CANCEL, HazardLightsCommand.DISABLE, now_s)

    def _request(self, strategy: int, lamps: int, now_s: float) -> None:
        if now_s - self._called_s < RESEND_S:
            return
        self._called_s = now_s
        self._lamps.publish(HazardLightsCommand(stamp=self.stamp(), command=lamps))
        if self._call is not None and self._call.done():
            status = self._call.result().status
            reason = status.message or f"code {status.code}"
            self._trouble = "" if status.success else f"Autoware refuses the request: {reason}"
        elif self._call is not None:
            self._client.remove_pending_request(self._call)
            self._trouble = "Autoware does not answer the request"
        request = MrmRequest(sender=self.settings.autoware_sender, strategy=strategy)
        self._call = self._client.call_async(SendMrmRequest.Request(request=request))

    def _what_is_amiss(self) -> str:
        if self._trouble:
            return self._trouble
        if not self._handshake.wanted:
            return "Autoware has not confirmed the end of the stop"
        if not self._handshake.stored:
            return "Autoware has not stored the request"
        if self._modes.has_failed:
            return "Autoware reports that its stop has failed"
        return "Autoware has stored the request, but does not act on it"

    def _on_requests(self, message: Any) -> None:
        sender = self.settings.autoware_sender
        self._handshake.stored = any(request.sender == sender for request in message.requests)
