"""When each sample was taken, from its count and the times at which bytes arrived."""

import math
from collections import deque

import numpy as np

WINDOW_S, WINDOWS = 1.0, 120
MIN_WINDOWS = 5
MAX_DRIFT = 0.05
# Stamps move towards the estimate by at most this share of the elapsed time, so they never jump.
SLEW = 0.1
# A larger error is a stall of the sensor, not drift.
RESYNC_S = 1.0


class SampleClock:
    """Maps stream time to a steady clock.

    A byte can arrive late but never early, so the earliest arrival in each second is the best
    witness. A line through those gives the offset and the drift of the sensor's oscillator.
    """

    def __init__(self) -> None:
        self.drift = 0.0  # the sensor's seconds are longer than ours by this share
        self._earliest: deque[tuple[float, float]] = deque(maxlen=WINDOWS)  # time_s, lag_s
        self._window_end_s = -math.inf
        self._time_s = self._lag_s = math.nan

    def stamp_s(self, time_s: float, arrival_s: float) -> float:
        """The steady time of the sample at `time_s`, which had arrived by `arrival_s`."""
        lag_s, elapsed_s = arrival_s - time_s, time_s - self._time_s
        if not abs(lag_s - self._lag_s) < RESYNC_S:
            self._earliest.clear()
            self._lag_s, self._window_end_s, elapsed_s = lag_s, -math.inf, 0.0
        self._witness(time_s, lag_s)
        target_s = min(lag + self.drift * (time_s - at) for at, lag in self._earliest)
        limit_s = SLEW * elapsed_s
        self._lag_s += max(-limit_s, min(limit_s, target_s - self._lag_s))
        self._time_s = time_s
        return time_s + self._lag_s

    def _witness(self, time_s: float, lag_s: float) -> None:
        if time_s < self._window_end_s:
            if lag_s < self._earliest[-1][1]:
                self._earliest[-1] = (time_s, lag_s)
            return
        if len(self._earliest) >= MIN_WINDOWS:
            times_s, lags_s = (np.array(self._earliest) - self._earliest[0]).T
            self.drift = float(np.clip(np.polyfit(times_s, lags_s, 1)[0], -MAX_DRIFT, MAX_DRIFT))
        self._earliest.append((time_s, lag_s))
        self._window_end_s = time_s + WINDOW_S
