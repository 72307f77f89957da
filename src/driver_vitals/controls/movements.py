"""Finds the separate, smooth movements of a wheel, and measures the shaking on top of them."""

from collections import deque
from math import sqrt

from driver_vitals.controls import limits

_WINDOW = limits.SMOOTHING_STEPS
_SURGE = 2.0  # a turn goes on with a new movement once its rate has fallen and risen this much


class Movements:
    """Takes an angle or a torque at `limits.RATE_HZ`. `least` is the smallest movement of it.

    A movement is a reversal, or a fresh push in the same direction. A steady pull is one movement
    however long it lasts, and drift is none. Each must stand out from the shaking around it.
    """

    def __init__(self, least: float) -> None:
        self.shaking = 0.0  # RMS of what the smoothing removes
        self.size = 0.0  # of the latest movement so far
        self._least = least
        self._raw: deque[float] = deque(maxlen=_WINDOW)
        self._averaged: deque[float] = deque(maxlen=_WINDOW)
        self._squares: deque[float] = deque(maxlen=limits.SHAKING_STEPS)
        self._path: deque[float] = deque(maxlen=round(limits.CORRECTION_S * limits.RATE_HZ))
        self._smooth: deque[float] = deque(maxlen=limits.SHAKING_STEPS)
        self._direction = 0
        self._start = self._fastest = self._slowest = 0.0

    @property
    def is_sweeping(self) -> bool:
        """Whether the shaking is small beside the travel, as in a sharp turn."""
        return max(self._smooth) - min(self._smooth) > limits.SWEEP_OVER_SHAKING * self.shaking

    def process(self, value: float) -> int:
        """The direction, 1 or -1, of a movement that this sample reveals; otherwise 0."""
        if not self._raw:
            self._raw.extend([value] * _WINDOW)
            self._averaged.extend([value] * _WINDOW)
        self._raw.append(value)
        self._averaged.append(sum(self._raw) / _WINDOW)
        smooth = sum(self._averaged) / _WINDOW
        self._squares.append((self._raw[0] - smooth) ** 2)
        self.shaking = sqrt(sum(self._squares) / limits.SHAKING_STEPS)
        self._smooth.append(smooth)
        # Judged a little late, so that the first jerk of a fit is already known as shaking.
        return self._follow(self._smooth[max(len(self._smooth) - 1 - _WINDOW // 2, 0)])

    def _follow(self, position: float) -> int:
        path, direction = self._path, self._direction
        rate = (position - path[-1]) * limits.RATE_HZ if path else 0.0
        path.append(position)
        gap = max(self._least, limits.OVER_SHAKING * self.shaking)
        heading = (rate > 0) - (rate < 0)
        start = min(path) if heading > 0 else max(path)
        stands_out = heading != 0 and abs(position - start) >= gap
        onward = rate * direction
        self.size = max(self.size, (position - self._start) * direction)
        has_paused = self._slowest * _SURGE < self._fastest
        is_fresh = has_paused and onward > max(self._slowest, 0.0) * _SURGE + gap
        if stands_out and (heading != direction or is_fresh):
            self._direction, self._start, self.size = heading, start, abs(position - start)
            self._fastest = self._slowest = abs(rate)
            return heading
        if onward > self._fastest and not has_paused:
            self._fastest = self._slowest = onward
        elif onward < self._slowest:
            self._slowest = onward
        if has_paused and 0 < onward <= self._slowest:  # the next push is measured from here
            path.clear()
            path.append(position)
        return 0
