"""What the report draws, gathered while the drive streams past."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import nan
from typing import TypeVar

import numpy as np

from driver_vitals.analysis.envelope import Envelope
from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, PulseWave, Vitals
from driver_vitals.core.signals import Floats, SignalBlock

# At most 0.35 MB of a page for a channel and 1.4 MB for the pulse, however long the drive.
_CHANNEL_POINTS, _PULSE_POINTS = 1 << 17, 1 << 19
T = TypeVar("T")


class Rows:
    """A growing table of numbers, at eight bytes a cell."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._cells = names, array("d")

    def append(self, row: Iterable[float]) -> None:
        self._cells.extend(row)

    def __getitem__(self, name: str) -> Floats:
        return np.array(self._cells[self._names.index(name) :: len(self._names)])


class Waves:
    """The input's channels, the pulse wave and the breathing wave."""

    def __init__(self) -> None:
        self.channels: dict[str, Envelope] = {}
        self.pulse = Envelope(WAVE_RATE_HZ, _PULSE_POINTS)
        self._breathing = array("d")

    @property
    def breathing(self) -> Floats:
        """The mean of each tick, from time 0."""
        return np.array(self._breathing)

    def add(self, block: SignalBlock, events: Iterable[object]) -> None:
        self._add_channels(block)
        waves = [e.wave for e in events if type(e) is Vitals and len(e.wave.pulse)]
        # Ticks follow one another, but not across a long gap.
        for _, run in groupby(enumerate(waves), lambda at: round(at[1].time_s / TICK_S) - at[0]):
            self._add_ticks([wave for _, wave in run])

    def tap(self, stream: Iterable[T]) -> Iterator[T]:
        """Pass on a source beside the main signal, and keep its channels."""
        for item in stream:
            if isinstance(item, SignalBlock):
                self._add_channels(item)
            yield item

    def _add_channels(self, block: SignalBlock) -> None:
        early = max(0, -block.first_sample)  # a source may begin before the drive
        for name, samples in zip(block.channels, block.samples[early:].T, strict=True):
            if name not in self.channels:
                self.channels[name] = Envelope(block.rate_hz, _CHANNEL_POINTS)
            self.channels[name].add(block.first_sample + early, samples)

    def _add_ticks(self, waves: list[PulseWave]) -> None:
        start_s = waves[0].time_s
        self.pulse.add(round(start_s * WAVE_RATE_HZ), np.concatenate([w.pulse for w in waves]))
        self._breathing.extend([nan] * (round(start_s / TICK_S) - len(self._breathing)))
        self._breathing.extend(np.mean([wave.breathing for wave in waves], axis=1))
