"""Finds the stretches of a waveform that must not be fitted."""

import numpy as np

from driver_vitals.jit import kernel
from driver_vitals.signals import Floats
from driver_vitals.vascular.cycles import SETTLING_S, Cycle
from driver_vitals.vascular.events import FitStatus
from driver_vitals.vascular.filters import PLETH, PRESSURE

MIN_PULSE_MMHG = 3.0
TRANSDUCER_RANGE_MMHG = (-50.0, 350.0)  # beyond it the line is being flushed or zeroed
FLAT_SHARE = 0.6  # of a cycle, spent at one value
PLATEAU_S = 0.06  # at the top or bottom of a cycle
PLATEAU_RIPPLE = 0.002  # of the cycle's range
# A rounded peak also stays at one quantised value, but leaves it gently: a cut one has corners.
CORNER_S = 0.03
CORNER_SHARE = 0.02  # of the cycle's range
CORNER_STEPS = 5  # of the converter

_FITTED, _MISSING, _FLAT, _CLIPPED = map(int, FitStatus)


def pressure_status(cycle: Cycle) -> FitStatus:
    """FITTED if the pressure is sound, from the cycle's start to the next upstroke."""
    end = max(cycle.end, cycle.upstrokes[1]) if cycle.upstrokes else cycle.end
    status, low, high = _inspect(cycle.rows[PRESSURE], cycle.start, end, cycle.rate_hz)
    if status == _MISSING:
        return FitStatus.MISSING
    if low < TRANSDUCER_RANGE_MMHG[0] or high > TRANSDUCER_RANGE_MMHG[1]:
        return FitStatus.CLIPPED
    if high - low < MIN_PULSE_MMHG or cycle.upstrokes is None:
        return FitStatus.FLAT
    return FitStatus(status)


def pleth_status(cycle: Cycle, delay: int) -> FitStatus:
    """FITTED if the plethysmogram is sound over the cycle, `delay` samples later."""
    span = cycle.start + delay, cycle.end + delay
    return FitStatus(_inspect(cycle.rows[PLETH], *span, cycle.rate_hz)[0])


@kernel
def _inspect(wave: Floats, start: int, end: int, rate_hz: float) -> tuple[int, float, float]:
    """The status, and the lowest and highest value."""
    low, high, step = np.inf, -np.inf, np.inf
    for i in range(start - int(SETTLING_S * rate_hz), end):
        if np.isnan(wave[i]):
            return _MISSING, low, high
    run = longest_run = 0
    for i in range(start, end):
        low, high = min(low, wave[i]), max(high, wave[i])
        run = run + 1 if wave[i] == wave[i - 1] else 0
        longest_run = max(longest_run, run)
        if not run:
            step = min(step, abs(wave[i] - wave[i - 1]))
    if longest_run > FLAT_SHARE * (end - start):
        return _FLAT, low, high
    corner = max(CORNER_SHARE * (high - low), CORNER_STEPS * step)
    for level in (low, high):
        if _has_plateau(wave, start, end, level, PLATEAU_RIPPLE * (high - low), corner, rate_hz):
            return _CLIPPED, low, high
    return _FITTED, low, high


@kernel
def _has_plateau(
    wave: Floats, start: int, end: int, level: float, ripple: float, corner: float, rate_hz: float
) -> bool:
    reach, first = int(CORNER_S * rate_hz), start
    for i in range(start, end):
        if abs(wave[i] - level) <= ripple:
            continue
        if i - first >= PLATEAU_S * rate_hz:
            before, after = wave[first - reach], wave[i - 1 + reach]
            if min(abs(before - level), abs(after - level)) > corner:
                return True
        first = i + 1
    return False
