"""One ECG lead, PPG or pressure as a source."""

from collections import deque
from dataclasses import replace
from math import inf

from driver_vitals.biosignals.detectors.interface import Roles, SensorKind
from driver_vitals.biosignals.detectors.registry import detector_class
from driver_vitals.biosignals.events import Beat, SignalQuality
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.biosignals.resampling import CLIPPED, MISSING, Faults
from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.biosignals.sources.source import LATE_S, NO_DATA, Look, Source
from driver_vitals.biosignals.stream import TickedStream, require_rate
from driver_vitals.core.signals import (
    ECG_CHANNELS,
    MAX_PULSE_RATE_HZ,
    MIN_PULSE_WAVE_RATE_HZ,
    MIN_RATE_HZ,
    PPG_CHANNELS,
    SignalBlock,
)

Tick = tuple[float, Look]


def kind_of(channel: str) -> SourceKind:
    if channel in ECG_CHANNELS:
        return SourceKind.ECG
    return SourceKind.PPG if channel in PPG_CHANNELS else SourceKind.PRESSURE


def require_pulse_rate(channel: str, rate_hz: float) -> None:
    low_hz = MIN_RATE_HZ if channel in ECG_CHANNELS else MIN_PULSE_WAVE_RATE_HZ
    require_rate(f"the channel {channel}", rate_hz, low_hz, MAX_PULSE_RATE_HZ)


class WaveSource(Source):
    def __init__(self, channel: str, settings: ExtractorSettings) -> None:
        super().__init__(channel, kind_of(channel))
        if self.kind is SourceKind.ECG:
            self._detector_class = detector_class(SensorKind.ECG, settings.ecg_method)
        else:
            self._detector_class = detector_class(SensorKind.PULSE_WAVE, settings.ppg_method)
        self._current: tuple[SignalBlock, _Stream] | None = None
        self._ticks: deque[Tick] = deque()
        self._seen_s = -inf

    def add(self, block: SignalBlock, offset_s: float) -> None:
        """Take this source's column. `offset_s` brings the block's time onto the drive's clock."""
        if self._current and block.continues(self._current[0]):
            previous, stream = self._current
            ticks = stream.skip(previous.next_sample, block.first_sample)
        else:
            roles = Roles((block.channels.index(self.name),), 1, 0, False)
            stream, ticks = _Stream(block, self._detector_class(roles)), []
        self._current = block, stream
        for time_s, look in ticks + stream.process(block.samples):
            if offset_s and look.beats:
                beats = tuple(replace(x, time_s=x.time_s + offset_s) for x in look.beats)
                look = look._replace(beats=beats)
            self.reached_s = time_s + offset_s
            self._ticks.append((self.reached_s, look))

    @property
    def next_s(self) -> float:
        return self._ticks[0][0] if self._ticks else inf

    def look_at(self, time_s: float) -> Look:
        ticks, look = self._ticks, None
        while ticks and ticks[0][0] <= time_s:
            self._seen_s, later = ticks.popleft()
            look = later._replace(beats=look.beats + later.beats) if look else later
        if time_s - self._seen_s > LATE_S:
            return Look(SourceState.OFF, self.lasted_s(SourceState.OFF, time_s), NO_DATA)
        return look or self.look._replace(beats=(), wave=None)


class _Stream(TickedStream[Tick]):
    _faults = 0

    def inspect(self, values: object, faults: Faults, start: int, stop: int) -> None:
        for fault in set(faults[0, start:stop].tobytes()):
            self._faults |= fault

    def close_tick(self, time_s: float, beats: tuple[Beat, ...]) -> Tick:
        view, wave = self.detector.close_tick(False)
        faults, self._faults = self._faults, 0
        if faults & MISSING:
            self.missing_s = time_s
        is_off = view.state is SourceState.OFF
        signal = SignalQuality(*view[:5], clipping=bool(faults & CLIPPED), missing=is_off)
        return time_s, Look(view.state, view.state_s, signal, beats, view.rate_bpm, wave)
