"""Butterworth sections that run sample by sample, with no SciPy to import."""

from math import cos, pi, sin

import numpy as np

from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats


def butterworth(low_pass_hz: float, order: int, high_pass_hz: float = 0.0) -> Floats:
    """A row for each section: b0, b1, b2, a1, a2 and two of state. The high pass is of order 2."""
    dampings = [sin(pi * (2 * k + 1) / (2 * order)) for k in range(order // 2)]
    rows = [_section(low_pass_hz, damping, 1) for damping in dampings]
    if high_pass_hz:
        rows.append(_section(high_pass_hz, sin(pi / 4), -1))
    return np.array(rows)


def _section(corner_hz: float, damping: float, sign: int) -> list[float]:
    angle = 2 * pi * corner_hz / RATE_HZ
    alpha, half = damping * sin(angle), (1 - sign * cos(angle)) / 2
    terms = half, 2 * sign * half, half, -2 * cos(angle), 1 - alpha, 0.0, 0.0
    return [term / (1 + alpha) for term in terms]


@kernel
def filtered(sections: Floats, value: float) -> float:
    for k in range(len(sections)):
        result = sections[k, 0] * value + sections[k, 5]
        sections[k, 5] = sections[k, 1] * value - sections[k, 3] * result + sections[k, 6]
        sections[k, 6] = sections[k, 2] * value - sections[k, 4] * result
        value = result
    return value
