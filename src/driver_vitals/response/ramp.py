"""A speed command that falls as the demanded deceleration says, for bases driven by velocity."""

from math import copysign, isfinite, isnan, nan

from driver_vitals.response.braking import ROLLING_MPS
from driver_vitals.response.events import Response, State
from driver_vitals.response.policy import LONGEST_STEP_S, STOP_STATES

# The command follows a vehicle that slows faster, but not the noise of its odometry.
LARGEST_LEAD_MPS = 0.5


class Ramp:
    def __init__(self) -> None:
        self._command_mps = self._stepped_s = nan
        self._direction, self._curvature_per_m = 1.0, 0.0

    @property
    def curvature_per_m(self) -> float:
        """Of the path that the stop keeps. Positive turns left."""
        return self._curvature_per_m

    def observe(self, speed_mps: float, yaw_rate_per_s: float) -> None:
        """The lock takes the steering away too, so a stop keeps the curve that it began on."""
        if isnan(self._command_mps) and isfinite(speed_mps):
            self._direction = copysign(1.0, speed_mps)
            curving = abs(speed_mps) > ROLLING_MPS and isfinite(yaw_rate_per_s)
            self._curvature_per_m = yaw_rate_per_s / speed_mps if curving else 0.0

    def step(self, response: Response, now_s: float) -> tuple[float, float] | None:
        """The speed and yaw rate to command, or None outside a stop.

        Also None until the speed is known: an old one could set a standing vehicle going.
        """
        step_s, self._stepped_s = min(now_s - self._stepped_s, LONGEST_STEP_S), now_s
        if response.state not in STOP_STATES:
            self._command_mps = nan
        elif response.state is State.HOLDING:
            self._command_mps = 0.0
        elif isnan(self._command_mps):
            self._command_mps = response.speed_mps
        else:
            self._command_mps = max(self._command_mps - response.deceleration_mps2 * step_s, 0.0)
            if self._command_mps > response.speed_mps + LARGEST_LEAD_MPS:
                self._command_mps = response.speed_mps + LARGEST_LEAD_MPS
        if isnan(self._command_mps):
            return None
        speed_mps = self._direction * self._command_mps
        return speed_mps, speed_mps * self._curvature_per_m
