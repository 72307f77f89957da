"""Scores found beats against reference beats."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from driver_vitals.core.signals import Floats

TOLERANCE_S = 0.1
WARM_UP_S = 5.0
_BLOCK_S = 30.0
_DELAYS_S = np.arange(-0.5, 0.5, 0.005)
_GAP_INTERVALS = 1.6  # a longer wait between marks, in median intervals, is a gap of the reference


class BeatScore(NamedTuple):
    f1: float
    interval_error_ms: float  # mean absolute


class BeatMatch(NamedTuple):
    hits: int
    missed: int
    false: int
    found_intervals_s: Floats  # between consecutive hits
    reference_intervals_s: Floats  # the same intervals, by the reference


def match_beats(found: ArrayLike, reference: ArrayLike) -> BeatMatch:
    """Pair beats after the warm-up, allowing each 30 s a constant delay of its own.

    A vibration follows the R wave, and some references move their mark between blocks. Beats
    found within a gap of the reference count neither way.
    """
    beats = np.sort(np.asarray(found, dtype=float))
    marks = np.asarray(reference, dtype=float)
    marks = marks[marks > WARM_UP_S]
    if len(beats) < 2 or len(marks) < 2:
        return BeatMatch(0, len(marks), 0, np.empty(0), np.empty(0))
    gap_s = _GAP_INTERVALS * float(np.median(np.diff(marks)))
    blocks = np.split(marks, np.flatnonzero(np.diff(marks // _BLOCK_S)) + 1)
    hits, missed, false, ours, theirs = zip(
        *(_match_block(beats, block, gap_s) for block in blocks), strict=True
    )
    return BeatMatch(sum(hits), sum(missed), sum(false), np.hstack(ours), np.hstack(theirs))


def score_beats(found: ArrayLike, reference: ArrayLike) -> BeatScore:
    """F1 and the interval error of beat times in seconds."""
    match = match_beats(found, reference)
    errors_s = np.abs(match.found_intervals_s - match.reference_intervals_s)
    return BeatScore(
        2 * match.hits / max(2 * match.hits + match.missed + match.false, 1),
        1000 * float(errors_s.mean()) if len(errors_s) else math.nan,
    )


def _match_block(beats: Floats, marks: Floats, gap_s: float) -> BeatMatch:
    delays_s = _DELAYS_S[:, None]
    partners = _nearest(beats, marks + delays_s)
    distances_s = np.abs(beats[partners] - delays_s - marks)
    best = np.minimum(distances_s, TOLERANCE_S).sum(axis=1).argmin()
    partner, is_hit = partners[best], distances_s[best] <= TOLERANCE_S
    is_covered = np.diff(marks) < gap_s
    spare_s = np.delete(beats, partner[is_hit]) - _DELAYS_S[best]
    spare_s = spare_s[(spare_s > marks[0]) & (spare_s <= marks[-1])]
    paired = is_hit[:-1] & is_hit[1:] & is_covered
    return BeatMatch(
        int(is_hit.sum()),
        int((~is_hit).sum()),
        int(is_covered[np.searchsorted(marks, spare_s) - 1].sum()),
        np.diff(beats[partner])[paired],
        np.diff(marks)[paired],
    )


def _nearest(beats: Floats, times_s: Floats) -> NDArray[np.intp]:
    return np.searchsorted((beats[:-1] + beats[1:]) / 2, times_s)
