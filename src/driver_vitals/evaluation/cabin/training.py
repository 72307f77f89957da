"""Fits the network that tells a heart from other rhythms.

    python -m driver_vitals.evaluation.cabin.training DATA models/heart_likeness.json

It learns from the rhythms that the acquisition itself finds, in people and sounds that are not
held out.
"""

import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy import signal
from sklearn.neural_network import MLPClassifier

from driver_vitals.biosignals.detectors.vibration.heart_likeness import Network
from driver_vitals.biosignals.detectors.vibration.rhythms import RhythmSearch, shared_beats
from driver_vitals.biosignals.detectors.vibration.tones import ToneRemover
from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.biosignals.resampling import RATE_HZ as DETECTOR_HZ
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.drives import road_on_seat
from driver_vitals.evaluation.cabin.records import RATE_HZ
from driver_vitals.evaluation.cabin.training_sounds import coloured, foreign_rhythm
from driver_vitals.evaluation.rendering import seat
from driver_vitals.evaluation.rendering.road import resample
from driver_vitals.simulation.cabin.levels import at_level
from driver_vitals.simulation.cabin.sounds import SOUNDS

WINDOWS = 8000
HIDDEN_UNITS, WEIGHT_DECAY = 32, 0.3
_SPANS_S, _RUN_UP_S = (4.0, 6.0, 10.0, 10.0, 18.0), 2.0
_PEOPLE = {"people/patient_*": 0.4, "people_unlabelled/*": 0.2, "people/[cs][ho][eu]*": 0.18}
_HEART, _FOREIGN = 0.75, 0.6  # shares of beats in common with the truth; between, no label
_LEAST_MERIT = 14.0
_HIGH_PASS = signal.butter(1, 2.0, "highpass", fs=DETECTOR_HZ, output="sos")

Example = tuple[dict[str, float], bool]


def examples(data: Path, seed: int) -> Iterator[Example]:
    """The rhythms of one random window: a heart, another sound, or both."""
    random = np.random.default_rng(seed)
    pulse, beats_s = _heart(data, random.choice(_SPANS_S) + _RUN_UP_S, random)
    has_heart, has_sound = random.choice([(1, 0), (0, 1), (1, 1)], p=[0.25, 0.2, 0.55])
    road_db = random.uniform(-20, -6 if has_sound else 2)
    wave = pulse * has_heart + road_on_seat(data, pulse, road_db, 1, random)[:, 0]
    if has_sound:
        sound = foreign_rhythm(len(pulse), random)
        if (draw := random.random()) < 0.3:
            sound = SOUNDS[str(random.choice([*SOUNDS]))](len(pulse) / RATE_HZ, RATE_HZ, random)
        elif draw < 0.55:
            name = str(random.choice(records.names(data, "sounds/*", held_out=False)))
            sound = records.sound(data, name).play(len(pulse) / RATE_HZ, RATE_HZ, random)[:, 0]
        wave += at_level(coloured(sound, random), pulse, RATE_HZ, random.uniform(-3, 10))
    wave = signal.sosfilt(_HIGH_PASS, resample(wave, RATE_HZ, DETECTOR_HZ))
    waves = ToneRemover(1).process(wave[None])[:, round(_RUN_UP_S * DETECTOR_HZ) :]
    truth = np.round((beats_s - _RUN_UP_S) * DETECTOR_HZ).astype(np.int64)
    truth = truth[(truth > 30) & (truth < waves.shape[1] - 70)]
    for rhythm in RhythmSearch(waves).rhythms(_LEAST_MERIT, 1 + has_sound):
        shared = shared_beats(rhythm.candidate.anchors, truth, 12) if has_heart else 0.0
        if shared > _HEART or (has_sound and shared < _FOREIGN):
            yield rhythm.traits.features, shared > _HEART


def fit(found: list[Example]) -> Network:
    features = np.array([list(example.values()) for example, _ in found])
    mean, spread = features.mean(axis=0), features.std(axis=0)
    labels = np.array([is_heart for _, is_heart in found])
    model = MLPClassifier(
        (HIDDEN_UNITS,), "tanh", alpha=WEIGHT_DECAY, max_iter=1500, random_state=0
    )
    model.fit((features - mean) / spread, labels)
    (first, last), (offsets, offset) = model.coefs_, model.intercepts_
    first = first / spread[:, None]
    prior = np.log(labels.mean() / (1 - labels.mean()))
    return Network(tuple(found[0][0]), first, offsets - mean @ first, last[:, 0], offset[0] - prior)


def _heart(data: Path, duration_s: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """A real record, or real or simulated beats in a rhythm that is paced, fast or irregular."""
    length, rest = round(duration_s * RATE_HZ), 1 - sum(_PEOPLE.values())
    if pattern := random.choice([*_PEOPLE, ""], p=[*_PEOPLE.values(), rest]):
        samples, beats_s = _person(data, str(random.choice(records.names(data, pattern, False))))
        first = random.integers(max(len(samples) - length, 1))
        pulse = samples[first : first + length]
        return coloured(
            pulse, random
        ) if random.random() < 0.3 else pulse, beats_s - first / RATE_HZ
    rate_bpm = random.uniform(
        *random.choice([(30, 50), (50, 110), (110, 230)], p=[0.1, 0.65, 0.25])
    )
    scatter = random.choice([0, 0.01, 0.04, 0.2], p=[0.25, 0.25, 0.35, 0.15])
    beats_s = np.cumsum(np.maximum(60 / rate_bpm * random.lognormal(0, scatter, 90), 0.24))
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


if __name__ == "__main__":
    folder, out = map(Path, sys.argv[1:])
    fit([example for seed in range(WINDOWS) for example in examples(folder, seed)]).save(out)
