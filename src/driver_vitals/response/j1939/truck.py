"""The truck's end: a brake controller and an engine that drive the simulated vehicle."""

from math import inf, radians, sin

import can

from driver_vitals.response.events import Response, State, VehicleState
from driver_vitals.response.j1939.frames import (
    CCVS1,
    EBC1,
    EBC5,
    EEC2,
    TSC1,
    VDC2,
    XBR,
    Accepts,
    BrakeMode,
    EngineMode,
    Executes,
    Frames,
    Priority,
)
from driver_vitals.response.j1939.requests import Addresses
from driver_vitals.response.settings import KMH_PER_MPS
from driver_vitals.response.vehicle import Vehicle

# Each maker sets its own. As on a real truck, a request that stops coming is dropped.
REQUEST_TIMEOUT_S = 0.5
SLOW_PERIOD_S = 0.09  # of the groups that come ten times a second, less a step's jitter
STABILITY_ADDRESS = 62
FULL_PEDAL_MPS2 = 10.0
SWAY_DEG, SWAY_PER_S = 3.0, 1.5  # its driver's steering


class Truck:
    """It takes requests from one address only, and checks their counters and checksums."""

    def __init__(self, vehicle: Vehicle, addresses: Addresses | None = None) -> None:
        self.accepts, self.limit_mps2 = Accepts.ANY, 5.0
        self._vehicle, self._addresses = vehicle, addresses or Addresses()
        self._frames = Frames()
        self._requests: dict[str, tuple[dict[str, float], float]] = {}
        self._executes = Executes.NOTHING
        self._slow_s = -inf

    def obey(self, frames: list[can.Message], now_s: float) -> None:
        """Call it each step, with or without frames."""
        receivers = {XBR: self._addresses.brakes, TSC1: self._addresses.engine}
        for group in filter(None, map(self._frames.unpack, frames)):
            if (group.source, group.destination) == (
                self._addresses.own,
                receivers.get(group.name),
            ):
                last, _ = self._requests.get(group.name, ({}, -inf))
                if group.signals["Counter"] != last.get("Counter"):
                    self._requests[group.name] = group.signals, now_s
        brakes, engine = self._request(XBR, now_s), self._request(TSC1, now_s)
        is_accepted = self.accepts is Accepts.ANY or (
            self.accepts is Accepts.HIGHEST and brakes.get("Priority") == Priority.HIGHEST
        )
        is_braking = is_accepted and brakes.get("ControlMode") == BrakeMode.MAXIMUM
        demand_mps2 = min(-brakes["AccelerationDemand"], self.limit_mps2) if is_braking else 0.0
        if self._vehicle.driver_braking_mps2 > max(demand_mps2, 0):
            self._executes = Executes.DRIVER
        else:
            self._executes = Executes.MAXIMUM if is_braking else Executes.NOTHING
        is_cut = engine.get("ControlMode") == EngineMode.LIMIT and engine["TorqueLimit"] <= 0
        self._vehicle.obey(
            Response(
                State.OFF, deceleration_mps2=demand_mps2, ignore_accelerator=is_cut, actuating=True
            )
        )

    def report(self, state: VehicleState, now_s: float) -> list[can.Message]:
        """The frames that are due."""
        pack, brakes, engine = self._frames.pack, self._addresses.brakes, self._addresses.engine
        angle = radians(SWAY_DEG * sin(SWAY_PER_S * now_s))
        frames = [
            pack(VDC2, {"SteeringAngle": angle}, STABILITY_ADDRESS),
            pack(EEC2, {"Accelerator": state.accelerator * 100}, engine),
        ]
        if now_s - self._slow_s >= SLOW_PERIOD_S:
            self._slow_s = now_s
            status = {"SystemState": self.accepts, "ActiveMode": self._executes}
            pedal_percent = state.driver_braking_mps2 / FULL_PEDAL_MPS2 * 100
            frames += [
                pack(CCVS1, {"Speed": state.speed_mps * KMH_PER_MPS}, engine),
                pack(EBC1, {"BrakePedal": pedal_percent}, brakes),
                pack(EBC5, {**status, "AccelerationLimit": -self.limit_mps2}, brakes),
            ]
        return frames

    def _request(self, name: str, now_s: float) -> dict[str, float]:
        signals, heard_s = self._requests.get(name, ({}, -inf))
        return signals if now_s - heard_s <= REQUEST_TIMEOUT_S else {}
