"""Splits each channel into complex bands, follows their noise, and keeps the last seconds.

A row is one band of one channel. A beat is seen through a window of `LAGS` frames, `STRIDE`
samples apart, which is stored so that any window is one contiguous run of (lag, row) cells.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.detectors.interface import KEPT, TICK
from driver_vitals.biosignals.detectors.vibration.tuning import STEEPEST_RISE
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

Singles = NDArray[np.float32]

CENTRES_HZ = np.array([4.0, 8.0, 12.5, 18.0, 25.0, 34.0, 47.0, 66.0])
WIDTHS_HZ = np.array([4.0, 4.5, 5.0, 6.0, 8.0, 11.0, 16.0, 22.0])  # equivalent noise bandwidths
BANDS = len(CENTRES_HZ)
DELAY = 10  # samples by which the middle bands lag
STRIDE = 4
LAGS, ANCHOR = 36, 10  # a window spans 0.72 s, of which 0.2 s come before the beat
REAL, IMAG, POWER = 0, 1, 2  # the planes of a window
RECENT_TICKS = 12
BLIND = 1e120  # the noise power of a missing sample
LEAST_POWER = 1e-100
LIMIT = 20.0  # whitened power saturates here, so that one jolt cannot outvote many beats

_ORDER = 3
_WIDTH_PER_POLE = 3 * math.pi / 8  # noise bandwidth of three equal poles, in half-widths of one
_RADII = np.exp(-2 * math.pi * WIDTHS_HZ / _WIDTH_PER_POLE / RATE_HZ)
_TURNS = np.exp(2j * math.pi * CENTRES_HZ / RATE_HZ)
_POLES_REAL, _POLES_IMAG = _RADII * _TURNS.real, _RADII * _TURNS.imag
_GAINS = 2 * (1 - _RADII) ** _ORDER / np.abs(1 - 1 / _TURNS)  # 1 at the centre, after differencing
_NOISE_EVERY = 5  # samples
_NOISE_RATES = _NOISE_EVERY / RATE_HZ / np.maximum(0.8, 5.0 / WIDTHS_HZ)
_DEEPEST_DIP = 7.0  # in log power; digital silence must not drag the noise down at once
_SETTLING = 20  # samples after a gap in which the filters are still filling
_LEAD_SHARE = 0.3  # of a short interval belongs to the beat that ends it

# The planes of a channel's state: each pole's real and imaginary part, and then these.
_LOG_NOISE, _COUNTS = 2 * _ORDER, 2 * _ORDER + 1
_LAST, _UPDATES, _HEARD = range(3)  # the last sample; updates of the noise; samples since a gap


class Bands(NamedTuple):
    raw: Floats  # (phase, plane, cell): the band signals, and as power their noise
    white: Singles  # the same divided by the noise and limited, with their own power
    share: Floats  # per cell of a window: how much of an independent sample it is
    noise: Floats  # per row, now
    recent: Floats  # (tick, row): mean power
    channels: Floats  # (channel, plane, band): the filters' state


def new_bands(channels: int) -> Bands:
    rows = channels * BANDS
    shape = (STRIDE, 3, (KEPT // STRIDE + LAGS) * rows)
    raw, white = np.zeros(shape), np.zeros(shape, np.float32)
    raw[:, POWER], white[:, POWER] = BLIND, 1.0
    # Channels share some of their noise, so two are worth less than twice one.
    share = np.tile(WIDTHS_HZ * STRIDE / RATE_HZ, LAGS * channels) / math.sqrt(channels)
    recent = np.full((RECENT_TICKS, rows), BLIND)
    state = np.zeros((channels, _COUNTS + 1, BANDS))
    return Bands(raw, white, share, np.full(rows, BLIND), recent, state)


def push(bands: Bands, waves: Floats, first: int) -> None:
    """Take in high-passed signals of shape (channel, sample), NaN where missing."""
    _push(bands.raw, bands.white, bands.noise, bands.recent, bands.channels, waves, first)


@vector_kernel
def _push(
    raw: Floats,
    white: Singles,
    noise: Floats,
    recent: Floats,
    channels: Floats,
    waves: Floats,
    first: int,
) -> None:
    rows = len(noise)
    for channel in range(len(channels)):
        state, first_row = channels[channel], channel * BANDS
        for now in range(first, first + waves.shape[1]):
            step = waves[channel, now - first] - state[_COUNTS, _LAST]
            state[_COUNTS, _LAST] = waves[channel, now - first]
            state[_COUNTS, _HEARD] = 0 if math.isnan(step) else state[_COUNTS, _HEARD] + 1
            is_heard = state[_COUNTS, _HEARD] > _SETTLING
            is_due = is_heard and (now % _NOISE_EVERY == 0 or state[_COUNTS, _UPDATES] == 0)
            state[_COUNTS, _UPDATES] += is_due
            phase, cell = np.uint64(now % STRIDE), now % KEPT // STRIDE * rows
            tick, is_carried = np.uint64(now // TICK % RECENT_TICKS), now % TICK > 0
            for band in range(BANDS):
                row, at = np.uint64(first_row + band), np.uint64(cell + first_row + band)
                real, imag = 0.0 if math.isnan(step) else step, 0.0
                for pole in range(0, 2 * _ORDER, 2):
                    past_real, past_imag = state[pole, band], state[pole + 1, band]
                    real += _POLES_REAL[band] * past_real - _POLES_IMAG[band] * past_imag
                    imag += _POLES_REAL[band] * past_imag + _POLES_IMAG[band] * past_real
                    state[pole, band], state[pole + 1, band] = real, imag
                real, imag = real * _GAINS[band], imag * _GAINS[band]
                power = np.square(real) + np.square(imag)
                if is_due:
                    state[_LOG_NOISE, band] = _followed(
                        state[_LOG_NOISE, band], power, band, state[_COUNTS, _UPDATES]
                    )
                    noise[row] = math.exp(state[_LOG_NOISE, band] + np.euler_gamma)
                level = noise[row] if is_heard else BLIND
                gain = 1 / math.sqrt(level + power / LIMIT)
                raw[phase, REAL, at], white[phase, REAL, at] = real, real * gain
                raw[phase, IMAG, at], white[phase, IMAG, at] = imag, imag * gain
                raw[phase, POWER, at] = level
                white[phase, POWER, at] = power * np.square(gain) if is_heard else 1.0
                heard = power if is_heard else BLIND
                recent[tick, row] = is_carried * recent[tick, row] + heard * (1 / TICK)
            if cell < LAGS * rows:  # repeated after the ring's end, so that no window wraps
                for plane in range(3):
                    for own in range(cell + first_row, cell + first_row + BANDS):
                        raw[phase, plane, own + KEPT // STRIDE * rows] = raw[phase, plane, own]
                        white[phase, plane, own + KEPT // STRIDE * rows] = white[phase, plane, own]


@kernel
def _followed(log_noise: float, power: float, band: int, updates: float) -> float:
    """A running geometric mean, which brief loud beats raise far less than a plain mean."""
    change = math.log(power + LEAST_POWER) - log_noise
    if updates == 1:
        return log_noise + change
    change = max(change, -_DEEPEST_DIP)
    if 1 / updates < _NOISE_RATES[band]:  # settled
        change = min(change, STEEPEST_RISE)
    return log_noise + change * max(_NOISE_RATES[band], 1 / updates)


@kernel
def locate(anchor: int, rows: int) -> tuple[int, int]:
    """The phase and first cell of the window round a sample."""
    start = (anchor - ANCHOR * STRIDE) % KEPT
    return start % STRIDE, start // STRIDE * rows


@kernel
def owned_lags(before: int, after: int, age: int) -> tuple[int, int]:
    """The part of a beat's window that has been heard, and that no neighbour claims.

    `before` and `after` are the intervals on either side, and `age` the samples since the beat.
    """
    lead = min(ANCHOR, int(_LEAD_SHARE * before / STRIDE + 0.5))
    tail = int(after / STRIDE + 0.5) - min(ANCHOR, int(_LEAD_SHARE * after / STRIDE + 0.5))
    return ANCHOR - lead, min(LAGS, ANCHOR + min(tail, (age - 1) // STRIDE + 1))


@vector_kernel
def correlate(white: Singles, weights: Singles, anchor: int, lags: tuple[int, int]) -> float:
    """The weighted sum of a span of lags of the whitened window round a sample."""
    rows = weights.shape[1] // LAGS
    phase, cell = locate(anchor, rows)
    total = np.float32(0.0)
    begin, offset = np.uint64(lags[0] * rows), np.uint64(cell)  # unsigned indices vectorise
    for i in range(np.uint64(max(lags[1] - lags[0], 0) * rows)):
        own = begin + np.uint64(i)
        total += (
            weights[REAL, own] * white[phase, REAL, offset + own]
            + weights[IMAG, own] * white[phase, IMAG, offset + own]
            + weights[POWER, own] * white[phase, POWER, offset + own]
        )
    return float(total)
