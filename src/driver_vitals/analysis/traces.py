"""What the report draws, gathered while the drive streams past."""

from array import array
from collections.abc import Iterable, Sequence
from math import nan

import numpy as np

from driver_vitals.analysis.envelope import Envelope
from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, PulseWave, Vitals
from driver_vitals.signals import Floats, SignalBlock

# These keep the page of any drive under 10 MB.
_CHANNEL_POINTS, _PULSE_POINTS = 1 << 17, 1 << 19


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
        for name, samples in zip(block.channels, block.samples.T, strict=True):
            if name not in self.channels:
                self.channels[name] = Envelope(block.rate_hz, _CHANNEL_POINTS)
            self.channels[name].add(block.first_sample, samples)
        waves = [event.wave for event in events if type(event) is Vitals]
        if waves:
            first_sample = round(waves[0].time_s * WAVE_RATE_HZ)
            self.pulse.add(first_sample, np.concatenate([wave.pulse for wave in waves]))
            self._add_breathing(waves)

    def _add_breathing(self, waves: list[PulseWave]) -> None:
        self._breathing.extend([nan] * (round(waves[0].time_s / TICK_S) - len(self._breathing)))
        ticks = np.concatenate([wave.breathing for wave in waves]).reshape(len(waves), -1)
        self._breathing.extend(ticks.mean(axis=1))
