"""Brings channels to one rate, and that into the range which the stages take."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, Floats

LOWEST_RATE_HZ = 0.98 * MIN_RATE_HZ  # a logger set to the minimum, with a slow clock
HIGHEST_RATE_HZ = 200_000.0
_REDUCED_RATE_HZ = 1000.0
_BRIDGED_PERIODS = 4.0  # a longer step between two stamps is a gap

Parts = Iterable[tuple[int, Floats]]  # each with the number of its first sample


def usable_rate_hz(rate_hz: float) -> float:
    """The rate that `to_usable_rate` gives."""
    if rate_hz < MIN_RATE_HZ:
        return 2 * rate_hz
    return rate_hz / (rate_hz // _REDUCED_RATE_HZ) if rate_hz > MAX_RATE_HZ else rate_hz


def to_usable_rate(parts: Parts, rate_hz: float) -> Parts:
    if rate_hz < MIN_RATE_HZ:
        return ((2 * first, np.repeat(samples, 2, axis=0)) for first, samples in parts)
    factor = round(rate_hz / usable_rate_hz(rate_hz))
    return _averaged(parts, factor) if factor > 1 else parts


def on_fastest_rate(
    channels: Sequence[Iterator[Floats]], rates_hz: Sequence[float]
) -> Iterator[Floats]:
    """Single channels side by side, the slower ones interpolated, to the end of the fastest."""
    fastest = int(np.argmax(rates_hz))
    held, firsts, done = [np.empty(0)] * len(channels), [0] * len(channels), 0
    for chunk in channels[fastest]:
        columns = [chunk[:, 0]] * len(channels)
        for i in set(range(len(channels))) - {fastest}:
            at = (done + np.arange(len(chunk))) * (rates_hz[i] / rates_hz[fastest])
            while firsts[i] + len(held[i]) < at[-1] + 1:
                if (more := next(channels[i], None)) is None:
                    break
                held[i] = np.r_[held[i], more[:, 0]]
            columns[i] = np.interp(at - firsts[i], np.arange(len(held[i])), held[i])
            columns[i][at >= firsts[i] + len(held[i])] = np.nan
            used = min(int(at[-1]) - firsts[i], len(held[i]) - 1)
            held[i], firsts[i] = held[i][used:], firsts[i] + used
        done += len(chunk)
        yield np.column_stack(columns)


def mean_rate_hz(times_s: Floats) -> float:
    """The rate of stamps between their gaps, or 0 if they do not advance."""
    steps_s = np.diff(times_s)
    if not np.any(steps_s > 0):
        return 0.0
    longest_s = 1.5 * np.quantile(steps_s[steps_s > 0], 0.9, method="higher")
    usual_s = steps_s[(steps_s >= 0) & (steps_s <= longest_s)]
    return float(f"{1 / usual_s.mean():.7g}")


def at_times(grid_s: Floats, times_s: Floats, values: Floats, rate_hz: float) -> Floats:
    """Unevenly stamped values, interpolated. NaN beyond their ends and in their gaps."""
    if len(times_s) < 2:
        return np.full(len(grid_s), np.nan)
    after = np.clip(np.searchsorted(times_s, grid_s), 1, len(times_s) - 1)
    before_s, after_s = times_s[after - 1], times_s[after]
    is_near = np.minimum(np.abs(grid_s - before_s), np.abs(after_s - grid_s)) <= 0.5 / rate_hz
    is_bridged = (after_s - before_s <= _BRIDGED_PERIODS / rate_hz) & (before_s <= grid_s)
    known = is_near | (is_bridged & (grid_s <= after_s))
    near = slice(after.min() - 1, after.max() + 1)
    return np.where(known, np.interp(grid_s, times_s[near], values[near]), np.nan)


def _averaged(parts: Parts, factor: int) -> Iterator[tuple[int, Floats]]:
    """Means of `factor` samples, whose nulls lie on all that would fold into the pulse band."""
    rest, next_sample = np.empty((0, 0)), -1
    for first, samples in parts:
        if first == next_sample:
            first, samples = first - len(rest), np.concatenate([rest, samples])
        next_sample = first + len(samples)
        skipped = -first % factor
        groups = max(0, (len(samples) - skipped) // factor)
        stop = skipped + groups * factor
        rest = samples[stop:]
        if groups:
            means = samples[skipped:stop].reshape(groups, factor, -1).mean(axis=1)
            yield (first + skipped) // factor, means
