"""What the extractor reports. Times count from the stream's start; NaN means unknown."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import nan

import numpy as np

from driver_vitals.core.signals import Floats

TICK_S = 0.25
WAVE_RATE_HZ = 100.0


class Contact(IntEnum):
    UNKNOWN = 0
    PRESENT = 1
    ABSENT = 2


class SourceState(IntEnum):
    SEARCHING = 0  # no pulse has been learned yet
    PULSE = 1  # plainly a sound pulse
    UNCLEAR = 2  # motion or noise: it neither shows a pulse nor rules one out
    OFF = 3  # no data, no contact, a flat line or saturation
    SILENT = 4  # a beat would be visible, and none comes
    TACHYCARDIA = 5  # an ECG of fast, wide beats
    FIBRILLATION = 6  # an ECG of fibrillation or flutter
    FAULT = 7  # it shows an arrest that another source refutes


@dataclass(frozen=True, slots=True)
class Beat:
    """One accepted heartbeat."""

    time_s: float  # when it happened, not when it was found
    index: int  # counts the stream's beats from 0
    interval_s: float = nan  # since the previous beat; NaN where beats may have been missed
    quality: float = 1.0  # 0 to 1; under 0.5 is doubtful
    strength: float = nan  # size relative to the driver's learned pulse
    amplitude: float = nan  # size in input units, on the lumbar channel where there is one
    amplitude_noise: float = nan  # what vibration alone would read as amplitude


@dataclass(frozen=True, slots=True, eq=False)
class PulseWave:
    """A block of the pulse and breathing waves, in input units."""

    time_s: float = 0.0  # of the first sample
    rate_hz: float = WAVE_RATE_HZ
    pulse: Floats = field(default_factory=lambda: np.empty(0))
    breathing: Floats = field(default_factory=lambda: np.empty(0))  # rises on breathing in


@dataclass(frozen=True, slots=True)
class SignalQuality:
    """How far the signal can be trusted now, with or without beats."""

    quality: float = 0.0  # 0 to 1
    noise_level: float = nan  # noise relative to the learned pulse
    pulse_level: float = nan  # pulse-like signal in the last seconds, relative to the learned pulse
    locked: bool = False  # a pulse has been learned
    pulse_visible: bool = False  # a pulse of the learned size would be seen now
    movement: bool = False
    clipping: bool = False
    missing: bool = False  # samples were lost, NaN or flat
    contact: Contact = Contact.UNKNOWN  # of the back with the seat
    beats_only: bool = False  # a list of beats with no signal behind it


@dataclass(frozen=True, slots=True)
class Variability:
    """Heart rate variability: spectra over 60 s, interval statistics over 30 s."""

    lf_ms2: float = nan
    hf_ms2: float = nan
    lf_nu: float = nan  # LF over LF + HF
    hf_nu: float = nan
    lf_hf: float = nan
    cvrr: float = nan
    rmssd_ms: float = nan
    pnn50: float = nan  # 0 to 1


@dataclass(frozen=True, slots=True)
class Trend:
    """Means and slopes over the last 180 s, renewed every 18 s."""

    time_s: float = nan  # end of the window
    valid: bool = False
    peak_mean: float = nan  # of the pulse wave, in input units
    peak_slope_per_s: float = nan
    trough_mean: float = nan
    trough_slope_per_s: float = nan
    heart_rate_slope_bpm_per_s: float = nan
    frequency_slope_hz_per_s: float = nan  # of the pulse wave's zero crossings
    sudden_change: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Vitals:
    """All that is known at one tick, so that later stages need one input and see one order."""

    time_s: float  # a step back means a new stream
    signal: SignalQuality
    beats: tuple[Beat, ...] = ()  # found since the previous tick
    wave: PulseWave = field(default_factory=PulseWave)  # since the previous tick
    heart_rate_bpm: float = nan
    breathing_rate_per_min: float = nan
    variability: Variability = field(default_factory=Variability)  # the latest
    trend: Trend = field(default_factory=Trend)  # the latest
