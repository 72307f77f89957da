"""The vehicle's optional inputs: seat occupancy and steering activity."""

STALE_S = 3.0


class Switch:
    """A yes or no from the vehicle. `value` is None unless it keeps being repeated."""

    def __init__(self) -> None:
        self.value: bool | None = None
        self._age_s = 0.0

    def observe(self, value: bool) -> None:
        self.value, self._age_s = bool(value), 0.0

    def age(self, step_s: float) -> None:
        self._age_s += step_s
        if self._age_s > STALE_S:
            self.value = None
