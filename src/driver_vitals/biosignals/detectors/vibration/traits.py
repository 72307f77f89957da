"""What a rhythm is like, in the ways in which a heart differs from a machine or a song.

A heartbeat is wide in spectrum and long in time, has a second sound unlike its first, and never
repeats exactly. A knock is one short resonance, a machine keeps exact time, and rain keeps none.
Medians over the beats keep a second rhythm out of the picture.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    BANDS,
    CENTRES_HZ,
    IMAG,
    LAGS,
    LEAST_POWER,
    REAL,
    STRIDE,
    WIDTHS_HZ,
    new_bands,
    push,
)
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.signals import Floats

BandSignals = NDArray[np.complex128]  # (sample, band)

_OFFSETS = (np.arange(LAGS) - ANCHOR) * STRIDE
_CORE = slice(ANCHOR - 4, ANCHOR + 6)  # lags of the first heart sound
_SECOND = slice(ANCHOR + 11, ANCHOR + 23)  # and where the second one lies
_LOW, _MIDDLE, _HIGH = slice(0, 2), slice(2, 5), slice(5, BANDS)
_OCTAVES = np.log2(CENTRES_HZ)


class Traits(NamedTuple):
    features: dict[str, float]  # none depends on the signal's unit
    power: Floats  # what the rhythm adds to each band, on average over time
    pause: Floats  # each band's power between its beats


def band_signals(wave: Floats) -> BandSignals:
    bands = new_bands(1)
    push(bands, wave[None], 0)
    raw = bands.raw.reshape(STRIDE, 3, -1, BANDS)[:, :, : len(wave) // STRIDE]
    return (raw[:, REAL] + 1j * raw[:, IMAG]).transpose(1, 0, 2).reshape(-1, BANDS)


def windows(signals: BandSignals, anchors: Anchors) -> BandSignals:
    """Each beat's cells, of shape (beat, lag, band)."""
    return signals[np.clip(anchors[:, None] + _OFFSETS, 0, len(signals) - 1)]


def traits_of(signals: BandSignals, anchors: Anchors) -> Traits:
    beats = windows(signals, anchors)
    image = np.median(np.abs(beats) ** 2, axis=0) + LEAST_POWER
    pause = np.sort(image, axis=0)[LAGS // 5]
    excess = np.maximum(image - pause, 1e-4 * image.max(axis=0))
    slopes = (windows(signals, anchors + 1) - windows(signals, anchors - 1)) / 2
    repetition, shifts = _repetition(beats, slopes, image, excess)
    intervals_s = np.diff(anchors - shifts) / RATE_HZ
    features = _spectrum(excess) | _envelope(image, excess, pause) | repetition
    frames = max(LAGS, float(np.median(intervals_s)) * RATE_HZ / STRIDE)
    return Traits(
        features | _timing(intervals_s),
        np.maximum(excess - pause, 1e-4 * excess.max()).sum(axis=0) / frames,
        pause,
    )


def _spectrum(excess: Floats) -> dict[str, float]:
    energy = excess.sum(axis=0)
    shares, density = energy / energy.sum(), np.log(energy / WIDTHS_HZ)
    centre = shares @ _OCTAVES
    return {
        "centre_octaves": centre,
        "spread_octaves": math.sqrt(shares @ (_OCTAVES - centre) ** 2),
        "resonance": (density[1:-1] - (density[2:] + density[:-2]) / 2).max(),
        "lowest_band": density[0] - density.max(),
    }


def _envelope(image: Floats, excess: Floats, pause: Floats) -> dict[str, float]:
    peak = image.max(axis=0)
    contrast, shape = np.log(peak / (pause + 1e-3 * peak)), excess / peak
    profile = shape @ np.clip(contrast, 0.1, 3)
    profile /= profile.sum()
    second = shape[_SECOND].mean(axis=1).argmax() + _SECOND.start
    tops = image.argmax(axis=0)[_MIDDLE.start :]
    return {
        "contrast_low": contrast[_LOW].mean(),
        "contrast_middle": contrast[_MIDDLE].mean(),
        "contrast_high": contrast[_HIGH].mean(),
        "contrast_most": contrast.max(),
        "length": -(profile @ np.log(profile)),
        "second_sound": shape[_SECOND, 4:].mean(axis=1).max(),
        "second_unlike": np.log(image[second - 1 : second + 2].max(axis=0) / peak + 0.02).std(),
        "run_up": shape[ANCHOR - 8 : ANCHOR - 3].mean(),
        "tail_low": shape[ANCHOR + 12 :, _LOW].mean(),
        "bands_apart": math.sqrt(np.abs(tops - np.median(tops)).mean()),
    }


def _repetition(
    beats: BandSignals, slopes: BandSignals, image: Floats, excess: Floats
) -> tuple[dict[str, float], Floats]:
    """How alike the beats are, and by what part of a sample each lies before its anchor."""
    power = np.abs(beats) ** 2
    trust = 1 / (2 * image + power)
    trust /= trust.sum(axis=0)
    mean, slope = (beats * trust).sum(axis=0), (slopes * trust).sum(axis=0)
    weight = excess / (image + image.mean(axis=0)) ** 2

    def inner(first: BandSignals, second: BandSignals) -> Floats:
        return (weight * (first * second.conj()).real)[..., _CORE, :].sum(axis=(-2, -1)) + 1e-30

    along, norm = inner(beats, mean), inner(mean, mean)
    cosines = np.sort(np.clip(along / np.sqrt(inner(beats, beats) * norm), 0, 1))
    coherent = (weight * np.abs(mean) ** 2).sum(axis=0) / (weight * image).sum(axis=0)
    features = {
        "unlike": math.log(1.003 - np.median(cosines)),
        "unlike_best": math.log(1.003 - cosines[-max(2, len(cosines) // 4)]),
        "size_step": math.log(
            0.01 + np.median(np.abs(np.diff(np.log(np.maximum(along / norm, 0.1)))))
        ),
        "coherent_low": coherent[:4].mean(),
        "coherent_high": coherent[4:].mean(),
    }
    return features, np.clip(inner(beats, slope) / inner(slope, slope), -1, 1)


def _timing(intervals_s: Floats) -> dict[str, float]:
    period_s, step = np.median(intervals_s), min(2, len(intervals_s) - 1)
    return {
        "beats": math.log(len(intervals_s)),
        "period": math.log(period_s),
        "jitter": math.log(0.001 + np.median(np.abs(np.diff(intervals_s)))),
        "jitter_of_pairs": math.log(
            0.001 + np.median(np.abs(intervals_s[step:] - intervals_s[:-step]))
        ),
        "wander": math.log(0.001 + np.median(np.abs(intervals_s - period_s))),
        "odd_intervals": float(np.mean(np.abs(np.log(intervals_s / period_s)) > 0.2)),
    }
