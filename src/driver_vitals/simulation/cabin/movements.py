"""A body's movements against the seat. Each fills its duration, and has a `band_rms` of 1.

Their slow part, below the band, is several times larger. The figures are plausible choices.
"""

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.cabin.levels import normalised, sample_times, switched
from driver_vitals.simulation.cabin.shapes import add_knock, band_noise
from driver_vitals.simulation.cabin.sounds import Generator

TONIC_SHARE = 0.25  # of a convulsion: the stiff phase before the jerks
CLONIC_HZ = (4.0, 1.0)  # the jerks slow down towards the end
GASP_S = 0.9
GASP_SPACING_GROWTH = 1.3


def posture_shift(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """A sway and a rustle of cloth that swell and fade."""
    times_s = sample_times(duration_s, rate_hz)
    swell = np.sin(np.pi * times_s / duration_s) ** 2
    return normalised(swell * _stir(len(times_s), rate_hz, random), rate_hz)


def slump(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """A slide that gathers speed, and ends with the thuds of the trunk and the head."""
    times_s = sample_times(duration_s, rate_hz)
    landing_s = random.uniform(0.5, 0.7) * duration_s
    slide = np.interp(times_s, [0, landing_s, duration_s], [0, 1, 0]) ** 2
    samples = slide * _stir(len(times_s), rate_hz, random)
    for at_s, size in ((landing_s, 5.0), (landing_s + 0.12 * duration_s, 2.5)):
        add_knock(samples, rate_hz, at_s, size, random.uniform(6, 14), 0.1)
    return normalised(samples * switched(times_s, -np.inf, duration_s), rate_hz)


def jerk_times_s(duration_s: float, random: np.random.Generator) -> Floats:
    """When the limbs jerk, in a convulsion of this length."""
    times_s, at_s = [], TONIC_SHARE * duration_s
    while at_s < duration_s:
        times_s.append(at_s)
        rate_hz = np.interp(at_s / duration_s, [TONIC_SHARE, 1], CLONIC_HZ)
        at_s += random.lognormal(0, 0.12) / rate_hz
    return np.array(times_s)


def convulsion(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """A tonic tremor, then clonic jerks, which pass through the rates of a heart as they slow."""
    times_s = sample_times(duration_s, rate_hz)
    samples, effort = np.zeros_like(times_s), 0.5 * switched(times_s, 0, TONIC_SHARE * duration_s)
    pitch_hz = random.uniform(6, 14)
    for at_s in jerk_times_s(duration_s, random):
        size = random.lognormal(0, 0.3)
        add_knock(samples, rate_hz, at_s, 3 * size, pitch_hz, 0.07)
        span = slice(*times_s.searchsorted([at_s, at_s + 0.25]))
        effort[span] += size * np.sin(np.pi * (times_s[span] - at_s) / 0.25) ** 2
    samples += effort * _stir(len(times_s), rate_hz, random)
    return normalised(samples * switched(times_s, 0, duration_s), rate_hz)


def gasping(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """Agonal breaths: sudden heaves with a snore, ever weaker and further apart."""
    times_s = sample_times(duration_s, rate_hz)
    heave = np.zeros_like(times_s)
    at_s, spacing_s = min(random.uniform(0.5, 2), duration_s / 4), random.uniform(4, 7)
    while at_s < duration_s:
        span = slice(*times_s.searchsorted([at_s, at_s + GASP_S]))
        size = 1 - 0.6 * at_s / duration_s
        heave[span] = size * np.sin(np.pi * ((times_s[span] - at_s) / GASP_S) ** 0.7) ** 2
        at_s += spacing_s * random.lognormal(0, 0.15)
        spacing_s *= GASP_SPACING_GROWTH
    snore = band_noise(len(times_s), rate_hz, random, 15, 70)
    return normalised(heave * (6 + snore) * switched(times_s, -np.inf, duration_s), rate_hz)


def _stir(count: int, rate_hz: float, random: np.random.Generator) -> Floats:
    sway = band_noise(count, rate_hz, random, 0.3, 2)
    return 3 * sway + band_noise(count, rate_hz, random, 4, 40)


MOVEMENTS: dict[str, Generator] = {
    "posture_shift": posture_shift,
    "slump": slump,
    "convulsion": convulsion,
    "gasping": gasping,
}
