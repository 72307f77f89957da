"""Joins signals that arrive apart, each at its own rate, into samples of the controls."""

from math import inf, isnan, nan

from driver_vitals.controls import limits
from driver_vitals.controls.events import Controls

SLOW_STALE_S = 3.0  # speed, pedals and modes are often sent only once a second
_OPTIONAL = ("speed_mps", "steering_torque_nm", "accelerator", "brake")


class Gatherer:
    """Signals go by the names of the fields of `Controls`. One that stops coming becomes NaN."""

    def __init__(self, has_lane_keeping: bool) -> None:
        self._has_lane_keeping = has_lane_keeping
        self._latest: dict[str, tuple[float, float]] = {}
        self._is_new = False

    def observe(self, name: str, value: float, now_s: float) -> None:
        self._latest[name] = float(value), now_s
        self._is_new |= name == "steering_deg"

    def sample(self, now_s: float) -> Controls | None:
        """None unless a new angle has come, or a silent sensor would pass for a still one."""
        is_new, self._is_new = self._is_new, False
        if not is_new:
            return None
        lane_keeping = self._value("lane_keeping", now_s) if self._has_lane_keeping else 0.0
        # An angle says nothing of the driver unless it is known who turns the wheel.
        steering_deg = nan if isnan(lane_keeping) else self._value("steering_deg", now_s)
        speed, torque, accelerator, brake = (self._value(name, now_s) for name in _OPTIONAL)
        return Controls(now_s, steering_deg, speed, torque, accelerator, brake, lane_keeping > 0)

    def _value(self, name: str, now_s: float) -> float:
        value, heard_s = self._latest.get(name, (nan, -inf))
        stale_s = limits.STALE_S if name == "steering_deg" else SLOW_STALE_S
        return value if now_s - heard_s <= stale_s else nan
