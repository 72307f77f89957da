"""The `simulated_vehicle` node: the responder's demands in, speed and distance out."""

import time
from math import isfinite
from typing import Any

from std_msgs.msg import Float64

from driver_vitals.response.settings import KMH_PER_MPS, TimeSettings
from driver_vitals.response.vehicle import Vehicle, VehicleSettings
from driver_vitals.ros.node import OK, WARN, Health, StageNode

PERIOD_S = 0.05
HARDEST_BRAKING_MPS2 = 10.0


class SimulatedVehicleNode(StageNode):
    SETTINGS = (VehicleSettings, TimeSettings)

    def __init__(self) -> None:
        super().__init__("simulated_vehicle")
        self._vehicle = Vehicle(self.declare(VehicleSettings))
        self._pace = self.declare(TimeSettings)
        self._state, self._moved_s = self._vehicle.advance(0.0), time.monotonic()
        self._publish = self.output("vehicle_state")
        self.listen("response", self._vehicle.obey)
        self.subscribe(Float64, "~/accelerator", self._on_accelerator)
        self.subscribe(Float64, "~/driver_braking_mps2", self._on_brake)
        self.every(self._pace.wall_period_s(PERIOD_S), self._tick)

    def health(self) -> Health:
        values = {"speed_kmh": round(self._state.speed_mps * KMH_PER_MPS, 1)}
        if self.is_silent("response"):
            return Health(WARN, "no responder; its last demands stand", values)
        return Health(OK, "moving" if self._state.speed_mps else "at rest", values)

    def _on_accelerator(self, message: Any) -> None:
        self._vehicle.accelerator = _pedal(message.data, 1.0)

    def _on_brake(self, message: Any) -> None:
        self._vehicle.driver_braking_mps2 = _pedal(message.data, HARDEST_BRAKING_MPS2)

    def _tick(self) -> None:
        now_s = time.monotonic()
        self._state = self._vehicle.advance((now_s - self._moved_s) * self._pace.time_scale)
        self._moved_s = now_s
        self._publish(self._state)


def _pedal(value: float, most: float) -> float:
    return min(max(value, 0.0), most) if isfinite(value) else 0.0
