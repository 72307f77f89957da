"""Hearts for training alone. None is held out."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.records import RATE_HZ
from driver_vitals.evaluation.cabin.training.sounds import coloured
from driver_vitals.evaluation.rendering import seat
from driver_vitals.evaluation.rendering.road import resample

_PEOPLE = {"people/patient_*": 0.4, "people_unlabelled/*": 0.2, "people/[cs][ho][eu]*": 0.18}


def random_heart(
    data: Path, duration_s: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """A stretch of a real record or a rendered one, and its beats."""
    length, rest = round(duration_s * RATE_HZ), 1 - sum(_PEOPLE.values())
    if pattern := random.choice([*_PEOPLE, ""], p=[*_PEOPLE.values(), rest]):
        samples, beats_s = _person(data, str(random.choice(records.names(data, pattern, False))))
        first = random.integers(max(len(samples) - length, 1))
        pulse = samples[first : first + length]
        pulse = coloured(pulse, random) if random.random() < 0.3 else pulse
        return pulse, beats_s - first / RATE_HZ
    return rendered_heart(data, duration_s, random)


def rendered_heart(
    data: Path, duration_s: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Real or simulated beats in a rhythm that may be paced, fast or irregular."""
    rate_bpm = random.uniform(
        *random.choice([(30, 50), (50, 110), (110, 230)], p=[0.1, 0.65, 0.25])
    )
    scatter = random.choice([0, 0.01, 0.04, 0.2], p=[0.25, 0.25, 0.35, 0.15])
    count = max(90, round(4.5 * duration_s))
    beats_s = np.cumsum(np.maximum(60 / rate_bpm * random.lognormal(0, scatter, count), 0.24))
    beats_s = beats_s[beats_s < duration_s + 1]
    shape = random.choice([seat.SIMULATED, random.choice(seat.REAL_SHAPES)])
    body = seat.render_body(
        data, beats_s, duration_s, seat.Rendering(shape, seed=int(random.integers(2**31)))
    )
    body = body if body.ndim == 1 else body[:, random.choice([0, 2])]
    return resample(body, seat.RATE_HZ, RATE_HZ), beats_s


@lru_cache(maxsize=256)
def _person(data: Path, name: str) -> tuple[Floats, Floats]:
    """A record with no reference is model-labelled, by the detector on the clean signal."""
    samples, beats_s = records.person(data, name)
    if beats_s is None:
        events = Extractor().process(SignalBlock(("left",), RATE_HZ, 0, samples[:, None]))
        beats_s = np.array([event.time_s for event in events if isinstance(event, Beat)])
    return samples, beats_s
