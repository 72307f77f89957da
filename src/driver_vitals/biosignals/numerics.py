"""Small kernels that the extractor's parts share."""

from collections.abc import Callable
from typing import Any, TypeVar

from driver_vitals.jit import kernel
from driver_vitals.signals import Floats

F = TypeVar("F", bound=Callable[..., Any])


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they run on vector units."""
    return kernel(function, fastmath={"reassoc", "contract", "arcp", "nsz"})


@vector_kernel
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total
