"""From blocks of the seat signal to beats and vitals."""

import math
from dataclasses import dataclass

import numpy as np

from driver_vitals.biosignals.detectors.interface import TICK, Roles, SensorKind
from driver_vitals.biosignals.detectors.registry import BUILT_IN, detector_class
from driver_vitals.biosignals.events import TICK_S, Beat, SignalQuality, Vitals
from driver_vitals.biosignals.measures.posture import Posture
from driver_vitals.biosignals.measures.vitals import VitalsBuilder
from driver_vitals.biosignals.resampling import RATE_HZ, Resampler
from driver_vitals.core.errors import InputError
from driver_vitals.core.plugins import DETECTORS
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SEAT_CHANNELS, Floats, SignalBlock

LONGEST_GAP_S = 60.0  # of a longer gap only this much is ticked through
_RATE_TOLERANCE = 0.02  # a clock that is slightly off does not put a sensor out of range


@dataclass(frozen=True)
class ExtractorSettings(Settings):
    method: str = setting(
        "adaptive",
        "Beat detector: adaptive learns the driver's beat; kaneko (or report) is the "
        "published filter chain. Or one of your own: an entry point, or module:Class.",
        choices=tuple(BUILT_IN[SensorKind.VIBRATION]),
        plugins=DETECTORS,
    )


class Extractor:
    """Gives each `Beat` as soon as it is decided, and one `Vitals` for every tick."""

    def __init__(self, settings: ExtractorSettings | None = None) -> None:
        self._settings = settings or ExtractorSettings()
        self._current: tuple[SignalBlock, _Stream] | None = None

    def warm_up(self) -> None:
        """Compile every kernel, by following a made-up pulse in an extractor of its own."""
        times_s = np.arange(round(8 * RATE_HZ)) / RATE_HZ
        pulse = np.exp(-20 * (times_s % 0.8)) * np.sin(2 * np.pi * 20 * times_s)
        noise = np.random.default_rng(0).normal(0, 0.01, (len(pulse), len(SEAT_CHANNELS)))
        samples = noise + np.outer(pulse, (1, 0, 1))
        Extractor(self._settings).process(SignalBlock(SEAT_CHANNELS, RATE_HZ, 0, samples))
        VitalsBuilder.warm_up()

    def process(self, block: SignalBlock) -> list[Beat | Vitals]:
        if block.samples.ndim != 2 or not 0 < block.samples.shape[1] == len(block.channels):
            raise InputError(f"samples of shape {block.samples.shape} do not fit {block.channels}")
        if self._current and block.continues(self._current[0]):
            previous, stream = self._current
            events = stream.skip(previous.next_sample, block.first_sample)
        else:
            stream, events = _Stream(block, self._settings.method), []
        self._current = block, stream
        return events + stream.process(block.samples)


class _Stream:
    """One run of samples with the same rate and channels."""

    def __init__(self, block: SignalBlock, method: str) -> None:
        rate_hz = block.rate_hz
        if (
            not 1 - _RATE_TOLERANCE
            <= rate_hz / min(max(rate_hz, MIN_RATE_HZ), MAX_RATE_HZ)
            <= (1 + _RATE_TOLERANCE)
        ):
            raise InputError(
                f"a seat signal needs {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz, not {rate_hz:g} Hz"
            )
        self._rate_hz, self._width = float(rate_hz), len(block.channels)
        self._roles = Roles.of(block.channels)
        self._detector = detector_class(SensorKind.VIBRATION, method)(self._roles)
        self._posture, self._builder = Posture(self._roles.bodies), VitalsBuilder()
        self._beats: list[Beat] = []
        self._index = self._ticks_heard = 0
        self._missing_s = -math.inf
        self._start_at(block.first_sample)

    def _start_at(self, first_sample: int) -> None:
        self._ticks, self._filled = math.floor(first_sample / self._rate_hz / TICK_S), 0
        self._resampler = Resampler(
            self._rate_hz, self._roles.columns, first_sample, self._ticks * TICK
        )
        self._origin_s = (self._ticks - self._ticks_heard) * TICK_S - self._resampler.delay_s

    def skip(self, start: int, stop: int) -> list[Beat | Vitals]:
        """Pass over lost samples."""
        if start == stop:
            return []
        longest = round(LONGEST_GAP_S * self._rate_hz)
        if stop - start <= longest + self._rate_hz:
            return self.process(np.full((stop - start, self._width), np.nan))
        events = self.process(np.full((longest, self._width), np.nan))
        while self._filled:
            events += self.process(np.full((1, self._width), np.nan))
        self._start_at(stop)
        return events

    def process(self, samples: Floats) -> list[Beat | Vitals]:
        values, faults = self._resampler.process(samples)
        events: list[Beat | Vitals] = []
        start, count = 0, values.shape[1]
        while start < count:
            stop = min(count, start + TICK - self._filled)
            self._posture.process(values, faults, start, stop)
            for found in self._detector.process(values, faults, start, stop):
                time_s = self._origin_s + found.at / RATE_HZ
                is_broken = time_s - found.interval_s < self._missing_s < time_s + TICK_S
                interval_s = math.nan if is_broken else found.interval_s
                measures = found.quality, found.strength, found.amplitude, found.amplitude_noise
                beat = Beat(time_s, self._index, interval_s, *measures)
                self._index += 1
                self._beats.append(beat)
                events.append(beat)
            self._filled += stop - start
            start = stop
            if self._filled == TICK:
                self._close_tick(events)
        return events

    def _close_tick(self, events: list[Beat | Vitals]) -> None:
        self._ticks, self._ticks_heard, self._filled = self._ticks + 1, self._ticks_heard + 1, 0
        posture = self._posture
        view, pulse = self._detector.close_tick(posture.movement)
        if posture.missing:
            self._missing_s = self._ticks * TICK_S
        contact = posture.contact(view.beating_rms)
        is_seen = not (posture.missing or posture.movement or posture.is_in_doubt)
        signal = SignalQuality(
            view.quality if is_seen else 0.0,
            view.noise_level,
            view.pulse_level,
            view.locked,
            view.visible and is_seen and (view.beating_rms > 0 or not posture.clipping),
            posture.movement,
            posture.clipping,
            posture.missing,
            contact,
        )
        beats, self._beats = tuple(self._beats), []
        events.append(
            self._builder.process(self._ticks * TICK_S, signal, beats, posture.body, pulse)
        )
