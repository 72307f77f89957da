"""How a silence differs from the seconds before it, in which the pulse was followed.

Each trait is a comparison of the two, so none depends on the signal's unit. If the pulse has ended,
the silence is like the pauses between the earlier beats. If it is only hidden, it is louder.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.biosignals.detectors.interface import KEPT
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    BLIND,
    IMAG,
    LAGS,
    LEAST_POWER,
    LIMIT,
    POWER,
    REAL,
    STRIDE,
    Bands,
)
from driver_vitals.biosignals.detectors.vibration.traits import BandSignals
from driver_vitals.core.signals import Floats

_USED = slice(ANCHOR - 6, ANCHOR + 18)  # lags; both heart sounds
_LEAD, _TAIL = (ANCHOR - _USED.start) * STRIDE, (_USED.stop - ANCHOR) * STRIDE  # samples
_NEAR = np.arange(-STRIDE, STRIDE + 1)  # samples by which a score's peak may miss its anchor
_FEWEST_BEATS = 4


def silence_traits(
    bands: Bands, model: Floats, anchors: Anchors, period: float, now: int
) -> dict[str, float] | None:
    """`anchors` are the beats before the silence. None if too little has been heard."""
    if len(anchors) < _FEWEST_BEATS:
        return None
    at = np.arange(anchors[0] - _LEAD - STRIDE, now)
    ring = bands.raw.reshape(STRIDE, 3, -1, len(bands.noise))[at % STRIDE, :, at % KEPT // STRIDE]
    rows = np.flatnonzero(ring[:, POWER].max(axis=0) < BLIND)
    anchors, first = anchors - at[0], anchors[-1] - at[0] + round(0.6 * period)
    if not len(rows) or first + period + _TAIL > len(at):
        return None
    signals = (ring[:, REAL] + 1j * ring[:, IMAG])[:, rows]
    template = model.reshape(len(model), LAGS, -1)[:, _USED, rows]
    mean, share = template[REAL] + 1j * template[IMAG], bands.share[rows]
    power = np.abs(signals) ** 2
    usual = np.median(power[:first:STRIDE], axis=0) + LEAST_POWER
    image = (np.abs(mean) ** 2 + template[POWER]) / usual
    noise = np.median(power[first::STRIDE], axis=0) + 0.1 * usual
    waves = signals / np.sqrt(1 + power / (LIMIT * usual))
    loudness, pattern = np.log(0.3 + power / usual), np.log(1 + image)
    pattern -= pattern.mean(axis=0)
    scores = {
        "wave": _scores(waves, share * mean.conj() / (noise + template[POWER])),
        "loudness": _scores(loudness, share * pattern * usual / np.maximum(noise, usual)),
    }
    traits = _power_change(loudness, image, anchors, first)
    for name, score in scores.items():
        compared = _compared(score, anchors - _LEAD, first - _LEAD, period)
        traits |= {f"{name}_{trait}": value for trait, value in compared.items()}
    return traits


def _scores(cells: BandSignals | Floats, weights: BandSignals | Floats) -> Floats:
    """A matched filter's output for a window that begins at each sample."""
    products = (cells @ weights.T).real
    windows = sliding_window_view(products, (len(weights) - 1) * STRIDE + 1, axis=0)
    return np.trace(windows[:, :, ::STRIDE], axis1=1, axis2=2)


def _compared(scores: Floats, anchors: Anchors, first: int, period: float) -> dict[str, float]:
    """The best place for a beat in each period of the silence, against the real beats."""
    scores = scores - np.median(scores[first:])
    spread = 1.48 * np.median(np.abs(scores[first:])) + LEAST_POWER
    beats = scores[anchors[:, None] + _NEAR].max(axis=1)
    size = max(np.median(beats), spread)
    spans = np.array_split(scores[first:], max(1, int((len(scores) - first) / period)))
    best = np.array([span.max() for span in spans])
    due = scores[anchors[-1] + round(0.85 * period) :][: round(0.3 * period)]
    return {
        "clarity": np.log(size / spread),
        "weakest": max(beats.min() / size, -1.0),
        "latest": min(max(beats[-2:].mean() / size, -1.0), 2.0),
        "last": min(max(beats[-1] / size, -1.0), 2.0),
        "first_left": min(best[0] / size, 2.0),
        "due_left": min(due.max() / size, 2.0),
        "left": min(np.median(best) / size, 2.0),
        "least_left": min(best.min() / size, 2.0),
        "most_left": min(best.max() / size, 2.0),
        "peaks": np.log(max(np.median(best) / spread, 1.0)),
    }


def _power_change(
    loudness: Floats, image: Floats, anchors: Anchors, first: int
) -> dict[str, float]:
    """Of each band's log power: where the pulse stood out, where not, and between its beats."""
    before, after = loudness[:first], loudness[first:]
    change = after.mean(axis=0) - before.mean(axis=0)
    floors = [np.quantile(x[::STRIDE], 0.25, axis=0) for x in (before, after)]
    core = before[anchors[:, None] + np.arange(-2, 4) * STRIDE].mean(axis=(0, 1))
    weights = np.log(1 + image.mean(axis=0)) ** 2 + LEAST_POWER
    weights /= weights.sum()
    return {
        "change": weights @ change,
        "deepest_change": change.min(),
        "highest_change": change.max(),
        "floor_change": weights @ (floors[1] - floors[0]),
        "plain_floor_change": np.mean(floors[1] - floors[0]),
        "contrast": weights @ (core - before.mean(axis=0)),
        "unsteadiness": weights @ (after.std(axis=0) - before.std(axis=0)),
    }
