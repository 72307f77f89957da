"""Blocks of evenly spaced samples, the input of every chain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SEAT_CHANNELS = ("left", "right", "lumbar")
IMU_CHANNEL = "imu"  # vehicle vibration alone, as a reference for cancelling
BEDSIDE_CHANNELS = ("ecg", "abp", "pleth")
ECG_CHANNELS = ("ecg", "ecg2", "ecg3")
PPG_CHANNELS = ("pleth", "pleth2")
PULSE_CHANNELS = (*ECG_CHANNELS, *PPG_CHANNELS, "abp")  # each is a pulse source of its own
MIN_RATE_HZ, MAX_RATE_HZ = 100.0, 2000.0
MIN_PULSE_WAVE_RATE_HZ = 20.0  # a PPG or a pressure is much smoother than a vibration or an ECG
MAX_PULSE_RATE_HZ = 20000.0  # of any of `PULSE_CHANNELS`
# As a message's frame_id: its time_s is on the seat signal's clock, whatever its stamp says.
DRIVE_CLOCK = "drive_clock"


@dataclass(frozen=True, slots=True, eq=False)
class SignalBlock:
    """Consecutive samples of one stream.

    A forward jump of `first_sample` is a gap. A step back, or another rate or set of channels,
    starts a new stream.

    Examples
    --------
    >>> dv.SignalBlock(("lumbar",), 200.0, 400, np.zeros((100, 1))).end_s
    2.5
    """

    channels: tuple[str, ...]
    rate_hz: float
    first_sample: int  # running count; lost samples advance it
    samples: Floats  # shape (sample, channel), in any unit; NaN where missing

    @property
    def time_s(self) -> float:
        return self.first_sample / self.rate_hz

    @property
    def next_sample(self) -> int:
        return self.first_sample + len(self.samples)

    @property
    def end_s(self) -> float:
        return self.next_sample / self.rate_hz

    def continues(self, previous: "SignalBlock") -> bool:
        """Whether this block belongs to the stream of `previous`, with or without a gap."""
        return (
            self.channels == previous.channels
            and self.rate_hz == previous.rate_hz
            and self.first_sample >= previous.next_sample
        )
