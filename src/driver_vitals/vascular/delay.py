"""How far the plethysmogram lags the pressure. Bedside monitors hold it back by up to a second.

The fit is very tender to this: a delay that is wrong by d moves the viscosity by d times the
stiffness, and the inertia by d times the viscosity. So it is found in two steps. Single beats,
which differ from each other, tell which pulse belongs to which. The mean of the last beats, which
obeys the same equation with far less noise, then gives the delay to a fraction of a sample.
"""

from math import ceil, floor, isnan, nan

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.vascular.cycles import Cycle
from driver_vitals.vascular.filters import FILTERED_PLETH, FILTERED_PRESSURE
from driver_vitals.vascular.impedance import REACH_STEPS, centred, derivatives, fit_stride, solve

MEMORY_BEATS = 30
MEAN_MEMORY_BEATS = 100
MEAN_BEAT_S = 1.0  # up to the cycle's end
FINE_REACH_S = 0.15  # each side of the rough delay
FINE_LOSS = 0.001  # of single beats' R², that the second step may give up
# Delays some 10 ms apart can fit almost equally well. A negative viscosity or inertia must then
# leave this many times less residual to be believed, and so must any delay beside none at all.
EVIDENCE = 2.0
COST_PER_S = 0.05  # in log misfit: of delays a whole cycle apart that fit alike, the shorter wins
_BEST_MISFIT = 1e-12  # keeps the logarithm of a perfect fit finite
_HALVINGS = 8


class Delay:
    """The delay, within its limits, that has explained the last beats best."""

    def __init__(self, rate_hz: float, least_s: float, most_s: float) -> None:
        self._limits = least_s * rate_hz, most_s * rate_hz
        self.samples = self._limited(0.0)
        self.beats = 0
        self._stride = stride = fit_stride(rate_hz)
        self._step_s = stride / rate_hz
        self._first = floor(least_s / self._step_s)
        steps = np.arange(self._first, ceil(most_s / self._step_s) + 1)
        self._costs = COST_PER_S * self._step_s * np.abs(steps)
        self._misfits = np.zeros(len(steps))
        self._mean_pressure = np.zeros(round(MEAN_BEAT_S / self._step_s))
        self._mean_pleth = np.zeros(len(self._mean_pressure) + len(steps) + 2 * REACH_STEPS)

    def learn(self, cycle: Cycle) -> None:
        pressure, pleth = cycle.rows[FILTERED_PRESSURE], cycle.rows[FILTERED_PLETH]
        stride, first = self._stride, self._first
        target = centred(pressure, cycle.start, cycle.end, stride)
        count = len(target) + len(self._misfits)
        terms = derivatives(pleth, cycle.start, float(first * stride), stride, count)
        rough = _vote(target, terms, self._misfits, self._costs, self.beats)
        if rough < 0:
            return
        self.beats += 1
        start = cycle.end - len(self._mean_pressure) * stride
        means = self._mean_pressure, self._mean_pleth
        _average(pressure, pleth, start, stride, first, rough, *means)
        low, high = _as_good(self._misfits, rough, round(FINE_REACH_S / self._step_s))
        fine = _refine(*means, low, high, -first)
        self.samples = self._limited((first + (rough if isnan(fine) else fine)) * stride)

    def _limited(self, samples: float) -> float:
        return float(min(max(samples, self._limits[0]), self._limits[1]))


@kernel
def _vote(target: Floats, terms: Floats, misfits: Floats, costs: Floats, beats: int) -> int:
    """Add this beat's misfit at each delay. Returns where their mean is least, or -1."""
    if np.isnan(terms[2].sum()):
        return -1
    best = 0
    for k in range(len(misfits)):
        stiffness, _, _, r2 = solve(target, terms, k)
        # The logarithm makes the sum a likelihood, in which a disturbed beat counts for little.
        misfit = np.log(max(1 - r2, _BEST_MISFIT)) if stiffness > 0 else 0.0
        misfits[k] += (misfit + costs[k] - misfits[k]) / min(beats + 1, MEMORY_BEATS)
        best = k if misfits[k] < misfits[best] else best
    return best


@kernel
def _as_good(misfits: Floats, best: int, reach: int) -> tuple[int, int]:
    """The first and last delay near the best that fit single beats about as well."""
    limit = np.log(np.exp(misfits[best]) + FINE_LOSS)
    low = high = best
    for k in range(max(best - reach, 0), min(best + reach + 1, len(misfits))):
        if misfits[k] < limit:
            low, high = min(low, k), max(high, k)
    return low, high


@kernel
def _average(
    pressure: Floats,
    pleth: Floats,
    start: int,
    stride: int,
    first: int,
    rough: int,
    mean_pressure: Floats,
    mean_pleth: Floats,
) -> None:
    """Add a beat to the running means, weighted by how well it fits at the rough delay."""
    target = centred(pressure, start, start + len(mean_pressure) * stride, stride)
    origin = start + (first - REACH_STEPS) * stride
    wave = centred(pleth, origin, origin + len(mean_pleth) * stride, stride)
    r2 = solve(target, derivatives(wave, REACH_STEPS, float(rough), 1, len(target)), 0)[3]
    weight = 1 / (max(1 - r2, _BEST_MISFIT) * (target * target).sum())
    if np.isnan(r2):
        return
    for i in range(len(target)):
        mean_pressure[i] += weight * target[i] - mean_pressure[i] / MEAN_MEMORY_BEATS
    for i in range(len(wave)):
        mean_pleth[i] += weight * wave[i] - mean_pleth[i] / MEAN_MEMORY_BEATS


@kernel
def _refine(pressure: Floats, pleth: Floats, low: int, high: int, zero: int) -> float:
    """The best shift of the mean beat from `low` to `high` steps, or NaN. `zero` is no delay."""
    misfits = np.full(high - low + 3, np.inf)
    for k in range(low, high + 1):
        misfits[k - low + 1] = _misfit(pressure, pleth, float(k))[0]
    best, least = nan, np.inf
    for k in range(low, high + 1):
        if misfits[k - low] > misfits[k - low + 1] <= misfits[k - low + 2]:
            shift = _descend(pressure, pleth, float(k))
            misfit, is_physical = _misfit(pressure, pleth, shift)
            misfit *= 1.0 if is_physical else EVIDENCE
            if misfit < least:
                best, least = shift, misfit
    if low <= zero <= high and misfits[zero - low + 1] < EVIDENCE * least:
        return float(zero)
    return best


@kernel
def _descend(pressure: Floats, pleth: Floats, shift: float) -> float:
    """The nearest minimum of the misfit, less than a step away."""
    least, step = _misfit(pressure, pleth, shift)[0], 0.5
    for _ in range(_HALVINGS):
        for tried in (shift - step, shift + step):
            misfit = _misfit(pressure, pleth, tried)[0]
            if misfit < least:
                shift, least = tried, misfit
        step /= 2
    return shift


@kernel
def _misfit(pressure: Floats, pleth: Floats, shift: float) -> tuple[float, bool]:
    """1 - R², and whether viscosity and inertia have the sign of a real wall's."""
    terms = derivatives(pleth, REACH_STEPS, shift, 1, len(pressure))
    stiffness, viscosity, inertia, r2 = solve(pressure, terms, 0)
    return 1 - r2 if stiffness > 0 else np.inf, viscosity >= 0 and inertia >= 0
