"""A truck or bus through J1939: the external brake request out; speed, pedals and steering in."""

import sys
from dataclasses import astuple
from urllib.parse import quote

from driver_vitals.controls.gathering import Gatherer
from driver_vitals.core.storage import state_directory
from driver_vitals.response.braking import VEHICLE_TIMEOUT_S
from driver_vitals.response.events import Fault, Response, VehicleState
from driver_vitals.response.j1939.frames import GROUP_MASK, Frames
from driver_vitals.response.j1939.keeper import Keeper, Orders
from driver_vitals.response.j1939.readings import SPEED, Readings
from driver_vitals.response.j1939.requests import ACTIVE_PERIOD_S, Addresses, Requester
from driver_vitals.response.policy import STOP_STATES
from driver_vitals.ros.adapters.base import CONTROL_PERIOD_S, Adapter
from driver_vitals.ros.adapters.can_ports import port_of
from driver_vitals.ros.adapters.settings import CAN_TOPICS
from driver_vitals.ros.messages import NS_PER_S

UNKEPT_INTERFACES = (CAN_TOPICS, "virtual")  # a plain process cannot reach these buses


class J1939Adapter(Adapter):
    PERIOD_S = CONTROL_PERIOD_S

    def connect(self) -> None:
        settings = self.settings
        addresses = Addresses(
            settings.j1939_address, settings.j1939_brake_address, settings.j1939_engine_address
        )
        self._requester = Requester(addresses, limits_engine=settings.j1939_limits_engine)
        self._readings = Readings(settings.j1939_speed_address)
        wanted = [message.frame_id for message in Frames().messages.values()]
        self._port = port_of(self, wanted, GROUP_MASK)
        self._controls, self._started_s = Gatherer(has_lane_keeping=False), self.now_s()
        self._publish_controls = self.node.output("controls") if settings.j1939_controls else None
        self._keeper = self._start_keeper(addresses)
        if settings.actuate:
            self.node.every(ACTIVE_PERIOD_S, self._transmit)

    def poll(self) -> dict[Fault, str]:
        now_s, readings = self.now_s(), self._readings
        for frame in self._port.receive(now_s):
            group = self._requester.hear(frame, now_s)
            if group and (reading := readings.process(group, now_s)):
                field, value = reading
                self._controls.observe(field, value, now_s - self._started_s)
                if field == SPEED:
                    accelerator = readings.value("accelerator", now_s, VEHICLE_TIMEOUT_S)
                    self.report(VehicleState(value, accelerator=accelerator))
        if self._publish_controls and (sample := self._controls.sample(now_s - self._started_s)):
            self.node.origin_ns = self.node.now_ns() - round(sample.time_s * NS_PER_S)
            self._publish_controls(sample)
        faults = self._requester.faults(now_s)
        if self._port.problem:
            faults[Fault.NO_VEHICLE] = self._port.problem
        if self._keeper and not self._keeper.is_alive:
            faults.setdefault(Fault.NO_VEHICLE, "the keeper has ended: a crash would end a stop")
        return faults

    def send(self, response: Response) -> None:
        stop = response.actuating and response.state in STOP_STATES
        self._requester.want(stop, response.deceleration_mps2, self.now_s())
        if self._keeper:
            self._keeper.tell(stop, response.deceleration_mps2, self._requester.insists)

    def close(self) -> None:
        self._port.close()
        is_crash = sys.exc_info()[1] is not None  # a node is closed while its error passes
        if self._keeper and not is_crash:
            self._keeper.dismiss()

    def _start_keeper(self, addresses: Addresses) -> Keeper | None:
        settings = self.settings
        interface, channel = settings.can_interface, settings.can_channel
        if not (settings.actuate and settings.j1939_keep_s) or interface in UNKEPT_INTERFACES:
            return None
        name = quote(f"{interface}_{channel}_{addresses.own}", safe="")
        lock = str(state_directory() / "j1939" / name)
        rules = settings.j1939_limits_engine, settings.j1939_keep_s
        return Keeper(
            Orders(interface, channel, settings.can_bitrate, astuple(addresses), *rules, lock)
        )

    def _transmit(self) -> None:
        for frame in self._requester.frames(self.now_s()):
            self._port.send(frame.arbitration_id, bytes(frame.data), extended=True)
            if self._keeper and not self._port.problem:
                self._keeper.relieve()
