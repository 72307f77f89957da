"""A simulated vehicle: a point on a level road, with brakes that lag."""

from dataclasses import dataclass
from math import ceil, exp

from driver_vitals.core.settings import Settings, setting
from driver_vitals.response.events import Response, VehicleState
from driver_vitals.response.settings import KMH_PER_MPS

STEP_S = 0.02
MOST_STEPS = 500  # a very fast simulation takes longer ones
PULL_AWAY_MPS2 = 1.0
FULL_THROTTLE_MPS2 = 2.0


@dataclass(frozen=True)
class VehicleSettings(Settings):
    speed_kmh: float = setting(60.0, "Cruising speed.", 0, 250)
    brake_lag_s: float = setting(0.3, "Time constant of the brakes.", 0.01, 2)


@dataclass(frozen=True)
class TruckSettings(Settings):
    j1939_channel: str = setting(
        "", "Be a J1939 truck on this virtual CAN channel, and ignore `response`. Empty: no truck."
    )
    j1939_interface: str = setting("socketcan", "The python-can interface of that channel.")


class Vehicle:
    """Cruises unless braked. It keeps the last response until it is given another."""

    def __init__(self, settings: VehicleSettings) -> None:
        self.accelerator = 0.0  # the driver's pedals
        self.driver_braking_mps2 = 0.0
        self._cruise_mps, self._lag_s = settings.speed_kmh / KMH_PER_MPS, settings.brake_lag_s
        self._speed_mps = self._cruise_mps
        self._distance_m = self._acceleration_mps2 = self._braking_mps2 = self._demand_mps2 = 0.0
        self._engine_cut = False

    def obey(self, response: Response) -> None:
        wanted = response.actuating and response.deceleration_mps2 > 0
        self._demand_mps2 = response.deceleration_mps2 if wanted else 0.0
        self._engine_cut = response.actuating and response.ignore_accelerator

    def advance(self, duration_s: float) -> VehicleState:
        steps = min(ceil(duration_s / STEP_S), MOST_STEPS)
        for _ in range(steps):
            self._step(duration_s / steps)
        return VehicleState(
            self._speed_mps,
            self._acceleration_mps2,
            self._distance_m,
            self.driver_braking_mps2,
            self.accelerator,
        )

    def _step(self, step_s: float) -> None:
        wanted_mps2 = max(self._demand_mps2, self.driver_braking_mps2)
        self._braking_mps2 += (wanted_mps2 - self._braking_mps2) * (1 - exp(-step_s / self._lag_s))
        acceleration_mps2 = self._drive_mps2(step_s) - self._braking_mps2
        speed_mps = max(self._speed_mps + acceleration_mps2 * step_s, 0.0)
        self._distance_m += (self._speed_mps + speed_mps) / 2 * step_s
        self._acceleration_mps2 = acceleration_mps2 if speed_mps else 0.0
        self._speed_mps = speed_mps

    def _drive_mps2(self, step_s: float) -> float:
        if self._engine_cut or self.driver_braking_mps2:
            return 0.0
        if self.accelerator:
            return self.accelerator * FULL_THROTTLE_MPS2
        towards_cruise_mps2 = (self._cruise_mps - self._speed_mps) / step_s
        return min(max(towards_cruise_mps2, -PULL_AWAY_MPS2), PULL_AWAY_MPS2)
