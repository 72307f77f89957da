"""Small kernels that the extractor's parts share."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

F = TypeVar("F", bound=Callable[..., Any])
SPECTRUM_SAMPLES = 200  # a second at the detectors' rate, so that a bin is 1 Hz wide


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they run on vector units.

    Write `np.square`, never `**`: numba compiles `**` once per process, with the options of its
    first user, so the last digit of results would depend on the order of compiling.
    """
    return kernel(function, fastmath={"reassoc", "contract", "arcp", "nsz"})


@vector_kernel
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@vector_kernel
def rough_log(value: float) -> float:
    """The natural logarithm to 0.001, from the number's bits; unlike `math.log` it vectorises."""
    bits = np.float32(value).view(np.int32)
    fraction = np.float32(np.int32(bits & 0x7FFFFF)) / 0x800000
    bend = fraction * (1 - fraction) * (0.4229 - 0.1564 * fraction)
    return math.log(2) * float(np.float32(np.int32(bits >> 23)) - 127 + fraction + bend)


@kernel
def ranked(values: Floats, rank: int) -> float:
    """The value that sorting would put at `rank`. It reorders `values`."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[rank], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < rank else low, right if rank < left else high
    return values[rank]


@cache
def spectrum_basis() -> Floats:
    """Tapered cosines and sines that ignore an offset. A line's bin gets its squared amplitude."""
    samples = np.arange(SPECTRUM_SAMPLES)
    angles = 2 * np.pi * np.outer(samples[: SPECTRUM_SAMPLES // 2], samples) / SPECTRUM_SAMPLES
    taper = np.hanning(SPECTRUM_SAMPLES)
    basis = np.array([np.cos(angles), np.sin(angles)]) * taper
    return (basis - basis.sum(axis=2, keepdims=True) * taper / taper.sum()) * 2 / taper.sum()


@kernel
def spectrum(samples: Floats, basis: Floats, power: Floats) -> None:
    """Fill `power` from the lowest bin up. numba has no FFT, and so short a one needs none."""
    for n in range(len(power)):
        power[n] = dot(basis[0, n], samples) ** 2 + dot(basis[1, n], samples) ** 2
