"""Marks the samples of a sensor that has hung and plays its last buffer over and over."""

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

LONGEST_BUFFER_S = 9.0  # a longer repeat is a recording that is played in a loop
_MATCH_S = 0.75  # of samples that repeat exactly, which no live sensor's noise allows
_LEAST_CHANGES = 30  # among those; a coarse, quiet signal rests on one value by itself
_LOOK_EVERY_S = 0.5


class FrozenBufferGuard:
    def __init__(self, rate_hz: float, columns: tuple[int, ...]) -> None:
        self._columns = np.array(columns)
        self._match, self._every = round(_MATCH_S * rate_hz), round(_LOOK_EVERY_S * rate_hz)
        kept = 1 << int((LONGEST_BUFFER_S + _MATCH_S) * rate_hz).bit_length()
        self._history = np.full((len(columns), kept), np.nan)
        self._periods = np.zeros(len(columns), np.int64)  # in samples; 0 while the sensor lives
        self._longest, self._count = round(LONGEST_BUFFER_S * rate_hz), 0

    def process(self, samples: Floats) -> Floats:
        """The samples, with NaN in place of those that only repeat."""
        first, self._count = self._count, self._count + len(samples)
        limits = self._match, self._every, self._longest
        return _guard(samples, first, self._columns, self._history, self._periods, limits)


@kernel
def _guard(
    samples: Floats,
    first: int,
    columns: np.ndarray,
    history: Floats,
    periods: np.ndarray,
    limits: tuple[int, int, int],
) -> Floats:
    out, (match, every, longest), mask = samples.copy(), limits, history.shape[1] - 1
    for channel in range(len(columns)):
        past, period, wait = history[channel], periods[channel], every - first % every
        for i in range(len(samples)):
            now, value = first + i, samples[i, columns[channel]]
            past[now & mask], wait = value, wait - 1
            if period and value != past[(now - period) & mask]:
                period = 0
            if not wait:
                period, wait = period or _period(past, now, match, longest), every
            if period:
                out[i, columns[channel]] = np.nan
        periods[channel] = period
    return out


@kernel
def _period(past: Floats, now: int, match: int, longest: int) -> int:
    """The shortest delay at which the last `match` samples repeat, or 0."""
    mask, changes = len(past) - 1, 0
    for back in range(match):
        changes += past[(now - back) & mask] != past[(now - back - 1) & mask]
    for period in range(2, longest + 1 if changes >= _LEAST_CHANGES else 0):
        back = 0
        while back < match and past[(now - back) & mask] == past[(now - back - period) & mask]:
            back += 1
        if back == match:
            return period
    return 0
