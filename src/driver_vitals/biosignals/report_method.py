"""The pulse wave and beat detector of Kaneko and others (2019), section 3.2.2.2, made causal.

Departures: the filters run forwards only, so the search window is moved by the difference of
their delays; the report names no filter type and no rule for the pulse wave's peaks, so they are
second-order Butterworth filters, and the highest point within 0.3 s above a decaying threshold.
"""

import math

import numpy as np

from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

_PEAK_RADIUS = round(0.3 * RATE_HZ)
_PEAK_SHARE = 0.4  # of the recent highest peak
_PEAK_DECAY = math.exp(-1 / (3.0 * RATE_HZ))
_PULSE_LAG = round(0.11 * RATE_HZ)  # of the pulse wave behind the emphasised wave
_BEFORE, _AFTER = round(0.01 * RATE_HZ), round(0.2 * RATE_HZ)
_EMPHASIS_DELAY_S = 0.035
_KEPT = 128  # samples; more than two radii


def _butterworth(cutoff_hz: float, high_pass: bool = False) -> list[float]:
    """One second-order section as b0, b1, b2, a1, a2; importing SciPy's would slow the start."""
    k = math.tan(math.pi * cutoff_hz / RATE_HZ)
    top = [1.0, -2.0, 1.0] if high_pass else [k * k, 2 * k * k, k * k]
    scale = 1 + math.sqrt(2) * k + k * k
    return [x / scale for x in (*top, 2 * (k * k - 1), 1 - math.sqrt(2) * k + k * k)]


def _band_pass(low_hz: float, high_hz: float) -> list[list[float]]:
    """The two sections of a Butterworth band-pass, by the bilinear transform."""
    low, high = (math.tan(math.pi * hz / RATE_HZ) for hz in (low_hz, high_hz))
    width = high - low
    sections = []
    for pole in np.roots([1, width * (1 + 1j) / math.sqrt(2), low * high]):
        damping, square = -2 * pole.real, abs(pole) ** 2
        terms = (width, 0.0, -width, 2 * (square - 1), 1 - damping + square)
        sections.append([x / (1 + damping + square) for x in terms])
    return sections


_CARRIER, _ENVELOPE, _PULSE, _WIDE, _EMPHASIS, _BODY = 0, 2, 3, 5, 7, 9  # first sections
SECTIONS = np.array(
    [
        *_band_pass(19.0, 23.0),
        _butterworth(10.0),
        *_band_pass(0.3, 10.0),
        *_band_pass(0.5, 20.0),
        *_band_pass(0.5, 9.0),
        _butterworth(30.0),
    ]
)


@kernel
def _section(value: float, state: Floats, index: int) -> float:
    out = SECTIONS[index, 0] * value + state[index, 0]
    state[index, 0] = SECTIONS[index, 1] * value - SECTIONS[index, 3] * out + state[index, 1]
    state[index, 1] = SECTIONS[index, 2] * value - SECTIONS[index, 4] * out
    return out


@kernel
def _band(value: float, state: Floats, index: int) -> float:
    return _section(_section(value, state, index), state, index + 1)


@kernel
def _waves(steps: Floats, state: Floats) -> tuple[Floats, Floats]:
    pulse, emphasis = np.empty(len(steps)), np.empty(len(steps))
    for i in range(len(steps)):
        state[-1, 0] += steps[i]
        envelope = _section(abs(_band(state[-1, 0], state, _CARRIER)), state, _ENVELOPE)
        pulse[i] = _band(envelope, state, _PULSE)
        emphasis[i] = _band(max(_band(steps[i], state, _WIDE), 0.0), state, _EMPHASIS)
    return pulse, emphasis


class ReportFilters:
    """From a signal's first differences to the pulse wave and the beat-emphasised wave."""

    def __init__(self) -> None:
        self._state = np.zeros((len(SECTIONS) + 1, 2))

    def process(self, steps: Floats) -> tuple[Floats, Floats]:
        return _waves(steps, self._state)


class ReportPeaks:
    """Picks the emphasised wave's highest point near each peak of the pulse wave."""

    def __init__(self) -> None:
        self._recent = np.zeros((2, _KEPT))
        self._height = np.zeros(1)
        self._count = 0

    def process(self, pulse: Floats, emphasis: Floats) -> list[tuple[int, float, float]]:
        """For each beat: the sample at which it was found, its time, and the pulse's height."""
        found = _pick(pulse, emphasis, self._count, self._recent, self._height)
        self._count += len(pulse)
        return [(int(at), beat / RATE_HZ - _EMPHASIS_DELAY_S, h) for at, beat, h in found.tolist()]


@kernel
def _pick(pulse: Floats, emphasis: Floats, first: int, recent: Floats, height: Floats) -> Floats:
    found, count = np.empty((len(pulse) // _PEAK_RADIUS + 1, 3)), 0
    for i in range(len(pulse)):
        now = first + i
        recent[0, now % _KEPT], recent[1, now % _KEPT] = pulse[i], emphasis[i]
        height[0] = max(height[0] * _PEAK_DECAY, pulse[i])
        centre = now - _PEAK_RADIUS
        peak = recent[0, centre % _KEPT]
        is_peak, away = peak > _PEAK_SHARE * height[0], 1
        while is_peak and away <= _PEAK_RADIUS:
            before, after = recent[0, (centre - away) % _KEPT], recent[0, (centre + away) % _KEPT]
            is_peak, away = before < peak >= after, away + 1
        if is_peak:
            best = centre - _PULSE_LAG - _BEFORE
            for n in range(best, centre - _PULSE_LAG + _AFTER + 1):
                if recent[1, n % _KEPT] > recent[1, best % _KEPT]:
                    best = n
            found[count, 0], found[count, 1], found[count, 2] = now, best, peak
            count += 1
    return found[:count]
