"""Cuts a run of samples into ticks for a detector, and dates its beats."""

import math
from typing import Generic, TypeVar

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK, Detector
from driver_vitals.biosignals.events import TICK_S, Beat
from driver_vitals.biosignals.resampling import RATE_HZ, Faults, Resampler
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock

LONGEST_GAP_S = 60.0  # of a longer gap only this much is ticked through
_RATE_TOLERANCE = 0.02  # a clock that is slightly off does not put a sensor out of range

E = TypeVar("E")


def require_shape(block: SignalBlock) -> None:
    if block.samples.ndim != 2 or not 0 < block.samples.shape[1] == len(block.channels):
        raise InputError(f"samples of shape {block.samples.shape} do not fit {block.channels}")


def require_rate(what: str, rate_hz: float, low_hz: float, high_hz: float) -> None:
    if not (1 - _RATE_TOLERANCE) * low_hz <= rate_hz <= (1 + _RATE_TOLERANCE) * high_hz:
        raise InputError(f"{what} needs {low_hz:g} to {high_hz:g} Hz, not {rate_hz:g} Hz")


class TickedStream(Generic[E]):
    """One run of samples with the same rate and channels."""

    def __init__(self, block: SignalBlock, detector: Detector) -> None:
        self.detector = detector
        self.missing_s = -math.inf  # the last tick with missing samples, which a subclass notes
        self._rate_hz, self._width = float(block.rate_hz), len(block.channels)
        self._beats: list[Beat] = []
        self._index = self._ticks_heard = 0
        self._start_at(block.first_sample)

    def inspect(self, values: Floats, faults: Faults, start: int, stop: int) -> None:
        """See the samples that the detector is about to get."""

    def announce(self, beat: Beat, events: list[E]) -> None:
        """See a beat as soon as it is found."""

    def close_tick(self, time_s: float, beats: tuple[Beat, ...]) -> E:
        raise NotImplementedError

    def skip(self, start: int, stop: int) -> list[E]:
        """Pass over lost samples."""
        if start == stop:
            return []
        longest = round(LONGEST_GAP_S * self._rate_hz)
        if stop - start <= longest + self._rate_hz:
            return self.process(np.full((stop - start, self._width), np.nan))
        events = self.process(np.full((longest, self._width), np.nan))
        while self._filled:
            values, faults = self._resampler.process(np.full((1, self._width), np.nan))
            rest = TICK - self._filled  # at a low rate, one sample may step over the tick's end
            events += self._cut(values[:, :rest].copy(), faults[:, :rest].copy())
        self._start_at(stop)
        return events

    def process(self, samples: Floats) -> list[E]:
        return self._cut(*self._resampler.process(samples))

    def _start_at(self, first_sample: int) -> None:
        self._ticks, self._filled = math.floor(first_sample / self._rate_hz / TICK_S), 0
        self._resampler = Resampler(
            self._rate_hz, self.detector.roles.columns, first_sample, self._ticks * TICK
        )
        self._origin_s = (self._ticks - self._ticks_heard) * TICK_S - self._resampler.delay_s

    def _cut(self, values: Floats, faults: Faults) -> list[E]:
        events: list[E] = []
        start, count = 0, values.shape[1]
        while start < count:
            stop = min(count, start + TICK - self._filled)
            self.inspect(values, faults, start, stop)
            for found in self.detector.process(values, faults, start, stop):
                time_s = self._origin_s + found.at / RATE_HZ
                is_broken = time_s - found.interval_s < self.missing_s < time_s + TICK_S
                interval_s = math.nan if is_broken else found.interval_s
                measures = found.quality, found.strength, found.amplitude, found.amplitude_noise
                beat = Beat(time_s, self._index, interval_s, *measures)
                self._index += 1
                self._beats.append(beat)
                self.announce(beat, events)
            self._filled += stop - start
            start = stop
            if self._filled == TICK:
                self._ticks, self._ticks_heard = self._ticks + 1, self._ticks_heard + 1
                beats, self._beats, self._filled = tuple(self._beats), [], 0
                events.append(self.close_tick(self._ticks * TICK_S, beats))
        return events
