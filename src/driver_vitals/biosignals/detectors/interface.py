"""What the extractor asks of a beat detector."""

from collections.abc import Sequence
from enum import Enum
from math import nan
from typing import ClassVar, NamedTuple

from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, SourceState
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.core.signals import IMU_CHANNEL, SEAT_CHANNELS, Floats

TICK = round(TICK_S * RATE_HZ)  # samples
WAVE_STRIDE = round(RATE_HZ / WAVE_RATE_HZ)
KEPT = 4096  # samples of history
SHORTEST, LONGEST = round(0.19 * RATE_HZ), round(2.4 * RATE_HZ)  # beat intervals, in samples
_LEFT, _RIGHT, _LUMBAR = SEAT_CHANNELS
_MOST_BODIES = 2


class SensorKind(Enum):
    VIBRATION = "vibration"
    ECG = "ecg"
    PULSE_WAVE = "pulse wave"  # a PPG or an arterial pressure


class DetectedBeat(NamedTuple):
    """The fields after `at` are those of `Beat`."""

    at: float  # in samples since the detector's start
    interval_s: float = nan
    quality: float = 1.0
    strength: float = nan
    amplitude: float = nan
    amplitude_noise: float = nan


class Roles(NamedTuple):
    """Which columns of a block are used: first those that hear the body, then the references."""

    columns: tuple[int, ...]
    bodies: int
    gauge: int  # the one among them that gives amplitudes and the pulse wave
    has_microphone: bool  # the first reference is one, and so hears some of the pulse

    @classmethod
    def of(cls, channels: tuple[str, ...]) -> "Roles":
        names = sorted(set(channels), key=lambda name: (name != _LEFT, name != _LUMBAR, name))
        references = [name for name in (_RIGHT, IMU_CHANNEL) if name in names]
        bodies = [name for name in names if name not in references][:_MOST_BODIES]
        bodies = bodies or [references.pop(0)]
        columns = tuple(channels.index(name) for name in bodies + references)
        gauge = bodies.index(_LUMBAR) if _LUMBAR in bodies else 0
        return cls(columns, len(bodies), gauge, _RIGHT in references)


class View(NamedTuple):
    """How well the pulse can be seen; the first five fields are those of `SignalQuality`."""

    quality: float = 0.0
    noise_level: float = nan
    pulse_level: float = nan
    locked: bool = False
    visible: bool = False
    beating_rms: float = 0.0  # of the learned pulse in input units while beats come, else 0
    # An ECG or a pulse wave also says what it shows. A silence counts as sure only if `visible`.
    state: SourceState = SourceState.SEARCHING
    state_s: float = 0.0  # for how long it has
    rate_bpm: float = nan  # of a tachycardia or a fibrillation, whose beats do not stand apart


class Detector:
    """Finds the beats of one stream, whose samples come at `RATE_HZ` in the order of `roles`.

    Examples
    --------
    >>> class Deaf(dv.Detector):
    ...     def process(self, values, faults, start, stop):
    ...         return []
    ...     def close_tick(self, disturbed):
    ...         return dv.View(), np.zeros(dv.Detector.WAVE_SAMPLES)
    >>> Deaf.KIND.value
    'vibration'
    """

    KIND: ClassVar[SensorKind] = SensorKind.VIBRATION
    RATE_HZ: ClassVar[float] = RATE_HZ
    WAVE_SAMPLES: ClassVar[int] = TICK // WAVE_STRIDE  # of a tick's pulse wave

    def __init__(self, roles: Roles) -> None:
        self.roles = roles

    def process(
        self, values: Floats, faults: Faults, start: int, stop: int
    ) -> Sequence[DetectedBeat]:
        """Take samples `start` to `stop` of each channel, all within one tick."""
        raise NotImplementedError

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        """The view and the tick's pulse wave, given whether the driver moved."""
        raise NotImplementedError
