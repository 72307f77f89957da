"""Acute hypotensive episodes, as the PhysioNet/CinC Challenge 2009 defines them.

Moody and Lehman (2009): 30 minutes or more in which at least 90 % of the mean pressures, one a
minute, are at or below 60 mmHg. Ours: an episode runs from its first low minute to its last.
"""

import numpy as np

from driver_vitals.learning.series import Flags, Indices
from driver_vitals.signals import Floats

STEP_S = 60.0
LOW_MMHG = 60.0
EPISODE_ROWS = 30
_LOW_ROWS = 27
_OPEN_LINE_MMHG = 10.0  # and below: the transducer is open to the air


def in_episode(mean_mmhg: Floats) -> Flags:
    """For each minute, whether it lies in an episode."""
    low = (mean_mmhg > _OPEN_LINE_MMHG) & (mean_mmhg <= LOW_MMHG)
    inside = np.zeros(len(low), dtype=bool)
    for start in np.flatnonzero(count_ahead(low, EPISODE_ROWS) >= _LOW_ROWS):
        first, last = start + np.flatnonzero(low[start : start + EPISODE_ROWS])[[0, -1]]
        inside[first : last + 1] = True
    return inside


def onsets(flags: Flags) -> Indices:
    """The first row of each run of true flags."""
    return np.flatnonzero(np.diff(flags.astype(int), prepend=0) > 0)


def rows_to_onset(inside: Flags) -> Floats:
    """For each row, how many rows later the next event begins; infinite if none does."""
    rows = np.arange(len(inside))
    starts = np.append(onsets(inside), np.inf)
    return starts[np.searchsorted(starts, rows, side="right")] - rows


def count_ahead(flags: Flags, length: int) -> Indices:
    """For each row, how many flags are true among the `length` rows that start with it."""
    totals = np.concatenate([[0], np.cumsum(flags)])
    return totals[np.minimum(np.arange(len(flags)) + length, len(flags))] - totals[:-1]
