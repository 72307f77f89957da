"""The deceleration to ask for, and what the vehicle's speed says about a stop."""

from collections import deque
from dataclasses import replace
from math import inf, isnan, nan, sqrt

from driver_vitals.response.events import VehicleState
from driver_vitals.response.glitches import GlitchFilter
from driver_vitals.response.settings import Braking

FINAL_MPS2 = 0.5  # what is left of the demand as the wheels stop
EASING_SHARE = 0.5  # of the jerk limit; the rest covers the lag of the brakes

VEHICLE_TIMEOUT_S = 0.75
VOTING_S = 2 * VEHICLE_TIMEOUT_S  # so that a vehicle that reports once a second is still heard
PLAUSIBLE_STEP_MPS = 0.3  # between two reports: 6 m/s² at 20 Hz
AT_REST_MPS, AT_REST_S = 0.1, 0.5
ROLLING_MPS = 0.5
# 0.4 m/s², more than a vehicle loses by coasting on the level.
SLOWING_MPS, SLOWING_S = 1.6, 4.0


def next_demand(braking: Braking, demand_mps2: float, speed_mps: float, step_s: float) -> float:
    """One jerk-limited step towards full braking, easing off near rest. NaN does not ease."""
    target_mps2 = braking.deceleration_mps2
    if not isnan(speed_mps):
        easing_mps2 = sqrt(FINAL_MPS2**2 + 2 * EASING_SHARE * braking.jerk_mps3 * speed_mps)
        target_mps2 = min(target_mps2, easing_mps2)
    change_mps2 = braking.jerk_mps3 * step_s
    return min(max(target_mps2, demand_mps2 - change_mps2), demand_mps2 + change_mps2)


class Motion:
    """The vehicle's latest report, less its glitches. It goes stale, and its speed has no sign."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._report = VehicleState(nan)
        self._glitches = GlitchFilter(PLAUSIBLE_STEP_MPS, VOTING_S * patience)
        self._heard_s = -inf
        self._still_since_s = inf
        self._speeds: deque[tuple[float, float]] = deque()

    def observe(self, report: VehicleState, now_s: float) -> None:
        if not abs(report.speed_mps) < inf:
            return
        report = replace(report, speed_mps=self._glitches.process(abs(report.speed_mps), now_s))
        if report.speed_mps > AT_REST_MPS:
            self._still_since_s = inf
        elif self._still_since_s == inf or self._is_stale(now_s):
            self._still_since_s = now_s
        self._report, self._heard_s = report, now_s

    def speed_mps(self, now_s: float) -> float:
        return nan if self._is_stale(now_s) else self._report.speed_mps

    def accelerator(self, now_s: float) -> float:
        return 0.0 if self._is_stale(now_s) else self._report.accelerator

    def is_at_rest(self, now_s: float) -> bool:
        return not self._is_stale(now_s) and self._heard_s - self._still_since_s >= AT_REST_S

    def is_rolling(self, now_s: float) -> bool:
        return self._glitches.is_sure and self.speed_mps(now_s) > ROLLING_MPS

    def begin_stop(self) -> None:
        self._speeds.clear()

    def fails_to_slow(self, now_s: float) -> bool:
        """Whether the last seconds of this stop took off too little speed. Call it each step."""
        speed_mps, speeds = self.speed_mps(now_s), self._speeds
        if isnan(speed_mps):
            return False
        speeds.append((now_s, speed_mps))
        start_s = now_s - SLOWING_S * self._patience
        while len(speeds) > 1 and speeds[1][0] <= start_s:
            speeds.popleft()
        then_s, then_mps = speeds[0]
        too_little = then_mps - speed_mps < SLOWING_MPS
        return then_s <= start_s and too_little and speed_mps > AT_REST_MPS

    def _is_stale(self, now_s: float) -> bool:
        return now_s - self._heard_s > VEHICLE_TIMEOUT_S * self._patience
