"""From an accelerometer's stamped readings to evenly numbered blocks of its three axes."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SignalBlock
from driver_vitals.sensor.axes import AXES
from driver_vitals.sensor.counters import LossCounter, Row, find_clock
from driver_vitals.sensor.rate import (
    LATENESS_S,
    RATE_TOLERANCE,
    check_stated_rate,
    usual_rate_hz,
)

CHECK_READINGS = 200  # the rate is measured anew after so many
KEPT_STAMPS = 1000


@dataclass(frozen=True)
class AccelerometerSettings(Settings):
    topic: str = setting("/imu/data", "The accelerometer's sensor_msgs/Imu topic.")
    rate_hz: float = setting(0.0, "Its sampling rate. 0: from its stamps.", 0.0, MAX_RATE_HZ)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_stated_rate(self.rate_hz)


class ImuSampler:
    """Counts the readings, and takes only the rate and the losses from their stamps.

    Many drivers stamp a batch of readings when it arrives, which would smear the beats.
    """

    def __init__(self, stated_hz: float = 0.0) -> None:
        self.rate_hz = self.measured_rate_hz = math.nan
        self.lost_samples = 0
        self.doubt = ""  # why the samples are withheld or marked missing
        self._stated_hz = stated_hz
        self._stamps_s: list[float] = []
        self._unchecked = 0
        self._held: list[Row] = []
        self._losses: LossCounter | None = None
        self._end_s, self._sample_s = 0.0, math.nan

    def process(self, readings: list[Row], now_s: float) -> list[SignalBlock]:
        """Each reading is a stamp in seconds, then x, y and z. `now_s` is a steady time."""
        for reading in readings:
            self._held.append(reading)
            self._stamps_s.append(reading[0])
            self._unchecked += 1
            if self._unchecked == CHECK_READINGS:
                self._check()
        if not self._losses or math.isnan(self.rate_hz):
            del self._held[: -2 * CHECK_READINGS]
            return []
        runs: list[tuple[int, list[Row]]] = []
        for lost, row in (pair for held in self._held for pair in self._losses.process(0, held)):
            if lost or not runs:
                runs.append((lost, []))
            runs[-1][1].append(row[1:])
        self._held = []
        blocks = [self._number(lost, rows, now_s) for lost, rows in runs]
        self._sample_s = now_s if blocks else self._sample_s
        return blocks

    def _check(self) -> None:
        self._unchecked, self._stamps_s = 0, self._stamps_s[-KEPT_STAMPS:]
        stamps_s = np.array(self._stamps_s)
        clock = find_clock(stamps_s) or find_clock(stamps_s[-CHECK_READINGS:])
        if not clock or clock.step < 0:
            self.doubt = "the stamps do not advance steadily, so the rate is unknown"
            return
        if not self._losses:
            self._losses = LossCounter(0, clock)
        self._losses.counter, self.measured_rate_hz = clock, 1 / clock.step
        rate_hz = usual_rate_hz(self.measured_rate_hz) or float(round(self.measured_rate_hz))
        self.doubt = ""
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            self.doubt = f"the sensor's rate is outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz"
        elif self._stated_hz:
            self.rate_hz = self._stated_hz
            if abs(rate_hz / self._stated_hz - 1) > RATE_TOLERANCE:
                self.doubt = f"the sensor does not send at rate_hz ({self._stated_hz:g})"
        elif not abs(rate_hz / self.rate_hz - 1) <= RATE_TOLERANCE:
            self.rate_hz = rate_hz  # which starts a new stream

    def _number(self, lost: int, rows: list[Row], now_s: float) -> SignalBlock:
        # A clock that is set claims more than the time that has passed.
        passed_s = now_s - self._sample_s
        if lost > (passed_s + 4 * LATENESS_S) * self.rate_hz:
            lost = max(1, round(passed_s * self.rate_hz) - len(rows))
        samples = np.array(rows, np.float64)
        samples[~np.isfinite(samples) | bool(self.doubt)] = np.nan
        block = SignalBlock(AXES, self.rate_hz, round(self._end_s * self.rate_hz) + lost, samples)
        self.lost_samples, self._end_s = self.lost_samples + lost, block.end_s
        return block
