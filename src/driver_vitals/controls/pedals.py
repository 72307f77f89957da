"""Tells a deliberate stroke of a pedal from a foot that rests on it, falls on it or kicks it."""

from math import isnan

from driver_vitals.controls import limits


class Pedal:
    """A stroke starts from a released pedal, lasts a moment and ends with it released again."""

    def __init__(self) -> None:
        self._was_released = False
        self._pressed_s: float | None = None

    def process(self, travel: float, now_s: float) -> bool:
        """Whether this sample completes a stroke."""
        if isnan(travel):
            self._was_released, self._pressed_s = False, None
        elif travel <= limits.RELEASED:
            pressed_s, self._pressed_s, self._was_released = self._pressed_s, None, True
            if pressed_s is not None:
                return limits.SHORTEST_STROKE_S <= now_s - pressed_s <= limits.LONGEST_STROKE_S
        elif travel >= limits.PRESSED and self._was_released:
            self._was_released, self._pressed_s = False, now_s
        return False
