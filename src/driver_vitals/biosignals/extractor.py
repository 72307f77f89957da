"""From blocks of the seat signal to beats and vitals."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.biosignals.events import TICK_S, Beat, Contact, SignalQuality, Vitals
from driver_vitals.biosignals.report_method import ReportFilters, ReportPeaks
from driver_vitals.biosignals.resampling import MISSING, RATE_HZ, Resampler
from driver_vitals.biosignals.vitals import VitalsBuilder
from driver_vitals.settings import Settings, setting
from driver_vitals.signals import SignalBlock

_TICK = round(TICK_S * RATE_HZ)


@dataclass(frozen=True)
class ExtractorSettings(Settings):
    method: str = setting("adaptive", "Beat detector", choices=("adaptive", "report"))


class Extractor:
    def __init__(self, settings: ExtractorSettings | None = None) -> None:
        self._previous: SignalBlock | None = None

    def warm_up(self) -> None:
        Extractor().process(SignalBlock(("left",), RATE_HZ, 0, np.zeros((_TICK, 1))))

    def process(self, block: SignalBlock) -> list[Beat | Vitals]:
        samples = np.array(block.samples[:, :1], dtype=float)
        if self._previous is None or not block.continues(self._previous):
            self._start(block)
        else:
            lost = block.first_sample - self._previous.next_sample
            samples = np.vstack([np.full((lost, 1), np.nan), samples])
        self._previous = block
        values, faults = self._resampler.process(samples)
        body = np.where(faults[0] & MISSING, np.nan, values[0])
        self._body = np.append(self._body, body)
        events: list[Beat | Vitals] = []
        while len(self._body) > _TICK:
            events += self._tick(self._body[: _TICK + 1])
            self._body = self._body[_TICK:]
        return events

    def _start(self, block: SignalBlock) -> None:
        self._ticks = math.floor(block.time_s / TICK_S)
        self._origin_s = self._ticks * TICK_S
        self._resampler = Resampler(block.rate_hz, 1, block.first_sample, self._ticks * _TICK)
        self._filters, self._peaks, self._builder = ReportFilters(), ReportPeaks(), VitalsBuilder()
        self._body = np.full(1, np.nan)
        self._index, self._last_s, self._size, self._level = 0, math.nan, 0.0, 0.0

    def _tick(self, body: np.ndarray) -> list[Beat | Vitals]:
        pulse, emphasis = self._filters.process(np.nan_to_num(np.diff(body)))
        beats = []
        for _, at_s, height in self._peaks.process(pulse, emphasis):
            if height > 0.3 * self._size:
                self._size += (height - self._size) / min(self._index + 1, 100)
                at_s += self._origin_s
                gap_s = at_s - self._last_s if at_s - self._last_s < 2.5 else math.nan
                beats.append(Beat(at_s, self._index, gap_s, 1.0, height / self._size, height, 0.0))
                self._index, self._last_s = self._index + 1, at_s
        self._ticks += 1
        self._level = max(0.85 * self._level, pulse.max() / (self._size or math.inf))
        missing, locked = bool(np.isnan(body).any()), self._index > 3
        good = locked and not missing
        signal = SignalQuality(
            float(good), 0.1, self._level, locked, good, missing=missing, contact=Contact.PRESENT
        )
        now_s = self._ticks * TICK_S
        return [*beats, self._builder.tick(now_s, signal, tuple(beats), body[1::2], pulse[::2])]
