"""A wave of any length, kept in bounded memory for drawing."""

import numpy as np

from driver_vitals.core.signals import Floats


class Envelope:
    """Keeps every sample at first, then the lowest and highest of ever longer groups, in order."""

    def __init__(self, rate_hz: float, capacity: int) -> None:
        """`capacity` counts points and is a multiple of four."""
        self._rate_hz = rate_hz
        self._points = np.empty(capacity)
        self._filled = 0
        self._group = 2  # samples for each two points
        self._rest = np.empty(0)
        self._next_sample = 0

    @property
    def step_s(self) -> float:
        return self._group / 2 / self._rate_hz

    @property
    def values(self) -> Floats:
        return self._points[: self._filled]

    def add(self, first_sample: int, samples: Floats) -> None:
        gap = np.full(max(0, first_sample - self._next_sample), np.nan)
        self._next_sample += len(gap) + len(samples)
        rest = np.concatenate([self._rest, gap, samples])
        while groups := min(len(rest) // self._group, (len(self._points) - self._filled) // 2):
            taken, rest = np.split(rest, [groups * self._group])
            self._points[self._filled :][: 2 * groups] = _extremes(taken, self._group)
            self._filled += 2 * groups
            if self._filled == len(self._points):
                self._filled //= 2
                self._points[: self._filled] = _extremes(self._points, 4)
                self._group *= 2
        self._rest = rest


def _extremes(values: Floats, group: int) -> Floats:
    if group == 2:
        return values
    groups = values.reshape(-1, group)
    missing = np.isnan(groups)
    lowest = np.where(missing, np.inf, groups).argmin(axis=1)
    highest = np.where(missing, -np.inf, groups).argmax(axis=1)
    return np.take_along_axis(groups, np.sort(np.c_[lowest, highest]), axis=1).ravel()
