"""Brings any stream to one internal rate, and marks what is missing, flat or clipped."""

import math

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.frozen_buffer import FrozenBufferGuard
from driver_vitals.biosignals.numerics import dot
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

RATE_HZ = 200.0
MISSING, FLAT, CLIPPED = 1, 2, 4  # bits of a sample's faults
Faults = NDArray[np.uint8]

_PASSED = 0.42  # cutoff, as a share of the lower of the two rates
_HALF_WIDTH = 5  # of the interpolation kernel, in samples of the lower rate
_KAISER_BETA = 6.0
_PHASES = 128
_BRIDGED_S = 0.02  # a shorter dropout is filled with the last value
_FLAT_S = 0.5
_CLIPPED_S = 0.012  # this long on an extreme is a rail, not a peak
_CLIPPED_STEPS = 64  # a coarser signal rests on its extremes without any rail
_RANGE_MEMORY_S = 600.0
_LARGEST = 1e30  # beyond this a value is a logger's mark, not a measurement

_WATCH = np.dtype(
    [(name, "f8") for name in ("last", "low", "high", "step")]
    + [(name, "i8") for name in ("column", "seen", "absent", "repeats")]
    + [(name, "i8") for name in ("missing_until", "clipped_until")]
)


class Resampler:
    """Windowed-sinc interpolation. Output `n` shows the input at `n / RATE_HZ - delay_s`."""

    def __init__(
        self, rate_hz: float, columns: tuple[int, ...], first_sample: int, first_output: int
    ) -> None:
        lower_hz = min(rate_hz, RATE_HZ)
        half = math.ceil(_HALF_WIDTH * rate_hz / lower_hz)
        offsets = half - 1 - np.arange(2 * half) + np.arange(_PHASES + 1)[:, None] / _PHASES
        window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / half) ** 2))
        taps = np.sinc(2 * _PASSED * lower_hz / rate_hz * offsets) * window
        self.delay_s = half / rate_hz
        self._taps = taps / taps.sum(axis=1, keepdims=True)
        self._rate_hz = rate_hz
        self._history = np.zeros((len(columns), 2 * half))
        self._watch = np.zeros(len(columns), _WATCH)
        self._watch["column"] = columns
        self._guard = FrozenBufferGuard(rate_hz, columns)
        self._next = np.array([first_sample, first_output])

    def process(self, samples: Floats) -> tuple[Floats, Faults]:
        """The values and their faults, each of shape (column, sample). Values are finite."""
        samples = np.ascontiguousarray(samples, np.float64)
        if not samples.flags.writeable:  # numba would compile once more for such an array
            samples = samples.copy()
        samples = self._guard.process(samples)
        return _resample(samples, self._rate_hz, self._taps, self._history, self._watch, self._next)


@kernel
def _resample(
    samples: Floats,
    rate_hz: float,
    taps: Floats,
    history: Floats,
    watch: np.ndarray,
    following: np.ndarray,
) -> tuple[Floats, Faults]:
    first, first_output = following[0], following[1]
    length, width = len(samples), taps.shape[1]
    count = max(0, int((first + length) * RATE_HZ / rate_hz) - 1 - first_output)
    while int((first_output + count) * rate_hz / RATE_HZ) < first + length:
        count += 1
    values = np.empty((len(watch), count))
    faults = np.empty((len(watch), count), np.uint8)
    line = np.empty(width + length)
    marks = np.empty(width + length, np.uint8)
    for channel in range(len(watch)):
        for i in range(width):
            line[i], marks[i] = history[channel, i], MISSING
        column = samples[:, watch[channel]["column"]]
        _inspect(column, first, rate_hz, watch[channel], line[width:], marks[width:])
        for n in range(count):
            position = (first_output + n) * rate_hz / RATE_HZ
            newest = max(int(position) - first, -1) + width
            phase = int((position - int(position)) * _PHASES + 0.5)
            values[channel, n] = dot(taps[phase], line[newest + 1 - width : newest + 1])
            faults[channel, n] = marks[newest]
        for i in range(width):
            history[channel, i] = line[length + i]
    following[0] += length
    following[1] += count
    return values, faults


@kernel
def _inspect(
    samples: Floats, first: int, rate_hz: float, watch: np.void, held: Floats, marks: Faults
) -> None:
    """Fill dropouts with the last value, and mark every output that a fault reaches."""
    reach = 2 * math.ceil(_HALF_WIDTH * rate_hz / min(rate_hz, RATE_HZ))
    rail_repeats = max(2, int(_CLIPPED_S * rate_hz))
    forgetting = 1 / (_RANGE_MEMORY_S * rate_hz)
    last, low, high, step = watch["last"], watch["low"], watch["high"], watch["step"]
    absent, repeats = watch["absent"], watch["repeats"]
    for i in range(len(samples)):
        value, now = samples[i], first + i
        if not abs(value) < _LARGEST:
            absent += 1
            if absent > _BRIDGED_S * rate_hz or not watch["seen"]:
                watch["missing_until"] = now + 1 + reach
        elif not watch["seen"]:
            watch["seen"], watch["missing_until"] = 1, now + reach
            last, low, high, step, absent = value, value, value, np.inf, 0
        elif value == last:
            absent, repeats = 0, repeats + 1
            at_rail = repeats >= rail_repeats and (value >= high or value <= low)
            if at_rail and high - low > _CLIPPED_STEPS * step:
                watch["clipped_until"] = now + reach
        else:
            step = min(step, abs(value - last))
            shrink = forgetting * (high - low)
            low, high = min(low + shrink, value), max(high - shrink, value)
            last, absent, repeats = value, 0, 0
        held[i] = last
        marks[i] = (
            MISSING * (now < watch["missing_until"])
            + FLAT * (repeats > _FLAT_S * rate_hz)
            + CLIPPED * (now < watch["clipped_until"])
        )
    watch["last"], watch["low"], watch["high"], watch["step"] = last, low, high, step
    watch["absent"], watch["repeats"] = absent, repeats
