"""Inertia, viscosity and stiffness of the arterial wall, by eq. 1 of the 2006 paper:

    pressure = inertia * pleth'' + viscosity * pleth' + stiffness * pleth

Departures: the paper measures both waves from their values at the R wave, where we fit an offset,
so that the noise of one sample does not tilt the beat. And the plethysmogram is shifted by its
delay behind the pressure.
"""

from math import nan
from typing import NamedTuple

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.vascular.cycles import Cycle
from driver_vitals.vascular.filters import FILTERED_PLETH, FILTERED_PRESSURE

FIT_RATE_HZ = 125.0  # the paper's; a faster stream is thinned to no less than this
REACH_STEPS = 5  # how far the interpolation and the differences look to each side
_SINGULAR = 1e-9


class Impedance(NamedTuple):
    stiffness: float = nan
    viscosity: float = nan
    inertia: float = nan
    r2: float = nan


def fit_impedance(cycle: Cycle, delay: float) -> tuple[Impedance, Floats]:
    """The least-squares fit, and the plethysmogram `delay` samples later at the fit's rate."""
    stride = fit_stride(cycle.rate_hz)
    target = centred(cycle.rows[FILTERED_PRESSURE], cycle.start, cycle.end, stride)
    terms = derivatives(cycle.rows[FILTERED_PLETH], cycle.start, delay, stride, len(target))
    stiffness, viscosity, inertia, r2 = solve(target, terms, 0)
    step_s = stride / cycle.rate_hz
    return Impedance(stiffness, viscosity * step_s, inertia * step_s**2, r2), terms[0]


def fit_stride(rate_hz: float) -> int:
    """Samples in one step of the fit."""
    return max(int(rate_hz // FIT_RATE_HZ), 1)


@kernel
def centred(wave: Floats, start: int, end: int, stride: int) -> Floats:
    values = np.zeros((end - start) // stride)
    for i in range(len(values)):
        values[i] = wave[start + i * stride]
    mean = values.sum() / len(values)
    for i in range(len(values)):
        values[i] -= mean
    return values


@kernel
def derivatives(pleth: Floats, start: int, delay: float, stride: int, count: int) -> Floats:
    """The wave from `delay` samples after `start`, with its first and second derivative per step.

    Both the interpolation and the differences are of fourth order: the error of the second-order
    ones looks like a millisecond of delay, which moves the inertia by a tenth.
    """
    whole = int(np.floor(delay))
    f = delay - whole
    w0, w1 = -f * (f - 1) * (f - 2) / 6, (f + 1) * (f - 1) * (f - 2) / 2
    w2, w3 = -(f + 1) * f * (f - 2) / 2, (f + 1) * f * (f - 1) / 6
    x = np.zeros(count + 4)
    for i in range(len(x)):
        at = start + whole + (i - 2) * stride
        x[i] = w0 * pleth[at - 1] + w1 * pleth[at] + w2 * pleth[at + 1] + w3 * pleth[at + 2]
    terms = np.zeros((3, count))
    for i in range(count):
        terms[0, i] = x[i + 2]
        terms[1, i] = (8 * (x[i + 3] - x[i + 1]) - (x[i + 4] - x[i])) / 12
        terms[2, i] = (16 * (x[i + 3] + x[i + 1]) - (x[i + 4] + x[i]) - 30 * x[i + 2]) / 12
    return terms


@kernel
def solve(target: Floats, terms: Floats, shift: int) -> tuple[float, float, float, float]:
    """The three coefficients and R², for a centred target and the terms from `shift` on."""
    count = len(target)
    x = v = a = xx = xv = xa = vv = va = aa = px = pv = pa = pp = 0.0
    for i in range(count):
        p, xi, vi, ai = target[i], terms[0, shift + i], terms[1, shift + i], terms[2, shift + i]
        x, v, a = x + xi, v + vi, a + ai
        xx, xv, xa = xx + xi * xi, xv + xi * vi, xa + xi * ai
        vv, va, aa = vv + vi * vi, va + vi * ai, aa + ai * ai
        px, pv, pa, pp = px + p * xi, pv + p * vi, pa + p * ai, pp + p * p
    xx, xv, xa = xx - x * x / count, xv - x * v / count, xa - x * a / count
    vv, va, aa = vv - v * v / count, va - v * a / count, aa - a * a / count
    # Gaussian elimination of the normal equations.
    vv1, va1, pv1 = vv - xv * xv / xx, va - xv * xa / xx, pv - xv * px / xx
    aa2 = aa - xa * xa / xx - va1 * va1 / vv1
    if not (pp > 0 and vv1 > _SINGULAR * vv and aa2 > _SINGULAR * aa):
        return nan, nan, nan, nan
    inertia = (pa - xa * px / xx - va1 * pv1 / vv1) / aa2
    viscosity = (pv1 - va1 * inertia) / vv1
    stiffness = (px - xv * viscosity - xa * inertia) / xx
    return stiffness, viscosity, inertia, (stiffness * px + viscosity * pv + inertia * pa) / pp
