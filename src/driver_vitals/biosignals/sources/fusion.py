"""Brings any set of sources onto one tick."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf, isnan, nan
from typing import TypeVar, cast

import numpy as np

from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, Beat, PulseWave, Vitals
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.biosignals.measures.trend import Trends
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.biosignals.sources.arrival import ArrivalTime
from driver_vitals.biosignals.sources.best import BestSource
from driver_vitals.biosignals.sources.events import (
    SEAT,
    STRAP,
    PulseSource,
    PulseSources,
    SourceState,
    StrapReading,
)
from driver_vitals.biosignals.sources.faults import CrossExamination
from driver_vitals.biosignals.sources.seat import SeatSource
from driver_vitals.biosignals.sources.source import Source
from driver_vitals.biosignals.sources.strap import StrapSource
from driver_vitals.biosignals.sources.waves import WaveSource, require_pulse_rate
from driver_vitals.biosignals.stream import LONGEST_GAP_S, require_shape
from driver_vitals.core.signals import IMU_CHANNEL, PULSE_CHANNELS, SEAT_CHANNELS, SignalBlock

Input = SignalBlock | StrapReading
Fused = Beat | PulseSources | Vitals
S = TypeVar("S", bound=Source)

STEP_BACK_S = 2.0  # aligning a device by its stamps moves its time by less
_ORDER = (SEAT, *PULSE_CHANNELS, STRAP)


def seat_part(block: SignalBlock) -> SignalBlock | None:
    """The block without its ECG, PPG and pressure, or None if no seat signal is left."""
    if not set(block.channels) & set(PULSE_CHANNELS):
        return block
    if not set(block.channels) & set(SEAT_CHANNELS):
        return None
    kept = [i for i, name in enumerate(block.channels) if name in (*SEAT_CHANNELS, IMU_CHANNEL)]
    channels = tuple(block.channels[i] for i in kept)
    return SignalBlock(channels, block.rate_hz, block.first_sample, block.samples[:, kept])


def names_of(item: Input) -> tuple[str, ...]:
    """The sources that a block or a reading feeds."""
    if isinstance(item, StrapReading):
        return (STRAP,)
    names = tuple(name for name in PULSE_CHANNELS if name in item.channels)
    return (SEAT, *names) if not names or set(item.channels) & set(SEAT_CHANNELS) else names


class Fusion:
    """`add` the data of every source, then `release` the ticks that they cover.

    A seat that is alone passes straight through `add`, and nothing is left to release.
    """

    def __init__(self, settings: ExtractorSettings | None = None) -> None:
        self._settings = settings or ExtractorSettings()
        self.extractor = Extractor(self._settings)
        self.time_s: float  # of the last tick
        self._seat_end_s: float
        self._restart()

    def warm_up(self) -> None:
        """Compile every kernel, in a fusion of its own."""
        self.extractor.warm_up()
        pulse = np.exp(-20 * (np.arange(round(8 * RATE_HZ)) / RATE_HZ % 0.8))
        Fusion(self._settings).add(SignalBlock(("ecg", "pleth"), RATE_HZ, 0, np.c_[pulse, pulse]))

    @property
    def reached_s(self) -> dict[str, float]:
        """How far each source's data go, by name."""
        return {name: source.reached_s for name, source in self._sources.items()}

    def add(self, item: Input, offset_s: float = 0.0) -> list[Beat | Vitals]:
        """Take a block or a reading. `offset_s` brings its time onto the drive's clock."""
        if isinstance(item, StrapReading):
            self._notice_step_back(STRAP, item.time_s + offset_s)
            self._source(STRAP, StrapSource).add(item, offset_s)
            return []
        require_shape(item)
        names = [name for name in PULSE_CHANNELS if name in item.channels]
        for name in names:
            require_pulse_rate(name, item.rate_hz)
        seat = seat_part(item)
        found = self.extractor.process(seat) if seat else []
        if seat and item.time_s < self._seat_end_s:
            self._restart()
        for name in names:
            self._notice_step_back(name, item.time_s + offset_s)
            self._source(name, WaveSource, name, self._settings).add(item, offset_s)
        if seat is None:
            return []
        self._seat_end_s = item.end_s
        if not self._sources:
            self.time_s = next((x.time_s for x in found[::-1] if type(x) is Vitals), self.time_s)
            return found
        for event in found:
            if isinstance(event, Vitals):
                self._source(SEAT, SeatSource).add(event)
        return []

    def release(self, until_s: float) -> list[Fused]:
        """Judge the ticks up to `until_s`. A source that has not reached them is late, then off."""
        events: list[Fused] = []
        while self._sources:
            time_s = self.time_s + TICK_S
            if self.time_s == -inf or time_s - self._fed_s > LONGEST_GAP_S:
                waiting_s = min(source.next_s for source in self._sources.values())
                if waiting_s == inf:
                    break
                time_s = max(time_s, ceil(waiting_s / TICK_S) * TICK_S)
            if time_s > until_s:
                break
            events += self._tick(time_s)
        return events

    def _restart(self) -> None:
        self.time_s = -inf
        self._sources: dict[str, Source] = {}
        self._seat_end_s = self._fed_s = -inf
        self._examination, self._arrival = CrossExamination(), ArrivalTime()
        self._best, self._trends = BestSource(), Trends()

    def _notice_step_back(self, name: str, time_s: float) -> None:
        """With a seat, its clock is the drive's, and another source starts anew by itself."""
        if name in self._sources and time_s < self._sources[name].reached_s - STEP_BACK_S:
            if self._seat_end_s > -inf:
                del self._sources[name]
            else:
                self._restart()

    def _source(self, name: str, make: Callable[..., S], *arguments: object) -> S:
        if name not in self._sources:
            self._sources[name] = make(*arguments)
            if self._seat_end_s > -inf:
                self._sources.setdefault(SEAT, SeatSource())
            self._sources = {x: self._sources[x] for x in _ORDER if x in self._sources}
        return cast(S, self._sources[name])

    def _tick(self, time_s: float) -> list[Fused]:
        self.time_s = time_s
        sources = list(self._sources.values())
        for source in sources:
            if source.next_s <= time_s:
                self._fed_s = time_s
            source.advance(time_s)
        states = self._examination.process(time_s, sources)
        beats = self._best.process(sources, states)
        best = self._best.source
        assert best is not None
        reports = tuple(_report(time_s, *pair) for pair in zip(sources, states, strict=True))
        arrival = self._arrival.process(time_s, sources, states)
        vitals = self._vitals(time_s, best, states[sources.index(best)], beats)
        return [*vitals.beats, PulseSources(time_s, reports, best.name, *arrival), vitals]

    def _vitals(
        self, time_s: float, best: Source, state: SourceState, beats: tuple[Beat, ...]
    ) -> Vitals:
        rhythm, look = self._best.rhythm, best.look
        rate_bpm, variability = rhythm.heart_rate_bpm(time_s), rhythm.variability(time_s)
        if state is SourceState.FIBRILLATION:
            rate_bpm = nan
        elif state is SourceState.TACHYCARDIA or (isnan(rate_bpm) and best.name == STRAP):
            rate_bpm = look.rate_bpm
        if isinstance(seat := self._sources.get(SEAT), SeatSource):
            return replace(seat.vitals, heart_rate_bpm=rate_bpm, variability=variability)
        signal = replace(look.signal, movement=state is SourceState.UNCLEAR, beats_only=True)
        wave = PulseWave(time_s - TICK_S)
        if look.wave is not None:
            wave = PulseWave(wave.time_s, WAVE_RATE_HZ, look.wave, np.full(len(look.wave), nan))
        trend = self._trends.process(time_s, signal, None, rate_bpm)
        return Vitals(time_s, signal, beats, wave, rate_bpm, nan, variability, trend)


def _report(time_s: float, source: Source, state: SourceState) -> PulseSource:
    look, silent_s = source.look, time_s - source.beat_s
    return PulseSource(
        source.name,
        source.kind,
        state,
        look.state_s,
        source.rate_bpm(time_s),
        silent_s if silent_s < inf else nan,
        look.signal,
        look.beats,
    )
