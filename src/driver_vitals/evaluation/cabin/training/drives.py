"""Random drives for training alone: much befalls a healthy pulse, and then it ends."""

from math import inf
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.drives import BREATHING, heart_on_seat, road_on_seat
from driver_vitals.evaluation.cabin.records import IDLING_ROAD, RATE_HZ
from driver_vitals.evaluation.cabin.training.hearts import rendered_heart
from driver_vitals.evaluation.cabin.training.sounds import coloured, foreign_rhythm
from driver_vitals.simulation.cabin.levels import at_level, sample_times, switched
from driver_vitals.simulation.cabin.movements import MOVEMENTS
from driver_vitals.simulation.cabin.paths import through_paths
from driver_vitals.simulation.cabin.sounds import SOUNDS

AFTER_END_S = 9.0
_LENGTHS_S, _QUIET_START_S = (40.0, 95.0), 15.0
# A rough road hides the pulse again and again, so the network must meet many hours of that.
_LONG_SHARE, _LONG_S = 0.14, 295.0
_RENDERED_SHARE = 0.25
_PEOPLE = {"people/patient_*": 0.62, "people_unlabelled/*": 0.3, "people/chair_*": 0.08}


def random_drive(data: Path, seed: int) -> tuple[SignalBlock, float]:
    """The seat signal, and when its pulse ends. Nobody and no sound in it is held out."""
    random = np.random.default_rng(seed)
    is_long = random.random() < _LONG_SHARE
    length_s = _LONG_S if is_long else random.uniform(*_LENGTHS_S)
    pattern = str(random.choice([*_PEOPLE], p=[1, 0, 0] if is_long else [*_PEOPLE.values()]))
    whole, _ = records.person(data, str(random.choice(records.names(data, pattern, False))))
    if random.random() < _RENDERED_SHARE:
        whole, _ = rendered_heart(data, length_s, random)
    times_s = sample_times(min(length_s, len(whole) / RATE_HZ), RATE_HZ)
    first, end_s = random.integers(len(whole) - len(times_s) + 1), times_s[-1] - AFTER_END_S
    pulse = whole[first : first + len(times_s)]
    channels = int(random.choice([1, 3], p=[0.65, 0.35]))

    def since_some_time(fade_s: float = 0.2) -> Floats:
        return switched(times_s, random.uniform(_QUIET_START_S, end_s - 4), inf, fade_s)

    breathing = signal.sosfiltfilt(BREATHING, pulse)
    body = breathing + (pulse - breathing) * (times_s < end_s)
    if (draw := random.random()) < 0.12:  # the back lies otherwise on the sensor
        changed = at_level(coloured(body, random), body, RATE_HZ, random.uniform(-6, 3))
        body = body + since_some_time(1.0) * (changed * random.choice([-1, 1]) - body)
    elif draw < 0.26:  # it eases off
        body = body * (1 - random.uniform(0.5, 1) * since_some_time(random.uniform(1, 5)))
    elif draw < 0.31:
        moving = MOVEMENTS["posture_shift"](times_s[-1] + 1, RATE_HZ, random)[: len(body)]
        during = np.diff(since_some_time(random.uniform(1, 3)), prepend=0) > 0
        body = body + during * at_level(moving, pulse, RATE_HZ, random.uniform(0, 15))
    road_db = (
        random.uniform(-25, -6) if random.random() < 0.7 and not is_long else random.uniform(-6, 6)
    )
    road = road_on_seat(data, pulse, road_db + 5 * (channels > 1), channels, random)
    if random.random() < 0.15:  # the road grows rough
        road *= 1 + random.uniform(1, 5) * since_some_time(random.uniform(0.2, 3))[:, None]
    samples = heart_on_seat(body, channels) + road
    for _ in range(random.choice(3, p=[0.7, 0.3, 0] if is_long else [0.24, 0.66, 0.1])):
        sound = _sound(data, len(pulse), random)[:, None]
        sound = through_paths(sound, RATE_HZ, random, channels) if channels > 1 else sound
        span = [np.ones(len(pulse)), since_some_time(), 1 - since_some_time()][random.integers(3)]
        samples += at_level(sound, pulse, RATE_HZ, random.uniform(0, 11)) * span[:, None]
    if random.random() < 0.08:
        samples *= 1 + since_some_time(0.01)[:, None] * (random.choice([0.1, 0.3, 0.5, -1]) - 1)
    return SignalBlock(SEAT_CHANNELS[:channels], RATE_HZ, 0, samples), end_s


def _sound(data: Path, length: int, random: np.random.Generator) -> Floats:
    if (draw := random.random()) < 0.2:
        return coloured(foreign_rhythm(length, random), random)
    name = str(random.choice([IDLING_ROAD, *records.names(data, "sounds/*", held_out=False)]))
    play = SOUNDS[str(random.choice([*SOUNDS]))] if draw < 0.6 else records.sound(data, name).play
    sound = play(length / RATE_HZ, RATE_HZ, random).reshape(length, -1)[:, 0]
    return coloured(sound, random) if random.random() < 0.5 else sound
