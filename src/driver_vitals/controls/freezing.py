"""Tells a frozen signal from a still wheel."""

from math import inf, isfinite

from driver_vitals.controls import limits
from driver_vitals.controls.events import Controls


class FreezeWatch:
    """A coarse sensor on a limp wheel repeats its angle too, so a repeat alone proves nothing.

    The angle is frozen if speed and torque repeat with it, as when a gateway sends its last frame
    again and again, or if the torque shows hands at work on a wheel that does not move at all.
    """

    def __init__(self) -> None:
        self._last: list[float | None] = []
        self._angle_steps = self._all_steps = 0
        self._least_nm, self._most_nm = inf, -inf
        self._was_limp = False
        self._frozen_steps = 0

    @property
    def is_frozen(self) -> bool:
        return self._frozen_steps > 0

    @property
    def may_be_frozen(self) -> bool:
        """Everything repeats, though not yet for long enough to say so."""
        return self._all_steps > limits.STALE_S * limits.RATE_HZ and not self._was_limp

    @property
    def repeated_s(self) -> float:
        """For how long the angle has been exactly the same."""
        return self._angle_steps / limits.RATE_HZ

    @property
    def has_lasted(self) -> bool:
        """Whether the stillness before the freeze says nothing any more."""
        return self._frozen_steps > limits.FORGOTTEN_S * limits.RATE_HZ

    def process(self, sample: Controls, idle_s: float) -> None:
        """Take the sample of each step, and the time that has passed with no correction."""
        torque_nm = sample.steering_torque_nm
        signals = sample.steering_deg, sample.speed_mps, torque_nm
        values = [value if isfinite(value) else None for value in signals]
        if values[:1] != self._last[:1]:
            self._angle_steps, self._least_nm, self._most_nm = 0, inf, -inf
        if values != self._last:
            # A wheel that was seen to come to rest by itself has not frozen in mid-drive.
            self._all_steps, self._was_limp = 0, idle_s >= limits.SUSPECT_S
        self._last = values
        self._angle_steps += 1
        self._all_steps += 1
        if isfinite(torque_nm):
            self._least_nm = min(self._least_nm, torque_nm)
            self._most_nm = max(self._most_nm, torque_nm)
        enough = limits.FROZEN_S * limits.RATE_HZ
        if isfinite(sample.speed_mps):
            all_repeat = self._all_steps > enough and not self._was_limp
        else:
            all_repeat = self._all_steps > limits.LONGEST_REST_S * limits.RATE_HZ
        is_worked = (
            self._angle_steps > enough and self._most_nm - self._least_nm > limits.WORKING_NM
        )
        self._frozen_steps = self._frozen_steps + 1 if all_repeat or is_worked else 0
