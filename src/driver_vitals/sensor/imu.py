"""An IMU's acceleration, laid beside the seat signal as a vibration reference."""

from collections import deque

import numpy as np

from driver_vitals.core.signals import IMU_CHANNEL, SignalBlock

KEPT_READINGS = 4000
# An IMU that lags further behind than this is treated as lost.
MAX_LAG_S = 0.5


class ImuAligner:
    """Holds each block back until the IMU has reported for its whole span."""

    def __init__(self) -> None:
        self.lost = True
        self._readings: deque[tuple[float, float]] = deque(maxlen=KEPT_READINGS)
        self._waiting: deque[tuple[SignalBlock, float]] = deque()

    def add_reading(self, stamp_s: float, acceleration_mps2: float) -> list[SignalBlock]:
        if self._readings and stamp_s < self._readings[-1][0]:
            self._readings.clear()  # a bag has looped
        self._readings.append((stamp_s, acceleration_mps2))
        return self._ready()

    def add_block(self, block: SignalBlock, stamp_s: float) -> list[SignalBlock]:
        """`stamp_s` is that of the block's first sample, on the IMU's clock."""
        self._waiting.append((block, stamp_s))
        return self._ready()

    def _ready(self) -> list[SignalBlock]:
        ready = []
        while self._waiting:
            block, stamp_s = self._waiting[0]
            end_s = stamp_s + block.end_s - block.time_s
            covered = bool(self._readings) and self._readings[-1][0] >= end_s
            waited_s = sum(later.end_s - later.time_s for later, _ in self._waiting)
            if not covered and waited_s < MAX_LAG_S:
                break
            self._waiting.popleft()
            ready.append(self._with_reference(block, stamp_s))
        return ready

    def _with_reference(self, block: SignalBlock, stamp_s: float) -> SignalBlock:
        while len(self._readings) > 1 and self._readings[1][0] <= stamp_s:
            self._readings.popleft()
        times_s = stamp_s + np.arange(len(block.samples)) / block.rate_hz
        stamps_s, values = np.array(self._readings or [(-np.inf, 0.0)]).T
        self.lost = not stamps_s[0] - MAX_LAG_S <= stamp_s <= stamps_s[-1]
        # Beyond the readings the last value is held: a still reference cancels nothing.
        samples = np.column_stack([block.samples, np.interp(times_s, stamps_s, values)])
        return SignalBlock(
            (*block.channels, IMU_CHANNEL), block.rate_hz, block.first_sample, samples
        )
