"""Finds the stretches of a waveform that must not be fitted."""

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.vascular.cycles import SETTLING_S, Cycle
from driver_vitals.vascular.events import FitStatus
from driver_vitals.vascular.filters import PLETH, PRESSURE

MIN_PULSE_MMHG = 3.0
TRANSDUCER_RANGE_MMHG = (-50.0, 350.0)  # beyond it the line is being flushed or zeroed
FLAT_SHARE = 0.6  # of a cycle, spent at one value
FLAT_STEPS = 4  # of the converter, that a cycle must span
PLATEAU_S = 0.04  # at the top or bottom of a cycle
PLATEAU_REACH_S = 0.3  # how far beyond the cycle one is followed
PLATEAU_RIPPLE = 0.002  # of the cycle's range
# A rounded peak also stays at one quantised value, but leaves it gently: a cut one has corners.
CORNER_S = 0.03
CORNER_SHARE = 0.05  # of the cycle's range; less in proportion for a plateau over LONG_PLATEAU_S
LONG_PLATEAU_S = 0.1
CORNER_STEPS = 5  # of the converter

_FITTED, _MISSING, _FLAT, _CLIPPED = map(int, FitStatus)


def pressure_status(cycle: Cycle) -> FitStatus:
    """FITTED if the pressure is sound, from the cycle's start to the next upstroke."""
    status, low, high = _inspect(cycle.rows[PRESSURE], cycle.start, _end(cycle), cycle.rate_hz)
    if status == _MISSING:
        return FitStatus.MISSING
    if low < TRANSDUCER_RANGE_MMHG[0] or high > TRANSDUCER_RANGE_MMHG[1]:
        return FitStatus.CLIPPED
    if high - low < MIN_PULSE_MMHG or cycle.upstrokes is None:
        return FitStatus.FLAT
    return FitStatus(status)


def pleth_status(cycle: Cycle, delay: int) -> FitStatus:
    """FITTED if the plethysmogram is sound over the same span, `delay` samples later."""
    span = cycle.start + delay, _end(cycle) + delay
    return FitStatus(_inspect(cycle.rows[PLETH], *span, cycle.rate_hz)[0])


def _end(cycle: Cycle) -> int:
    """A cycle ends within the trough; the next upstroke lies beyond it."""
    return max(cycle.end, cycle.upstrokes[1]) if cycle.upstrokes else cycle.end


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
    if longest_run > FLAT_SHARE * (end - start) or high - low < FLAT_STEPS * step:
        return _FLAT, low, high
    for level, outwards in ((low, -1.0), (high, 1.0)):
        if _is_rail(wave, start, end, level, outwards * (high - low), step, rate_hz):
            return _CLIPPED, low, high
    return _FITTED, low, high


@kernel
def _is_rail(
    wave: Floats, start: int, end: int, level: float, swing: float, step: float, rate_hz: float
) -> bool:
    """Whether the wave is cut off at `level`. `swing` is its range, negative for the foot."""
    reach, beyond = int(CORNER_S * rate_hz), int(PLATEAU_REACH_S * rate_hz)
    first = start - beyond
    for i in range(start - beyond, end + beyond):
        if abs(wave[i] - level) <= PLATEAU_RIPPLE * abs(swing):
            continue
        length_s = (i - first) / rate_hz
        if length_s >= PLATEAU_S and first < end and i > start:
            # Only a plateau that the wave leaves inwards on both sides is an extreme.
            before, after = wave[first - reach], wave[i - 1 + reach]
            corner = min((level - before) / swing, (level - after) / swing)
            least = CORNER_SHARE * min(LONG_PLATEAU_S / length_s, 1.0)
            if corner > max(least, CORNER_STEPS * step / abs(swing)):
                return True
        first = i + 1
    return False
