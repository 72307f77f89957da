"""Bedside waveforms whose impedance or time constant is known exactly."""

from dataclasses import dataclass

import numpy as np

from driver_vitals.core.signals import BEDSIDE_CHANNELS, Floats, SignalBlock

INTERVAL_S, INTERVAL_SCATTER_S = 0.85, 0.03
DIASTOLIC_MMHG, SYSTOLIC_MMHG, ASYMPTOTE_MMHG = 75.0, 125.0, 60.0
_PLETH_HUMPS = ((1.0, 0.25, 0.06), (0.4, 0.5, 0.09))  # height; seconds after the R wave; width
_R_WAVE_WIDTH_S = 0.01
_RISE_S = 0.1


@dataclass(frozen=True)
class Wall:
    stiffness: float = 40.0
    viscosity: float = 1.0
    inertia: float = 0.03
    delay_s: float = 0.0  # of the plethysmogram


def wall_record(
    wall: Wall, duration_s: float, rate_hz: float = 250.0, noise: float = 0.01, seed: int = 0
) -> SignalBlock:
    """ECG, pressure and plethysmogram, each with white noise of `noise` times its range.

    The pressure comes from the plethysmogram's analytic derivatives, not from the fit's own.
    """
    random = np.random.default_rng(seed)
    time_s, r_waves_s = _times_s(duration_s, rate_hz, random)
    impedance = np.array([wall.stiffness, wall.viscosity, wall.inertia])
    samples = np.column_stack(
        [
            _humps(time_s, r_waves_s, _R_WAVE_WIDTH_S)[0],
            DIASTOLIC_MMHG + impedance @ _pleth(time_s, r_waves_s),
            _pleth(time_s - wall.delay_s, r_waves_s)[0],
        ]
    )
    samples += noise * np.ptp(samples, axis=0) * random.standard_normal(samples.shape)
    return SignalBlock(BEDSIDE_CHANNELS, rate_hz, 0, samples)


def windkessel_record(
    tau_s: float,
    duration_s: float,
    rate_hz: float = 250.0,
    noise_mmhg: float = 1.0,
    seed: int = 0,
    interval_s: float = INTERVAL_S,
) -> SignalBlock:
    """Pressure alone: a smooth rise to systole, then an exponential fall until the next beat."""
    random = np.random.default_rng(seed)
    time_s, beats_s = _times_s(duration_s, rate_hz, random, interval_s)

    def fall_mmhg(age_s: Floats) -> Floats:
        depth = SYSTOLIC_MMHG - ASYMPTOTE_MMHG
        return ASYMPTOTE_MMHG + depth * np.exp(-(age_s - _RISE_S) / tau_s)

    beat = np.searchsorted(beats_s, time_s) - 1
    age_s, foot_mmhg = time_s - beats_s[beat], fall_mmhg(beats_s[beat] - beats_s[beat - 1])
    rise_mmhg = foot_mmhg + (SYSTOLIC_MMHG - foot_mmhg) * np.sin(np.pi / 2 * age_s / _RISE_S) ** 2
    pressure = np.where(age_s < _RISE_S, rise_mmhg, fall_mmhg(age_s))
    pressure += noise_mmhg * random.standard_normal(len(pressure))
    return SignalBlock(("abp",), rate_hz, 0, pressure[:, None])


def _times_s(
    duration_s: float, rate_hz: float, random: np.random.Generator, interval_s: float = INTERVAL_S
) -> tuple[Floats, Floats]:
    """The samples' times, and those of beats from well before the first to well after the last."""
    intervals_s = random.normal(interval_s, INTERVAL_SCATTER_S, round(2 * duration_s / interval_s))
    beats_s = np.cumsum(intervals_s) - 5 * interval_s
    return np.arange(round(duration_s * rate_hz)) / rate_hz, beats_s


def _pleth(time_s: Floats, r_waves_s: Floats) -> Floats:
    humps = [size * _humps(time_s, r_waves_s + lag, width) for size, lag, width in _PLETH_HUMPS]
    return np.sum(humps, axis=0)


def _humps(time_s: Floats, centres_s: Floats, width_s: float) -> Floats:
    """A Gaussian at each centre, and below it the first and second derivative."""
    rows = np.zeros((3, len(time_s)))
    for centre_s in centres_s:
        span = slice(*time_s.searchsorted([centre_s - 8 * width_s, centre_s + 8 * width_s]))
        u = (time_s[span] - centre_s) / width_s
        rows[:, span] += np.exp(-u * u / 2) * [u**0, -u / width_s, (u * u - 1) / width_s**2]
    return rows
