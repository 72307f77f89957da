"""The last seconds of the waves, ready for drawing."""

from collections import deque
from typing import Any

import numpy as np

from driver_vitals.biosignals.events import PulseWave, Vitals
from driver_vitals.core.signals import Floats

KEPT_S = 8.0
FULL_SCALE = 100  # of the drawn values; a typical pulse reaches it
LIMIT = 1.5  # in full scales
SCALE_WEIGHT = 0.2  # of each beat


class Trace:
    """Only beats renew the scale, so that the noise after a collapse does not look like a pulse."""

    def __init__(self) -> None:
        self._waves: deque[PulseWave] = deque()
        self._beats_s: deque[float] = deque()
        self._scale = 0.0

    def add(self, vitals: Vitals) -> None:
        wave = vitals.wave
        if not len(wave.pulse) or not wave.rate_hz > 0:
            return
        if self._waves and not abs(wave.time_s - _end_s(self._waves[-1])) < 1 / wave.rate_hz:
            self._waves.clear()
            self._beats_s.clear()
        self._waves.append(wave)
        self._beats_s.extend(beat.time_s for beat in vitals.beats)
        while _end_s(self._waves[0]) < wave.time_s - KEPT_S:
            self._waves.popleft()
        while self._beats_s and not self._beats_s[0] >= self._waves[0].time_s:
            self._beats_s.popleft()
        if not vitals.signal.locked:
            self._scale = 0.0
        elif vitals.beats:
            weight = SCALE_WEIGHT if self._scale else 1.0
            self._scale += weight * (_size(self._pulse()) - self._scale)

    def view(self) -> dict[str, Any] | None:
        if not self._waves:
            return None
        pulse = self._pulse()
        scaled = np.clip(pulse / (self._scale or _size(pulse) or 1.0), -LIMIT, LIMIT)
        return {
            "end_s": _end_s(self._waves[-1]),
            "rate_hz": self._waves[-1].rate_hz,
            "pulse": np.rint(scaled * FULL_SCALE),
            "beats_s": tuple(self._beats_s),
        }

    def _pulse(self) -> Any:
        return np.concatenate([wave.pulse for wave in self._waves])


class WaveTail:
    """The end of a wave in its own unit, thinned to about `points_per_s`. A gap starts it anew."""

    def __init__(self, kept_s: float, points_per_s: float) -> None:
        self._kept_s, self._points_per_s = kept_s, points_per_s
        self._values, self._rate_hz, self._end_s = np.empty(0), 0.0, 0.0
        self._count = 0

    def add(self, time_s: float, rate_hz: float, values: Floats) -> None:
        if not len(values) or not 0 < rate_hz < np.inf:
            return
        if rate_hz != self._rate_hz or not abs(time_s - self._end_s) < 1 / rate_hz:
            self._values, self._count = np.empty(0), 0
        self._values = np.append(self._values, values)[-round(self._kept_s * rate_hz) - 1 :]
        self._rate_hz, self._end_s = rate_hz, time_s + len(values) / rate_hz
        self._count += len(values)

    def view(self) -> dict[str, Any] | None:
        if not self._count:
            return None
        stride = max(1, round(self._rate_hz / self._points_per_s))
        # The same samples are picked each time, or the drawn wave would shimmer.
        late = (self._count - 1) % stride
        return {
            "end_s": self._end_s - late / self._rate_hz,
            "rate_hz": self._rate_hz / stride,
            "values": self._values[::-1][late::stride][::-1],
        }


def _end_s(wave: PulseWave) -> float:
    return wave.time_s + len(wave.pulse) / wave.rate_hz


def _size(pulse: Any) -> float:
    """The height of the peaks, whatever a single jolt does."""
    sizes = np.sort(np.abs(pulse[np.isfinite(pulse)]))
    return float(sizes[int(0.98 * len(sizes))]) if len(sizes) else 0.0
