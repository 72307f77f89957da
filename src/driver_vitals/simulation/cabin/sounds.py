"""Sounds of a cabin. Each has a `band_rms` of 1; what is not given is drawn from `random`.

The figures are plausible choices. None was measured in a seat.
"""

from collections.abc import Callable

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.cabin.levels import normalised, sample_times, switched
from driver_vitals.simulation.cabin.shapes import add_knock, band_noise, overtones, wander

Generator = Callable[[float, float, np.random.Generator], Floats]

# The eighths of a bar on which the bass drum falls: dance, rock, pop, and a half-time beat.
DRUM_PATTERNS = ((0, 2, 4, 6), (0, 4), (0, 3, 4), (0, 5))
BASS_SEMITONES = (0, 3, 5, 7, 10, 12)  # a minor pentatonic scale
WHEELBASE_M = 2.7
RUN_UP_S = 1.2  # of an engine, from rest to idling or back


def music(
    duration_s: float, rate_hz: float, random: np.random.Generator, per_min: float = 0.0
) -> Floats:
    """A bass drum and a bass line, at `per_min` beats a minute."""
    samples = np.zeros_like(sample_times(duration_s, rate_hz))
    eighth_s = 30 / (per_min or random.uniform(60, 140))
    drums = DRUM_PATTERNS[random.integers(len(DRUM_PATTERNS))]
    drum_hz, drum_decay_s = random.uniform(35, 60), random.uniform(0.04, 0.1)
    key_hz, bass_size = random.uniform(33, 50), random.uniform(0.15, 0.6)
    riff_hz = key_hz * 2 ** (random.choice(BASS_SEMITONES, 16) / 12) * (random.random(16) < 0.6)
    for eighth, at_s in enumerate(np.arange(-8 * eighth_s * random.random(), duration_s, eighth_s)):
        if eighth % 8 in drums:
            add_knock(samples, rate_hz, at_s, random.normal(1, 0.05), drum_hz, drum_decay_s)
        add_knock(samples, rate_hz, at_s, bass_size, riff_hz[eighth % 16], eighth_s / 2)
    return normalised(samples, rate_hz)


def wipers(
    duration_s: float, rate_hz: float, random: np.random.Generator, per_min: float = 0.0
) -> Floats:
    """A thud at each turn of the blades and a swish between, at `per_min` sweeps to and fro."""
    times_s = sample_times(duration_s, rate_hz)
    period_s = 60 / (per_min or random.uniform(35, 65))
    first_s, turn_share = -period_s * random.random(), random.uniform(0.42, 0.5)
    pitch_hz, decay_s = random.uniform(14, 40), random.uniform(0.03, 0.07)
    far_size = random.uniform(0.4, 1.0)
    samples = 0.06 * band_noise(len(times_s), rate_hz, random, 30, 120)
    samples *= np.abs(np.sin(2 * np.pi * (times_s - first_s) / period_s))
    for sweep_s in np.arange(first_s, duration_s, period_s):
        for share, size in ((0.0, 1.0), (turn_share, far_size)):
            at_s = sweep_s + share * period_s + random.normal(0, 0.004)
            add_knock(samples, rate_hz, at_s, size * random.normal(1, 0.08), pitch_hz, decay_s)
    return normalised(samples, rate_hz)


def road_joints(
    duration_s: float, rate_hz: float, random: np.random.Generator, per_min: float = 0.0
) -> Floats:
    """Both axles crossing evenly spaced joints, at a speed that wanders by a few per cent."""
    times_s = sample_times(duration_s, rate_hz)
    pace = 1 + 0.05 * wander(times_s, random, 15.0)
    joints = random.random() + np.cumsum(pace) / rate_hz * (per_min or random.uniform(45, 130)) / 60
    axle_s = WHEELBASE_M / random.uniform(12, 30)
    pitch_hz, decay_s = random.uniform(10, 18), random.uniform(0.04, 0.09)
    samples = np.zeros_like(times_s)
    for at_s in np.interp(np.arange(1, joints[-1]), joints, times_s):
        size = random.lognormal(0, 0.2)
        add_knock(samples, rate_hz, at_s, size, pitch_hz, decay_s)
        add_knock(samples, rate_hz, at_s + axle_s, 0.7 * size, pitch_hz, decay_s)
    return normalised(samples, rate_hz)


def knocking(
    duration_s: float, rate_hz: float, random: np.random.Generator, per_min: float = 0.0
) -> Floats:
    """One even knock at a heart's rate and pitch, as of a loose load or a tapping foot."""
    samples = np.zeros_like(sample_times(duration_s, rate_hz))
    period_s = 60 / (per_min or random.uniform(50, 120))
    pitch_hz, decay_s = random.uniform(12, 35), random.uniform(0.03, 0.08)
    for at_s in np.arange(-period_s * random.random(), duration_s, period_s):
        add_knock(samples, rate_hz, at_s, random.normal(1, 0.05), pitch_hz, decay_s)
    return normalised(samples, rate_hz)


def rain(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """A gusty patter on the roof, with heavy drops that make it ring."""
    times_s = sample_times(duration_s, rate_hz)
    samples = 0.1 * band_noise(len(times_s), rate_hz, random, 25, 150)
    roof_hz = random.uniform(30, 70)
    for at_s in random.uniform(0, duration_s, random.poisson(random.uniform(2, 12) * duration_s)):
        size, pitch_hz = random.exponential(0.5), roof_hz * random.uniform(0.8, 1.2)
        add_knock(samples, rate_hz, at_s, size, pitch_hz, 0.025)
    return normalised(samples * np.exp(0.4 * wander(times_s, random, 4.0)), rate_hz)


def engine(
    duration_s: float,
    rate_hz: float,
    random: np.random.Generator,
    rpm: float = 0.0,
    drift: float = 0.03,
    starts: bool = False,
    stops: bool = False,
) -> Floats:
    """The orders of a four-stroke engine, whose speed wanders by the share `drift`.

    With `starts` it runs up from rest at the beginning, and with `stops` down at the end.
    """
    times_s = sample_times(duration_s, rate_hz)
    running = switched(times_s, 0 if starts else -np.inf, duration_s if stops else np.inf, RUN_UP_S)
    turns_hz = (rpm or random.uniform(600, 1000)) / 60 * (1 + drift * wander(times_s, random, 8.0))
    firing = random.choice([1.5, 2.0, 2.0, 3.0])  # three, four or six cylinders
    sizes = {order: random.uniform(0.05, 0.3) for order in (0.5, 1.0, 2 * firing, 3 * firing)}
    samples = overtones(turns_hz * running, {**sizes, firing: 1.0}, rate_hz)
    unevenness = 1 + 0.05 * wander(times_s, random, 0.3)
    return normalised(samples * unevenness * np.sqrt(running), rate_hz)


def speech(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """Phrases of syllables: the voice's pitch, and the chest wall's push behind each."""
    times_s = sample_times(duration_s, rate_hz)
    loudness = np.zeros_like(times_s)
    at_s = 0.0
    while at_s < duration_s:
        for length_s in random.uniform(0.12, 0.33, random.integers(3, 16)):
            span = slice(*times_s.searchsorted([at_s, at_s + length_s]))
            swell = np.sin(np.pi * (times_s[span] - at_s) / length_s) ** 2
            loudness[span] = random.lognormal(0, 0.4) * swell
            at_s += length_s
        at_s += random.uniform(0.3, 1.5)
    pitch_hz = random.uniform(85, 180) * (1 + 0.15 * wander(times_s, random, 0.4))
    voice = overtones(pitch_hz, {1: 1.0, 2: 0.5}, rate_hz)
    push = band_noise(len(times_s), rate_hz, random, 5, 60)
    return normalised(loudness * (voice + 0.6 * push), rate_hz)


def road_axes(duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
    """A road's vertical, fore-and-aft and sideways vibration, as three independent columns."""
    times_s = sample_times(duration_s, rate_hz)
    surface = np.exp(0.3 * wander(times_s, random, 6.0))
    axes = []
    for size in (1.0, random.uniform(0.4, 0.8), random.uniform(0.4, 0.8)):
        hop_hz = random.uniform(9, 15)  # the wheels on their tyres
        bands = ((0.8, 2.0, 0.7), (0.8 * hop_hz, 1.2 * hop_hz, 1.0), (15.0, 60.0, 0.4))
        parts = [share * band_noise(len(times_s), rate_hz, random, *hz) for *hz, share in bands]
        axes.append(size * surface * np.sum(parts, axis=0))
    return normalised(np.column_stack(axes), rate_hz)


SOUNDS: dict[str, Generator] = {
    "music": music,
    "wipers": wipers,
    "road_joints": road_joints,
    "knocking": knocking,
    "rain": rain,
    "engine": engine,
    "speech": speech,
}
