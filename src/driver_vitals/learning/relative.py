"""The channels that need no cuff: rate and pulse size, each against the person's own last hour."""

from collections.abc import Sequence
from math import isfinite, nan
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.core.signals import Floats

RATE, STRENGTH = "relative_rate", "relative_strength"
CUFFLESS = (RATE, STRENGTH)
USUAL_ROWS = 60
NO_STRENGTH = 1.0  # stands in where the source gives no size, as an ECG or a strap


def latest_share(values: Sequence[float]) -> float:
    """The last of up to `USUAL_ROWS` values, over their median."""
    return values[-1] / median(filter(isfinite, values)) if values[-1] > 0 else nan


def shares(values: Floats) -> Floats:
    """`latest_share` at every row."""
    padded = np.concatenate([np.full(USUAL_ROWS - 1, np.nan), values])
    result, known = np.full(len(values), np.nan), values > 0
    usual = np.nanmedian(sliding_window_view(padded, USUAL_ROWS)[known], axis=1)
    result[known] = values[known] / usual
    return result


def cuffless_rows(rate_bpm: Floats, size: Floats) -> Floats:
    """(row, channel), from rates and from sizes in any unit. All sizes may be unknown."""
    size = np.where(size > 0, size, np.nan)
    strength = shares(size) if np.isfinite(size).any() else np.full(len(size), NO_STRENGTH)
    return np.column_stack([shares(rate_bpm), strength])
