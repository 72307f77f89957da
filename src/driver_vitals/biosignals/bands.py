"""Splits each channel into complex bands, follows their noise, and keeps the last seconds.

A row is one band of one channel. A beat is seen through a window of `LAGS` frames, `STRIDE`
samples apart, which is stored so that any window is one contiguous run of (lag, row) cells.
"""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

CENTRES_HZ = np.array([4.0, 8.0, 12.5, 18.0, 25.0, 34.0, 47.0, 66.0])
WIDTHS_HZ = np.array([4.0, 4.5, 5.0, 6.0, 8.0, 11.0, 16.0, 22.0])  # equivalent noise bandwidths
BANDS = len(CENTRES_HZ)
STRIDE = 4
LAGS, ANCHOR = 36, 10  # a window spans 0.72 s, of which 0.2 s come before the beat
KEPT = 4096  # samples
REAL, IMAG, POWER = 0, 1, 2  # the planes of a window
BLIND = 1e120  # the noise power of a missing sample

_ORDER = 3
_WIDTH_PER_POLE = 3 * math.pi / 8  # noise bandwidth of three equal poles, in half-widths of one
_RADII = np.exp(-2 * math.pi * WIDTHS_HZ / _WIDTH_PER_POLE / RATE_HZ)
_TURNS = np.exp(2j * math.pi * CENTRES_HZ / RATE_HZ)
_POLES = _RADII * _TURNS
_GAINS = 2 * (1 - _RADII) ** _ORDER * np.abs(1 / (1 - 1 / _TURNS))
_NOISE_EVERY = 5  # samples
_NOISE_RATES = _NOISE_EVERY / RATE_HZ / np.maximum(0.8, 5.0 / WIDTHS_HZ)
_DEEPEST_DIP = 7.0  # nepers of power; digital silence must not drag the noise down at once
_LEAST_POWER = 1e-100
_SETTLING = 20  # samples after a gap in which the filters are still filling
_LIMIT = 20.0  # whitened power saturates here, so that one jolt cannot outvote many beats


class Bands(NamedTuple):
    raw: Floats  # (phase, plane, cell): the band signals, and as power their noise
    white: Floats  # the same divided by the noise and limited, with their own power
    share: Floats  # per cell of a window: how much of an independent sample it is
    noise: Floats  # per row, now
    log_noise: Floats
    poles: np.ndarray  # (row, stage) filter state
    last: Floats  # per channel: the previous sample
    energy: Floats  # per row: summed power, for the caller to read and reset
    heard: np.ndarray  # per channel: noise updates so far, samples since the last gap
    count: np.ndarray  # samples so far


def new_bands(channels: int, first: int = 0) -> Bands:
    rows = channels * BANDS
    raw = np.zeros((STRIDE, 3, (KEPT // STRIDE + LAGS) * rows))
    white = raw.copy()
    raw[:, POWER], white[:, POWER] = BLIND, 1.0
    # Channels share some of their noise, so two are worth less than twice one.
    share = np.tile(WIDTHS_HZ * STRIDE / RATE_HZ, LAGS * channels) / math.sqrt(channels)
    return Bands(
        raw,
        white,
        share,
        np.full(rows, BLIND),
        np.zeros(rows),
        np.zeros((rows, _ORDER), complex),
        np.zeros(channels),
        np.zeros(rows),
        np.zeros((channels, 2), np.int64),
        np.array([first]),
    )


@kernel
def locate(anchor: int, rows: int) -> tuple[int, int]:
    """The phase and first cell of the window round a sample."""
    start = (anchor - ANCHOR * STRIDE) % KEPT
    return start % STRIDE, start // STRIDE * rows


@kernel
def push(bands: Bands, waves: Floats, start: int, stop: int) -> None:
    """Take in high-passed signals of shape (channel, sample), NaN where missing."""
    raw, white, _, noise, log_noise, poles, last, energy, heard, count = bands
    rows = len(noise)
    for i in range(start, stop):
        now = count[0] % KEPT
        phase, cell = now % STRIDE, now // STRIDE * rows
        for channel in range(len(last)):
            value, last[channel] = waves[channel, i] - last[channel], waves[channel, i]
            is_missing = math.isnan(value)
            value = 0.0 if is_missing else value
            heard[channel, 1] = 0 if is_missing else heard[channel, 1] + 1
            is_heard = heard[channel, 1] > _SETTLING
            is_due = is_heard and (count[0] % _NOISE_EVERY == 0 or heard[channel, 0] == 0)
            heard[channel, 0] += is_due
            for band in range(BANDS):
                row, z = channel * BANDS + band, complex(value * _GAINS[band])
                for stage in range(_ORDER):
                    z += _POLES[band] * poles[row, stage]
                    poles[row, stage] = z
                power = z.real**2 + z.imag**2
                if is_due:
                    log_noise[row] = _followed(log_noise[row], power, band, heard[channel, 0])
                    noise[row] = math.exp(log_noise[row] + np.euler_gamma)
                level = noise[row] if is_heard else BLIND
                gain = 1 / math.sqrt(level + power / _LIMIT)
                energy[row] += power if is_heard else BLIND
                at = cell + row
                raw[phase, REAL, at], raw[phase, IMAG, at] = z.real, z.imag
                raw[phase, POWER, at] = level
                white[phase, REAL, at], white[phase, IMAG, at] = z.real * gain, z.imag * gain
                white[phase, POWER, at] = power * gain**2 if is_heard else 1.0
        if now < LAGS * STRIDE:  # repeated after the ring's end, so that no window wraps
            for plane in range(3):
                for at in range(cell, cell + rows):
                    raw[phase, plane, at + KEPT // STRIDE * rows] = raw[phase, plane, at]
                    white[phase, plane, at + KEPT // STRIDE * rows] = white[phase, plane, at]
        count[0] += 1


@kernel
def _followed(log_noise: float, power: float, band: int, updates: int) -> float:
    """A running geometric mean, which brief loud beats raise far less than a plain mean."""
    change = math.log(power + _LEAST_POWER) - log_noise
    if updates == 1:
        return log_noise + change
    return log_noise + max(change, -_DEEPEST_DIP) * max(_NOISE_RATES[band], 1 / updates)


@vector_kernel
def correlate(white: Floats, weights: Floats, anchor: int, first: int, last: int) -> float:
    """The weighted sum of lags `first` to `last` of the whitened window round a sample."""
    rows = weights.shape[1] // LAGS
    phase, cell = locate(anchor, rows)
    total = 0.0
    begin, offset = np.uint64(first * rows), np.uint64(cell)
    for i in range(np.uint64((last - first) * rows)):
        own = begin + np.uint64(i)
        total += (
            weights[REAL, own] * white[phase, REAL, offset + own]
            + weights[IMAG, own] * white[phase, IMAG, offset + own]
            + weights[POWER, own] * white[phase, POWER, offset + own]
        )
    return total
