"""An ECG like lead II, in mV. Its shapes are drawn, and not derived from the heart's currents."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.circulation import BREATHING
from driver_vitals.simulation.filters import Filter, low_pass, white_noise
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import Rhythm, Surroundings

PRE_EJECTION_S = 0.06  # from the R peak to the start of the ejection
LOOKAHEAD_S = 0.4  # a beat's P wave starts less than this before its ejection
WIDTHS = 4  # a wave reaches this many standard deviations to each side
BREATHING_SHARE, BREATHING_MV = 0.05, 0.04  # breathing turns the heart, and shifts the baseline
FIBRILLATION_HZ, FIBRILLATION_SPREAD_HZ, FIBRILLATION_MV = 5.0, 0.6, 0.45
NOISE_MV_PER_ROOT_HZ, MUSCLE_MV_PER_ROOT_HZ, MOTION_MV_PER_ROOT_HZ = 0.001, 0.012, 0.2
MUSCLE_HZ, MOTION_HZ = 100.0, 3.0
TOSSING_SIZE = 2.0  # against a shift in the seat
RAIL_MV = 5.0  # where the amplifier rests with a lead off


class Wave(NamedTuple):
    """A Gaussian bump."""

    time_s: float
    size_mv: float
    width_s: float


def _sinus_beat(interval_s: float) -> tuple[Wave, ...]:
    """P, Q, R, S and T. The T wave keeps to Bazett's square root of the interval."""
    pace = sqrt(min(interval_s, 1.5))
    return (
        Wave(-0.16 * min(pace, 1), 0.12, 0.022),
        Wave(-0.025, -0.1, 0.008),
        Wave(0.0, 1.1, 0.011),
        Wave(0.028, -0.25, 0.009),
        Wave(0.27 * pace, 0.28, 0.05 * pace),
    )


def _ventricular_beat(interval_s: float) -> tuple[Wave, ...]:
    """A wide complex that runs into a T wave of the other sign, with no P wave."""
    return Wave(0.0, 1.4, 0.038), Wave(min(0.5 * interval_s, 0.25), -0.8, 0.055)


SHAPES = {Rhythm.SINUS: _sinus_beat, Rhythm.TACHYCARDIA: _ventricular_beat}


def motion(body: Surroundings) -> Floats:
    """How hard a worn sensor is shaken; 1 is a shift in the seat."""
    return body.sway + TOSSING_SIZE * body.tossing


class Ecg:
    """Renders block by block; the blocks' sizes do not matter."""

    def __init__(self, rate_hz: float, seed: int) -> None:
        self._rate_hz = rate_hz
        self._random = random_for(seed, "ecg")
        self._waves: list[Wave] = []
        self._fibrillating_s: list[tuple[float, float]] = []
        self._phase = 0.0
        # A low pass at 1 Hz leaves about unit power of `white_noise`.
        self._filters = [
            Filter(low_pass(hz, rate_hz)) for hz in (1, 1, MUSCLE_HZ, MUSCLE_HZ, MOTION_HZ)
        ]

    def add(self, time_s: float, interval_s: float, rhythm: Rhythm) -> None:
        """Announce a cycle that starts at `time_s`, at least LOOKAHEAD_S before it is rendered."""
        peak_s = time_s - PRE_EJECTION_S
        if rhythm is Rhythm.FIBRILLATION:
            self._fibrillating_s.append((peak_s, peak_s + interval_s))
        elif rhythm in SHAPES:
            self._waves += [
                x._replace(time_s=peak_s + x.time_s) for x in SHAPES[rhythm](interval_s)
            ]

    def render(self, body: Surroundings, waves: Floats) -> Floats:
        """The next samples, given the waves of `Cycle.waves` at the times of `body`."""
        noises = white_noise(self._random, len(waves), len(self._filters), self._rate_hz).T
        pitch, size, hiss, muscle, sway = (f(x) for f, x in zip(self._filters, noises, strict=True))
        heart_mv = self._beats(body.times_s) + self._fibrillation(body, pitch, size)
        samples = (
            heart_mv * (1 - BREATHING_SHARE * waves[:, BREATHING])
            + BREATHING_MV * waves[:, BREATHING]
            + NOISE_MV_PER_ROOT_HZ * hiss
            + motion(body) * (MUSCLE_MV_PER_ROOT_HZ * muscle + MOTION_MV_PER_ROOT_HZ * sway)
        )
        return np.where(body.taken_off.get("ecg", False), RAIL_MV, samples.clip(-RAIL_MV, RAIL_MV))

    def _beats(self, times_s: Floats) -> Floats:
        samples = np.zeros(len(times_s))
        for time_s, size_mv, width_s in self._waves:
            span = slice(
                *times_s.searchsorted([time_s - WIDTHS * width_s, time_s + WIDTHS * width_s])
            )
            samples[span] += size_mv * np.exp(-(((times_s[span] - time_s) / width_s) ** 2) / 2)
        self._waves = [x for x in self._waves if x.time_s + WIDTHS * x.width_s > times_s[-1]]
        return samples

    def _fibrillation(self, body: Surroundings, pitch: Floats, size: Floats) -> Floats:
        """A wave whose pitch and size never settle."""
        turns = np.cumsum(FIBRILLATION_HZ + FIBRILLATION_SPREAD_HZ * pitch) / self._rate_hz
        phase = self._phase + 2 * np.pi * turns
        self._phase = phase[-1] % (2 * np.pi)
        during = np.zeros(len(phase), bool)
        for span_s in self._fibrillating_s:
            during |= body.during(*span_s)
        self._fibrillating_s = [x for x in self._fibrillating_s if x[1] > body.times_s[-1]]
        shape = np.sin(phase) + 0.25 * np.sin(2 * phase + 2 * size)
        return during * FIBRILLATION_MV * np.exp(0.35 * size) * shape
