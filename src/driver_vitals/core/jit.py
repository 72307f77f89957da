"""The one way in which the project compiles numeric kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile with numba, cached on disk where any cache folder is writable."""
    # Left unset, fastmath would come from whichever caller is compiled first.
    options = {"nogil": True, "error_model": "numpy", "fastmath": False, **options}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # A read-only install and home leave numba no cache folder.
        return cast(F, numba.njit(**options)(function))
