"""Slope time series of the chest and of the abdomen, after Kaneko and others (2019), chapter 4.

The report trends the peaks and troughs of each microphone's wave over 180 s, every 18 s.
Departure: each step's beats are averaged first, which keeps the pulse and thins out the road.
"""

from collections import deque
from dataclasses import dataclass
from math import nan

import numpy as np

from driver_vitals.biosignals.events import Vitals
from driver_vitals.biosignals.measures.trend import MIN_COVERAGE, STEP_S, WINDOW_S
from driver_vitals.biosignals.measures.variability import DOUBTFUL_QUALITY
from driver_vitals.core.signals import Floats, SignalBlock

MICROPHONES = ("left", "lumbar")  # at the fifth rib, and over the abdominal aorta
BEFORE_S, AFTER_S = 0.2, 0.4  # round a beat: its systole, at either microphone
FEWEST_BEATS = 6  # of a step; a third of them at 60 bpm
_LATEST_BEAT_S = 10.0  # a beat may be reported this long after it happened
_STEPS = round(WINDOW_S / STEP_S)


@dataclass(frozen=True, slots=True)
class BodyTrends:
    """Means and slopes of each microphone's beat over the last 180 s, in input units.

    NaN where the microphone is lacking, or too few of its beats were undisturbed.
    """

    time_s: float  # end of the window
    chest_peak_mean: float = nan
    chest_peak_slope_per_s: float = nan
    chest_trough_mean: float = nan
    chest_trough_slope_per_s: float = nan
    abdomen_peak_mean: float = nan
    abdomen_peak_slope_per_s: float = nan
    abdomen_trough_mean: float = nan
    abdomen_trough_slope_per_s: float = nan


class BodyTrender:
    """Give it each block with `add`, and then the vitals that the extractor made of that block."""

    def __init__(self) -> None:
        self._blocks: deque[SignalBlock] = deque()
        self._start()

    def _start(self) -> None:
        self._blocks.clear()
        self._beats_s: list[float] = []
        self._extremes = np.full((_STEPS, 2 * len(MICROPHONES)), nan)
        self._first_step: int | None = None
        self._step = 0

    def add(self, block: SignalBlock) -> None:
        if self._blocks and not block.continues(self._blocks[-1]):
            self._start()
        if set(MICROPHONES) & set(block.channels):
            while self._blocks and self._blocks[0].end_s < block.time_s - STEP_S - _LATEST_BEAT_S:
                self._blocks.popleft()
            # The caller may fill its array anew.
            samples = np.array(block.samples, float)
            self._blocks.append(
                SignalBlock(block.channels, block.rate_hz, block.first_sample, samples)
            )

    def process(self, vitals: Vitals) -> BodyTrends | None:
        """Take one tick. Once in 18 s, from the end of the first window, return the trends."""
        if not self._blocks:
            return None
        signal, step = vitals.signal, int(vitals.time_s // STEP_S)
        if vitals.beats and not (signal.movement or signal.clipping or signal.missing):
            self._beats_s += [x.time_s for x in vitals.beats if x.quality >= DOUBTFUL_QUALITY]
        if self._first_step is None:
            self._first_step = self._step = step
        if step == self._step:
            return None
        passed = np.full((min(step - self._step, _STEPS), self._extremes.shape[1]), nan)
        if step == self._step + 1:
            passed[0] = self._close_step(vitals.time_s)
        self._extremes = np.vstack([self._extremes, passed])[-_STEPS:]
        self._step, self._beats_s = step, []
        if step - self._first_step < _STEPS:
            return None
        return BodyTrends(vitals.time_s, *(x for column in self._extremes.T for x in _line(column)))

    def _close_step(self, now_s: float) -> Floats:
        """The peak and the trough of each microphone's mean beat."""
        extremes, last = np.full((len(MICROPHONES), 2), nan), self._blocks[-1]
        start, stop = (round(x * last.rate_hz) for x in (now_s - STEP_S - BEFORE_S, now_s))
        span = np.arange(-round(BEFORE_S * last.rate_hz), round(AFTER_S * last.rate_hz))
        marks = np.round(np.array(self._beats_s) * last.rate_hz).astype(int) - start
        marks = marks[(marks + span[0] >= 0) & (marks + span[-1] < stop - start - 1)]
        samples = self._samples(start, stop)
        for row, name in zip(extremes, MICROPHONES, strict=True):
            if name in last.channels:
                beats = samples[:, last.channels.index(name)][marks[:, None] + span]
                beats = beats[np.isfinite(beats).all(axis=1)]
                if len(beats) >= FEWEST_BEATS:
                    mean = _levelled(beats.mean(axis=0))
                    row[:] = mean.max(), mean.min()
        return extremes.ravel()

    def _samples(self, start: int, stop: int) -> Floats:
        samples = np.full((stop - start, len(self._blocks[-1].channels)), nan)
        for block in self._blocks:
            first, end = max(block.first_sample, start), min(block.next_sample, stop)
            if first < end:
                own = slice(first - block.first_sample, end - block.first_sample)
                samples[first - start : end - start] = block.samples[own]
        return samples


def _levelled(beat: Floats) -> Floats:
    """Without the sensor's offset, and the ramp that breathing leaves."""
    ramp = np.linspace(-1, 1, len(beat))
    return beat - beat.mean() - ramp * (ramp @ beat) / (ramp @ ramp)


def _line(values: Floats) -> tuple[float, float]:
    """The mean of the steps, and their least-squares slope per second."""
    steps = np.flatnonzero(np.isfinite(values))
    if len(steps) < MIN_COVERAGE * _STEPS:
        return nan, nan
    times_s = (steps - steps.mean()) * STEP_S
    return float(values[steps].mean()), float(times_s @ values[steps] / (times_s @ times_s))
