"""Examples for the network that tells a heart from the other rhythms that a search finds."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.biosignals.detectors.vibration.rhythms import RhythmSearch, shared_beats
from driver_vitals.biosignals.detectors.vibration.tones import ToneRemover
from driver_vitals.biosignals.resampling import RATE_HZ as DETECTOR_HZ
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.drives import road_on_seat
from driver_vitals.evaluation.cabin.records import RATE_HZ
from driver_vitals.evaluation.cabin.training.fit import Example
from driver_vitals.evaluation.cabin.training.hearts import random_heart
from driver_vitals.evaluation.cabin.training.sounds import coloured, foreign_rhythm
from driver_vitals.evaluation.rendering.road import resample
from driver_vitals.simulation.cabin.levels import at_level
from driver_vitals.simulation.cabin.sounds import SOUNDS

WINDOWS = 8000
_SPANS_S, _RUN_UP_S = (4.0, 6.0, 10.0, 10.0, 18.0), 2.0
_HEART, _FOREIGN = 0.75, 0.6  # shares of beats in common with the truth; between, no label
_LEAST_MERIT = 14.0
_HIGH_PASS = signal.butter(1, 2.0, "highpass", fs=DETECTOR_HZ, output="sos")


def examples(data: Path, seed: int) -> Iterator[Example]:
    """The rhythms of one random window: a heart, another sound, or both."""
    random = np.random.default_rng(seed)
    pulse, beats_s = random_heart(data, random.choice(_SPANS_S) + _RUN_UP_S, random)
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
