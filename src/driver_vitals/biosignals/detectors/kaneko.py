"""The pulse wave and beat detector of Kaneko and others (2019), section 3.2.2.2, made causal.

Departures: the filters run forwards only, so the search window is moved by the difference of
their delays; the report names no filter type and no rule for the pulse wave's peaks, so they are
second-order Butterworth filters, and the highest point within 0.3 s above a decaying threshold.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import (
    LONGEST,
    TICK,
    WAVE_STRIDE,
    DetectedBeat,
    Detector,
    Roles,
    View,
)
from driver_vitals.biosignals.resampling import FLAT, MISSING, RATE_HZ, Faults
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_PEAK_RADIUS = round(0.3 * RATE_HZ)
_PEAK_SHARE = 0.4  # of the recent highest peak
_PEAK_DECAY = math.exp(-1 / (3.0 * RATE_HZ))
_PULSE_LAG = round(0.11 * RATE_HZ)  # of the pulse wave behind the emphasised wave
_BEFORE, _AFTER = round(0.01 * RATE_HZ), round(0.2 * RATE_HZ)
_EMPHASIS_DELAY = 0.035 * RATE_HZ
_SIZE_MEMORY = 100  # beats
_KEPT = 128  # samples; more than two radii


def _low_pass(cutoff_hz: float) -> list[float]:
    """One second-order section as b0, b1, b2, a1, a2; importing SciPy's would slow the start."""
    k = math.tan(math.pi * cutoff_hz / RATE_HZ)
    top = [k * k, 2 * k * k, k * k]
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


_CARRIER, _ENVELOPE, _PULSE, _WIDE, _EMPHASIS = 0, 2, 3, 5, 7  # first sections
SECTIONS = np.array(
    [
        *_band_pass(19.0, 23.0),
        _low_pass(10.0),
        *_band_pass(0.3, 10.0),
        *_band_pass(0.5, 20.0),
        *_band_pass(0.5, 9.0),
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
def _filter(samples: Floats, state: Floats, waves: Floats, place: int, emphasise: bool) -> None:
    for i in range(len(samples)):
        step, state[-1, 1] = samples[i] - state[-1, 1], samples[i]
        step = 0.0 if np.isnan(step) else step
        state[-1, 0] += step
        envelope = _section(abs(_band(state[-1, 0], state, _CARRIER)), state, _ENVELOPE)
        pulse = _band(envelope, state, _PULSE)
        waves[0, place + i] = np.nan if np.isnan(samples[i]) else pulse
        if emphasise:
            waves[1, place + i] = _band(max(_band(step, state, _WIDE), 0.0), state, _EMPHASIS)


class KanekoFilters:
    """From a signal to the pulse wave and, if asked, the beat-emphasised wave."""

    def __init__(self, emphasise: bool) -> None:
        self._emphasise, self._place = emphasise, 0
        self._state = np.zeros((len(SECTIONS) + 1, 2))
        self._state[-1, 1] = np.nan
        self.waves = np.zeros((2, TICK))  # of the present tick

    def process(self, samples: Floats) -> None:
        _filter(samples, self._state, self.waves, self._place, self._emphasise)
        self._place = (self._place + len(samples)) % TICK

    def pulse_wave(self) -> Floats:
        return self.waves[0, ::WAVE_STRIDE].copy()


class KanekoDetector(Detector):
    """Picks the emphasised wave's highest point near each peak of the pulse wave.

    It uses one channel and cannot tell a pulse from noise, so it never calls the pulse visible
    unless it is reporting beats: it cannot be the ground for stopping a vehicle on a lost pulse.
    """

    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self._filters = KanekoFilters(emphasise=True)
        self._recent, self._height = np.zeros((2, _KEPT)), np.zeros(1)
        self._count = self._beats = 0
        self._last, self._size, self._strength = -math.inf, 0.0, math.nan

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> list[DetectedBeat]:
        is_missing = faults[0, start:stop] & (MISSING | FLAT)
        self._filters.process(np.where(is_missing, np.nan, values[0, start:stop]))
        first, self._count = self._count, self._count + stop - start
        peaks = _pick(self._filters.waves, first, self._count, self._recent, self._height)
        return [self._beat(at - _EMPHASIS_DELAY, height) for at, height in peaks.tolist()]

    def _beat(self, at: float, height: float) -> DetectedBeat:
        interval, self._last = at - self._last, at
        self._beats += 1
        self._size += (height - self._size) / min(self._beats, _SIZE_MEMORY)
        self._strength = height / self._size
        interval_s = interval / RATE_HZ if interval <= LONGEST else math.nan
        return DetectedBeat(at, interval_s, strength=self._strength, amplitude=height)

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        is_beating = self._count - self._last <= LONGEST + _KEPT
        level, rms = (self._strength, self._size) if is_beating else (math.nan, 0.0)
        view = View(float(is_beating), math.nan, level, self._beats > 0, is_beating, rms)
        return view, self._filters.pulse_wave()


@kernel
def _pick(waves: Floats, first: int, stop: int, recent: Floats, height: Floats) -> Floats:
    """The place and pulse height of each beat decided in these samples."""
    found, count = np.empty((TICK // _PEAK_RADIUS + 1, 2)), 0
    for now in range(first, stop):
        pulse = 0.0 if np.isnan(waves[0, now % TICK]) else waves[0, now % TICK]
        recent[0, now % _KEPT], recent[1, now % _KEPT] = pulse, waves[1, now % TICK]
        height[0] = max(height[0] * _PEAK_DECAY, pulse)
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
            found[count, 0], found[count, 1] = best, peak
            count += 1
    return found[:count]
