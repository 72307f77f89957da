"""Eqs. 2 and 3 of the 2006 paper: each beat relative to the mean of ten at rest."""

from collections import deque
from math import nan

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats

# The fields of `VascularBeat` that the ratios fill, in the order of the values given here.
RATIOS = (
    "stiffness_ratio",
    "viscosity_ratio",
    "inertia_ratio",
    "pulse_pressure_ratio",
    "pleth_ratio",
)
BASELINE_BEATS = 10
BASELINE_SPAN_S = 60.0  # the ten beats are no older than this


class Baseline:
    """With `automatic_from_s`, the first ten good beats from then on set it."""

    def __init__(self, automatic_from_s: float | None) -> None:
        self._automatic_from_s = automatic_from_s
        self._good: deque[tuple[float, Floats]] = deque(maxlen=BASELINE_BEATS)
        self._means: Floats | None = None

    @property
    def is_set(self) -> bool:
        return self._means is not None

    def add(self, time_s: float, values: Floats) -> None:
        """Offer a beat that has passed the gate."""
        self._good.append((time_s, values))
        due = self._automatic_from_s is not None and self._good[0][0] >= self._automatic_from_s
        if due and not self.is_set and self._count(time_s) == BASELINE_BEATS:
            self.set(time_s)

    def set(self, time_s: float) -> None:
        """Take the last ten good beats. With fewer, the baseline stays as it is."""
        if (count := self._count(time_s)) < BASELINE_BEATS:
            raise InputError(
                f"a baseline takes {BASELINE_BEATS} well-fitted beats; "
                f"the last {BASELINE_SPAN_S:g} s held {count}"
            )
        means = np.mean([values for _, values in self._good], axis=0)
        self._means = np.where(means == 0, nan, means)

    def reset(self) -> None:
        self._means = None
        self._good.clear()

    def ratios(self, values: Floats) -> Floats:
        return np.full(len(RATIOS), nan) if self._means is None else values / self._means

    def _count(self, time_s: float) -> int:
        return sum(time_s - at_s <= BASELINE_SPAN_S for at_s, _ in self._good)
