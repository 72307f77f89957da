"""Small kernels that the extractor's parts share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

F = TypeVar("F", bound=Callable[..., Any])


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
