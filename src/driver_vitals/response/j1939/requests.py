"""The responder's end: what to ask of the brakes and the engine, and what they say to it."""

from collections import deque
from dataclasses import dataclass
from math import floor, inf, isnan

import can

from driver_vitals.response.braking import VEHICLE_TIMEOUT_S
from driver_vitals.response.events import Fault
from driver_vitals.response.handshake import Handshake
from driver_vitals.response.j1939.frames import (
    EBC5,
    TSC1,
    XBR,
    Accepts,
    BrakeMode,
    EngineMode,
    Executes,
    Frames,
    Group,
    Priority,
)
from driver_vitals.response.settings import GENTLEST_DECELERATION_MPS2

ACTIVE_PERIOD_S, IDLE_PERIOD_S = 0.02, 0.2  # of XBR
ENDING_S = 0.2  # the end of a stop is repeated for this long, at the active rate
LISTEN_S = 0.5  # before the first idle frame: over two periods of anyone else's
RIVAL_S = 2.0  # for which another user of our address is remembered
KEPT_ECHOES = 256
DEMAND_STEP_MPS2 = 1 / 2048
LIMIT_STEP_MPS2 = 0.1
NO_SPEED_LIMIT_RPM = 8031.875
RATE_20_MS, ROAD_SPEED_GOVERNOR = 6, 3  # TSC1's codes; its default purpose is for brief use only


@dataclass(frozen=True)
class Addresses:
    own: int = 42
    brakes: int = 11
    engine: int = 0


class Requester:
    """The brakes keep no request: one lasts only while `frames` is called and its result sent."""

    def __init__(self, addresses: Addresses, *, limits_engine: bool = True) -> None:
        self._addresses, self._limits_engine = addresses, limits_engine
        self.insists = False  # the brakes accept only the highest priority
        self._frames = Frames()
        self._handshake = Handshake()
        self._demand_mps2 = 0.0
        self._brakes: dict[str, float] = {}
        self._echoes: deque[tuple[int, bytes]] = deque(maxlen=KEPT_ECHOES)
        self._listening_s = inf
        self._brakes_s = self._rival_s = self._stopping_s = self._sent_s = -inf

    def hear(self, frame: can.Message, now_s: float) -> Group | None:
        """Take a frame of the bus, and return what it says."""
        self._listening_s = min(self._listening_s, now_s)
        if frame.is_extended_id and frame.arbitration_id & 0xFF == self._addresses.own:
            # Through ros2_socketcan our own frames come back.
            if (frame.arbitration_id, bytes(frame.data)) not in self._echoes:
                self._rival_s = now_s
            return None
        group = self._frames.unpack(frame)
        if group and group.name == EBC5 and group.source == self._addresses.brakes:
            self._brakes, self._brakes_s = group.signals, now_s
            self.insists = group.signals["SystemState"] == Accepts.HIGHEST
        return group

    def want(self, stop: bool, demand_mps2: float, now_s: float) -> None:
        self._handshake.want(stop, now_s)
        self._demand_mps2 = demand_mps2

    def frames(self, now_s: float) -> list[can.Message]:
        """What is due. Call it every `ACTIVE_PERIOD_S`."""
        stop = self._handshake.wanted
        if stop:
            self._stopping_s = now_s
        is_active = now_s - self._stopping_s < ENDING_S
        if not (is_active or self._is_idle_frame_due(now_s)):
            return []
        self._sent_s, own = now_s, self._addresses.own
        frames = [self._frames.pack(XBR, self._brake_request(stop), own, self._addresses.brakes)]
        if is_active and self._limits_engine:
            frames.append(
                self._frames.pack(TSC1, _engine_request(stop), own, self._addresses.engine)
            )
        self._echoes.extend((frame.arbitration_id, bytes(frame.data)) for frame in frames)
        return frames

    def faults(self, now_s: float) -> dict[Fault, str]:
        """Call it each step."""
        faults, handshake = {}, self._handshake
        is_heard = now_s - self._brakes_s <= VEHICLE_TIMEOUT_S
        if obstacle := self._obstacle(is_heard, now_s):
            faults[Fault.NO_VEHICLE] = obstacle
        # EBC5 does not say whose request it executes, so it can confirm no release.
        executes = is_heard and self._brakes["ActiveMode"] > Executes.NOTHING
        handshake.stored = handshake.wanted and executes
        if handshake.is_overdue(now_s):
            faults[Fault.NOT_CONFIRMED] = (
                "the brakes do not execute the request; check that they accept XBR from address "
                f"{self._addresses.own}"
            )
        return faults

    def _obstacle(self, is_heard: bool, now_s: float) -> str:
        if now_s - self._rival_s < RIVAL_S:
            return f"another controller has address {self._addresses.own}; change j1939_address"
        if not is_heard:
            return f"no EBC5 from the brakes at address {self._addresses.brakes}"
        if isnan(self._brakes["SystemState"]):
            return "the brakes do not support XBR"
        if self._brakes["SystemState"] == Accepts.NONE:
            return "the brakes accept no request"
        most_mps2 = -self._brakes["AccelerationLimit"]
        if most_mps2 + LIMIT_STEP_MPS2 < max(self._demand_mps2, GENTLEST_DECELERATION_MPS2):
            return f"the brakes grant only {max(most_mps2, 0):.1f} m/s²"
        return ""

    def _is_idle_frame_due(self, now_s: float) -> bool:
        # An idle frame would end the braking of whoever else has our address, such as a radar.
        is_alone = now_s - self._listening_s >= LISTEN_S and now_s - self._rival_s >= RIVAL_S
        return is_alone and now_s - self._sent_s >= IDLE_PERIOD_S - ACTIVE_PERIOD_S / 2

    def _brake_request(self, stop: bool) -> dict[str, float]:
        # The highest priority is left to collision avoidance, unless nothing less is accepted.
        priority = Priority.HIGHEST if self.insists else Priority.MEDIUM
        # A step less, so that rounding never asks for more than the limit.
        steps = max(floor(self._demand_mps2 / DEMAND_STEP_MPS2) - 1, 0) if stop else 0
        return {
            "AccelerationDemand": -steps * DEMAND_STEP_MPS2,
            "EnduranceBrakeMode": 0,  # the wheel brakes alone: a retarder cannot hold a vehicle
            "Priority": priority if stop else Priority.LOW,
            "ControlMode": BrakeMode.MAXIMUM if stop else BrakeMode.DISABLED,
            "Urgency": 100 if stop else 0,
        }


def _engine_request(stop: bool) -> dict[str, float]:
    return {
        "ControlMode": EngineMode.LIMIT if stop else EngineMode.DISABLED,
        "Priority": Priority.MEDIUM if stop else Priority.LOW,
        "SpeedLimit": NO_SPEED_LIMIT_RPM,
        "TorqueLimit": 0 if stop else 125,
        "Rate": RATE_20_MS,
        "Purpose": ROAD_SPEED_GOVERNOR,
    }
