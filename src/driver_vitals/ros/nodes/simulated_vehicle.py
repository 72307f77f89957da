"""The `simulated_vehicle` node: the responder's demands in, speed and distance out."""

import time
from math import isfinite
from typing import Any

from std_msgs.msg import Float64

from driver_vitals.response.settings import KMH_PER_MPS, TimeSettings
from driver_vitals.response.vehicle import TruckSettings, Vehicle, VehicleSettings
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode

PERIOD_S = 0.05
HARDEST_BRAKING_MPS2 = 10.0
J1939_BITRATE = 500_000


class SimulatedVehicleNode(StageNode):
    SETTINGS = (VehicleSettings, TruckSettings, TimeSettings)

    def __init__(self) -> None:
        super().__init__("simulated_vehicle")
        self._vehicle = Vehicle(self.declare(VehicleSettings))
        self._pace = self.declare(TimeSettings)
        self._state, self._moved_s = self._vehicle.advance(0.0), time.monotonic()
        self._publish = self.output("vehicle_state")
        self._port: Any = None
        if (truck := self.declare(TruckSettings)).j1939_channel:
            self._connect_truck(truck)
        else:
            self.listen("response", self._vehicle.obey)
        self.subscribe(Float64, "~/accelerator", self._on_accelerator)
        self.subscribe(Float64, "~/driver_braking_mps2", self._on_brake)
        self.every(self._pace.wall_period_s(PERIOD_S), self._tick)

    def close(self) -> None:
        if self._port:
            self._port.close()

    def health(self) -> Health:
        values = {"speed_kmh": round(self._state.speed_mps * KMH_PER_MPS, 1)}
        if self._port and self._port.problem:
            return Health(ERROR, self._port.problem, values)
        if not self._port and self.is_silent("response"):
            return Health(WARN, "no responder; its last demands stand", values)
        return Health(OK, "moving" if self._state.speed_mps else "at rest", values)

    def _connect_truck(self, settings: TruckSettings) -> None:
        # The CAN libraries are slow to load.
        from driver_vitals.response.can_port import CanPort
        from driver_vitals.response.j1939.truck import Truck

        self._truck = Truck(self._vehicle)
        self._port = CanPort(settings.j1939_interface, settings.j1939_channel, J1939_BITRATE, [])
        self._port.receive(time.monotonic())  # refuses an interface that is not installed

    def _on_accelerator(self, message: Any) -> None:
        self._vehicle.accelerator = _pedal(message.data, 1.0)

    def _on_brake(self, message: Any) -> None:
        self._vehicle.driver_braking_mps2 = _pedal(message.data, HARDEST_BRAKING_MPS2)

    def _tick(self) -> None:
        now_s = time.monotonic()
        self._state = self._vehicle.advance((now_s - self._moved_s) * self._pace.time_scale)
        self._moved_s = now_s
        self._publish(self._state)
        if self._port:
            self._truck.obey(self._port.receive(now_s), now_s)
            for frame in self._truck.report(self._state, now_s):
                self._port.send(frame.arbitration_id, bytes(frame.data), extended=True)


def _pedal(value: float, most: float) -> float:
    return min(max(value, 0.0), most) if isfinite(value) else 0.0
