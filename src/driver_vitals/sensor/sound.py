"""From a sound card's frames to numbered blocks of the seat signal."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import IMU_CHANNEL, SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.sensor.layout import SKIPPED_COLUMN
from driver_vitals.sensor.protocols import MAX_COUNTED_LOSS, Run
from driver_vitals.sensor.rate import RateGuard

TARGET_RATE_HZ = 1000.0  # the card's rate is divided by the whole number that comes closest
FULL_SCALE = 0.999
# Flat to 150 Hz, and 80 dB down from 850 Hz, above which sound would fold onto the heart's band.
_CUTOFF, _SPAN, _KAISER_BETA = 0.45, 8, 8.0  # of the output's rate; output samples


@dataclass(frozen=True)
class SoundSettings(Settings):
    device: str = setting("default", "The sound card: default, its number, or part of its name.")
    channels: str = setting("left", "Names of its inputs in order, comma-separated; skip for none.")
    card_rate_hz: int = setting(0, "Rate at which to open the card. 0: its own.", 0, 192_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        known = (*SEAT_CHANNELS, IMU_CHANNEL, SKIPPED_COLUMN)
        if unknown := [name for name in self.inputs if name not in known]:
            raise InputError(f"channels: {unknown[0]!r} is none of {', '.join(known)}")
        if not 0 < len(set(self.signal_channels)) == len(self.signal_channels):
            raise InputError("channels must name at least one signal, and each only once")
        if 0 < self.card_rate_hz < TARGET_RATE_HZ:
            raise InputError(f"card_rate_hz must be at least {TARGET_RATE_HZ:g}, or 0")

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.channels.replace(",", " ").split())

    @property
    def signal_channels(self) -> tuple[str, ...]:
        return tuple(name for name in self.inputs if name != SKIPPED_COLUMN)


class Decimator:
    """Low-passes and thins out audio. Where the card clips, so does the output."""

    def __init__(self, card_rate_hz: float) -> None:
        self._stride = max(1, round(card_rate_hz / TARGET_RATE_HZ))
        self.rate_hz = card_rate_hz / self._stride
        places = np.linspace(-_SPAN / 2, _SPAN / 2, _SPAN * self._stride + 1)
        taps = np.sinc(2 * _CUTOFF * places) * np.kaiser(len(places), _KAISER_BETA)
        self._taps = taps / taps.sum()
        self._pending: Floats | None = None

    def process(self, frames: Floats) -> Floats:
        if self._pending is not None:
            frames = np.concatenate([self._pending, frames])
        count = max(0, (len(frames) - len(self._taps)) // self._stride + 1)
        self._pending = frames[count * self._stride :]
        if not count:
            return np.empty((0, frames.shape[1]))
        windows = sliding_window_view(frames, len(self._taps), axis=0)[:: self._stride]
        samples = np.einsum("nck,k->nc", windows, self._taps)
        if np.abs(frames).max() >= FULL_SCALE:
            # Filtering rounds off the flat tops by which later stages know clipping.
            start = (len(self._taps) - self._stride) // 2
            middles = windows[..., start : start + self._stride]
            samples[middles.max(axis=2) >= FULL_SCALE] = 1.0
            samples[middles.min(axis=2) <= -FULL_SCALE] = -1.0
        return np.clip(samples, -1.0, 1.0)


class SoundDecoder:
    """Keeps one running sample count across overruns and reconnections."""

    def __init__(self, settings: SoundSettings) -> None:
        self.lost_samples = self.overruns = 0
        self.rate = RateGuard(TARGET_RATE_HZ)
        self._channels = settings.signal_channels
        self._kept = [i for i, name in enumerate(settings.inputs) if name != SKIPPED_COLUMN]
        self._card_rate_hz = TARGET_RATE_HZ
        self._decimator = Decimator(self._card_rate_hz)
        self._end_s, self._sample_s = 0.0, -math.inf
        self._is_new, self._has_overrun = True, False

    def reconnect(self, card_rate_hz: float) -> None:
        self._card_rate_hz, self._decimator = card_rate_hz, Decimator(card_rate_hz)
        self.rate, self._is_new = RateGuard(self._decimator.rate_hz), True

    def process(self, frames: Floats, is_overrun: bool, now_s: float) -> list[SignalBlock]:
        """`is_overrun`: the card dropped frames before these. It does not say how many."""
        if is_overrun:
            self.overruns += 1
            self._decimator, self._has_overrun = Decimator(self._card_rate_hz), True
        samples = self._decimator.process(np.asarray(frames[:, self._kept], np.float64))
        if not len(samples):
            return []
        rate_hz = self._decimator.rate_hz
        # The guard cuts a loss down to the time that has passed.
        ((lost, _),) = self.rate.process(
            [Run(MAX_COUNTED_LOSS * self._has_overrun, samples)], now_s
        )
        if self._is_new:
            due = round((now_s - self._sample_s) * rate_hz) if self._end_s else 0
            lost = max(1, due - len(samples)) if self._end_s else 0
        if self.rate.doubt:
            samples[:] = np.nan
        block = SignalBlock(self._channels, rate_hz, round(self._end_s * rate_hz) + lost, samples)
        self.lost_samples += lost
        self._end_s, self._sample_s = block.end_s, now_s
        self._is_new = self._has_overrun = False
        return [block]

    @property
    def problem(self) -> str:
        return "the card does not deliver the rate that it reports" if self.rate.doubt else ""
