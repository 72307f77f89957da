"""From blocks of the seat signal to beats and vitals."""

from dataclasses import dataclass

import numpy as np

from driver_vitals.biosignals.dead_channel import DeadChannelGuard
from driver_vitals.biosignals.detectors.interface import Roles, SensorKind
from driver_vitals.biosignals.detectors.registry import BUILT_IN, detector_class
from driver_vitals.biosignals.events import Beat, SignalQuality, Vitals
from driver_vitals.biosignals.measures.posture import Posture
from driver_vitals.biosignals.measures.vitals import VitalsBuilder
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.biosignals.stream import LONGEST_GAP_S as LONGEST_GAP_S
from driver_vitals.biosignals.stream import TickedStream, require_rate, require_shape
from driver_vitals.core.plugins import DETECTORS
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SEAT_CHANNELS, Floats, SignalBlock


@dataclass(frozen=True)
class ExtractorSettings(Settings):
    """Which detector finds the beats of each kind of sensor.

    Examples
    --------
    >>> chain = dv.Chain(extractor=dv.ExtractorSettings(method="kaneko"))
    """

    method: str = setting(
        "adaptive",
        "Beat detector: adaptive learns the driver's beat; kaneko (or report) is the "
        "published filter chain. Or one of your own: an entry point, or module:Class.",
        choices=tuple(BUILT_IN[SensorKind.VIBRATION]),
        plugins=DETECTORS,
    )
    ecg_method: str = setting(
        "ecg",
        "Detector for each ECG lead. Or one of your own: an entry point, or module:Class.",
        choices=tuple(BUILT_IN[SensorKind.ECG]),
        plugins=DETECTORS,
    )
    ppg_method: str = setting(
        "ppg",
        "Detector for a PPG or a pressure. Or one of your own: an entry point, or module:Class.",
        choices=tuple(BUILT_IN[SensorKind.PULSE_WAVE]),
        plugins=DETECTORS,
    )


class Extractor:
    """Gives each `Beat` as soon as it is decided, and one `Vitals` for every tick."""

    def __init__(self, settings: ExtractorSettings | None = None) -> None:
        self._settings = settings or ExtractorSettings()
        self._current: tuple[SignalBlock, _Stream] | None = None

    def warm_up(self) -> None:
        """Compile every kernel, by following a made-up pulse to its end in another extractor."""
        times_s = np.arange(round(18 * RATE_HZ)) / RATE_HZ
        pulse = (times_s < 12) * np.exp(-20 * (times_s % 0.8)) * np.sin(2 * np.pi * 20 * times_s)
        noise = np.random.default_rng(0).normal(0, 0.01, (len(pulse), len(SEAT_CHANNELS)))
        samples = noise + np.outer(pulse, (1, 0, 1))
        Extractor(self._settings).process(SignalBlock(SEAT_CHANNELS, RATE_HZ, 0, samples))
        VitalsBuilder.warm_up()

    def process(self, block: SignalBlock) -> list[Beat | Vitals]:
        require_shape(block)
        if self._current and block.continues(self._current[0]):
            previous, stream = self._current
            events = stream.skip(previous.next_sample, block.first_sample)
        else:
            stream, events = _Stream(block, self._settings.method), []
        self._current = block, stream
        return events + stream.process(block.samples)


class _Stream(TickedStream[Beat | Vitals]):
    def __init__(self, block: SignalBlock, method: str) -> None:
        require_rate("a seat signal", block.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ)
        roles = Roles.of(block.channels)
        super().__init__(block, detector_class(SensorKind.VIBRATION, method)(roles))
        self._guard = DeadChannelGuard(roles.bodies, block.rate_hz)
        self._posture, self._builder = Posture(roles.bodies), VitalsBuilder()

    def inspect(self, values: Floats, faults: Faults, start: int, stop: int) -> None:
        self._guard.process(values, faults, start, stop)
        self._posture.process(values, faults, start, stop)

    def announce(self, beat: Beat, events: list[Beat | Vitals]) -> None:
        events.append(beat)

    def close_tick(self, time_s: float, beats: tuple[Beat, ...]) -> Vitals:
        posture = self._posture
        view, pulse = self.detector.close_tick(posture.movement)
        if posture.missing:
            self.missing_s = time_s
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
        return self._builder.process(time_s, signal, beats, posture.body, pulse)
