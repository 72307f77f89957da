"""The vibration of the seat frame along two axes: synthetic, or a user's recording."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Protocol

import numpy as np
from scipy.signal import resample_poly

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.filters import (
    Filter,
    band_power,
    high_pass,
    low_pass,
    resonance,
    white_noise,
)

# (Hz, quality, gain) of the car's body on its springs and of the wheels on their tyres.
VEHICLE_MODES = ((1.4, 1.5, 3.0), (12.0, 2.5, 3.0))
ROAD_BAND_HZ = (0.8, 25.0)
ENGINE_HZ, ENGINE_SWING_HZ, ENGINE_SWING_PERIOD_S = 31.0, 6.0, 47.0
ENGINE_SIZE = 2.5
SURFACE_PERIODS_S = (7.3, 19.0, 53.0)  # incommensurate, so that the surface never repeats
SURFACE_SWING = 0.15
BUMP_SIZE, BUMP_HZ = 2.0, 18.0
FADE_S = 0.5
SHORTEST_RECORDING_S, LONGEST_RECORDING_S = 5.0, 1800.0
LARGEST_RESAMPLING_FACTOR = 1000


class Road(Protocol):
    def vibration(self, times_s: Floats) -> Floats:
        """The next samples, in any unit: a vertical and a fore-and-aft column."""


@dataclass(frozen=True, eq=False)
class RoadRecording:
    """Vibration measured in a vehicle, in any unit."""

    samples: Floats
    rate_hz: float


def read_road(path: Path) -> RoadRecording:
    """The first channel of any signal file, up to LONGEST_RECORDING_S, with its gaps cut out."""
    from driver_vitals.recordings.reader import SignalRecording, open_recording

    try:
        recording = open_recording(path)
    except InputError as error:
        advice = ". For a road there are no such flags: save it as time_s and one column"
        raise InputError(f"{error}{advice if ' --' in str(error) else ''}") from error
    if not isinstance(recording, SignalRecording):
        raise InputError(f"{path}: a list of beats, not a recording of vibration")
    parts, wanted = [np.empty(0)], round(LONGEST_RECORDING_S * recording.rate_hz)
    for block in recording.blocks():
        parts.append(block.samples[np.isfinite(block.samples[:, 0]), 0])
        if sum(map(len, parts)) >= wanted:
            break
    samples = np.concatenate(parts)[:wanted]
    if len(samples) < SHORTEST_RECORDING_S * recording.rate_hz:
        raise InputError(f"{path}: a road recording needs at least {SHORTEST_RECORDING_S:g} s")
    if not np.ptp(samples) or not band_power(samples, recording.rate_hz):
        raise InputError(f"{path}: the recording is flat; it holds no vibration")
    return RoadRecording(samples, recording.rate_hz)


class SyntheticRoad:
    """Noise through a car's suspension, with a changing surface, bumps and an engine."""

    def __init__(self, rate_hz: float, bumps_per_min: float, seed: np.random.SeedSequence) -> None:
        self._rate_hz = rate_hz
        self._bump_chance = bumps_per_min / 60 / rate_hz
        self._noise, self._bumps = map(np.random.default_rng, seed.spawn(2))
        self._phases = self._noise.uniform(0, 2 * np.pi, len(SURFACE_PERIODS_S))
        sections = [resonance(*mode, rate_hz) for mode in VEHICLE_MODES]
        sections += [high_pass(ROAD_BAND_HZ[0], rate_hz), low_pass(ROAD_BAND_HZ[1], rate_hz, 1)]
        self._axes = [Filter(*sections), Filter(*sections)]
        self._tyre = Filter(low_pass(BUMP_HZ, rate_hz))

    def vibration(self, times_s: Floats) -> Floats:
        swings = sum(
            np.sin(2 * np.pi * times_s / period_s + phase)
            for period_s, phase in zip(SURFACE_PERIODS_S, self._phases, strict=True)
        )
        surface = white_noise(self._noise, len(times_s), 2, self._rate_hz).T
        surface *= np.exp(SURFACE_SWING * swings)
        surface[0] += self._bump_forces(len(times_s))
        axes = np.column_stack([axis(x) for axis, x in zip(self._axes, surface, strict=True)])
        axes[:, 0] += self._engine(times_s)
        return axes

    def _bump_forces(self, count: int) -> Floats:
        draws = self._bumps.random(count)
        # A draw under the chance is itself uniform, and so gives the bump's size.
        sizes = np.where(draws < self._bump_chance, draws, 0) / (self._bump_chance or 1)
        return self._tyre(BUMP_SIZE * self._rate_hz * sizes)

    def _engine(self, times_s: Floats) -> Floats:
        swing = np.sin(2 * np.pi * times_s / ENGINE_SWING_PERIOD_S + self._phases[0])
        phase = 2 * np.pi * ENGINE_HZ * times_s + ENGINE_SWING_HZ * ENGINE_SWING_PERIOD_S * swing
        return ENGINE_SIZE * np.sin(phase)


class RecordedRoad:
    """A recording in a seamless loop. The second axis is the same loop, half a turn on."""

    def __init__(self, recording: RoadRecording, rate_hz: float, start_share: float) -> None:
        ratio = Fraction(rate_hz / recording.rate_hz).limit_denominator(LARGEST_RESAMPLING_FACTOR)
        centred = recording.samples - recording.samples.mean()
        samples = resample_poly(centred, ratio.numerator, ratio.denominator)
        fade = np.linspace(0, np.pi / 2, round(FADE_S * rate_hz))
        self._loop, tail = samples[: -len(fade)], samples[-len(fade) :]
        self._loop[: len(fade)] = self._loop[: len(fade)] * np.sin(fade) + tail * np.cos(fade)
        self._next = int(start_share * len(self._loop))
        self.duration_s = len(self._loop) / rate_hz

    def vibration(self, times_s: Floats) -> Floats:
        indices = self._next + np.arange(len(times_s))
        self._next += len(times_s)
        return self._loop.take(indices[:, None] + [0, len(self._loop) // 2], mode="wrap")
