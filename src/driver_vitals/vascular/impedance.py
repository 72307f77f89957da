"""Inertia, viscosity and stiffness of the arterial wall, by eq. 1 of the 2006 paper:

    pressure = inertia * pleth'' + viscosity * pleth' + stiffness * pleth

Departures: the paper measures both waves from their values at the R wave, where we fit an offset,
so that the noise of one sample does not tilt the beat. And the plethysmogram is shifted by its
delay behind the pressure.
"""

from math import isnan, nan
from typing import NamedTuple

import numpy as np

from driver_vitals.jit import kernel
from driver_vitals.signals import Floats
from driver_vitals.vascular.cycles import Cycle
from driver_vitals.vascular.filters import FILTERED_PLETH, FILTERED_PRESSURE

FIT_RATE_HZ = 125.0  # the paper's; a faster stream is thinned to no less than this
MAX_LEAD_S = 0.5  # of the plethysmogram before the pressure
DELAY_MEMORY_BEATS = 30
_BEST_RESIDUAL = 1e-6  # keeps the logarithm of a perfect fit finite
_SINGULAR = 1e-9


class Impedance(NamedTuple):
    stiffness: float = nan
    viscosity: float = nan
    inertia: float = nan
    r2: float = nan


class Delay:
    """The plethysmogram's delay: the one that has explained the last beats best.

    One beat cannot tell a small delay from viscosity, nor a delay from the same plus one cycle.
    """

    def __init__(self, rate_hz: float, max_delay_s: float) -> None:
        self.samples = 0.0
        self.beats = 0
        self._stride = _stride(rate_hz)
        self._first = -int(min(MAX_LEAD_S, max_delay_s) * rate_hz / self._stride)
        self._misfits = np.zeros(int(max_delay_s * rate_hz / self._stride) - self._first + 1)

    def learn(self, cycle: Cycle) -> None:
        pressure, pleth = cycle.rows[FILTERED_PRESSURE], cycle.rows[FILTERED_PLETH]
        span = cycle.start, cycle.end, self._stride
        best = _search(pressure, pleth, *span, self._first, self._misfits)
        if not isnan(best):
            self.samples, self.beats = (self._first + best) * self._stride, self.beats + 1


def fit_impedance(cycle: Cycle, delay: float) -> tuple[Impedance, Floats]:
    """The least-squares fit, and the shifted plethysmogram at the fit's rate."""
    stride = _stride(cycle.rate_hz)
    pressure, pleth = cycle.rows[FILTERED_PRESSURE], cycle.rows[FILTERED_PLETH]
    fit, shifted = _fit(pressure, pleth, cycle.start, cycle.end, stride, delay)
    step_s = stride / cycle.rate_hz
    return Impedance(fit[0], fit[1] * step_s, fit[2] * step_s**2, fit[3]), shifted


def _stride(rate_hz: float) -> int:
    return max(int(rate_hz // FIT_RATE_HZ), 1)


@kernel
def _fit(
    pressure: Floats, pleth: Floats, start: int, end: int, stride: int, delay: float
) -> tuple[tuple[float, float, float, float], Floats]:
    target = _centred(pressure, start, end, stride)
    terms = _terms(pleth, start + delay, stride, len(target))
    return _solve(target, terms, 0), terms[0]


@kernel
def _search(
    pressure: Floats, pleth: Floats, start: int, end: int, stride: int, first: int, misfits: Floats
) -> float:
    """Add this beat's misfit at each delay. Returns where their sum is least, or NaN."""
    target = _centred(pressure, start, end, stride)
    terms = _terms(pleth, float(start + first * stride), stride, len(target) + len(misfits))
    if np.isnan(terms[2].sum()):
        return nan
    best = 0
    for k in range(len(misfits)):
        stiffness, _, _, r2 = _solve(target, terms, k)
        # The logarithm makes the sum a likelihood, in which a disturbed beat counts for little.
        misfit = np.log(max(1 - r2, _BEST_RESIDUAL)) if stiffness > 0 else 0.0
        misfits[k] += (misfit - misfits[k]) / DELAY_MEMORY_BEATS
        best = k if misfits[k] < misfits[best] else best
    if not misfits[best]:
        return nan
    if best in (0, len(misfits) - 1):
        return float(best)
    before, at, after = np.exp(misfits[best - 1]), np.exp(misfits[best]), np.exp(misfits[best + 1])
    return float(best + (before - after) / (2 * (before - 2 * at + after) + _SINGULAR))


@kernel
def _centred(wave: Floats, start: int, end: int, stride: int) -> Floats:
    values = np.zeros((end - start) // stride)
    for i in range(len(values)):
        values[i] = wave[start + i * stride]
    mean = values.sum() / len(values)
    for i in range(len(values)):
        values[i] -= mean
    return values


@kernel
def _terms(pleth: Floats, start: float, stride: int, count: int) -> Floats:
    """The wave from a fractional sample on, with its first and second differences."""
    terms, whole = np.zeros((3, count)), int(start)
    for offset in range(2):
        weight = start - whole if offset else 1 - (start - whole)
        for i in range(count):
            at = whole + offset + i * stride
            terms[0, i] += weight * pleth[at]
            terms[1, i] += weight * (pleth[at + stride] - pleth[at - stride]) / 2
            terms[2, i] += weight * (pleth[at + stride] - 2 * pleth[at] + pleth[at - stride])
    return terms


@kernel
def _solve(target: Floats, terms: Floats, shift: int) -> tuple[float, float, float, float]:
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
