"""The one way in which the project compiles numeric kernels."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_interpreted = False


def interpret_kernels() -> None:
    """Run this process's kernels as plain Python, and so never load numba."""
    global _interpreted
    _interpreted = True


class Kernel:
    """A numba function that loads numba, and its 100 MB, only when it is first used."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.options = function, options

    @cached_property
    def dispatcher(self) -> Any:
        if _interpreted:
            return self.py_func
        from driver_vitals.core.kernels.cache import cached_dispatcher

        dispatcher = cached_dispatcher(self.py_func, self.options)
        # Callers in the kernel's own module are spared the detour from now on.
        if self.py_func.__globals__.get(self.py_func.__name__) is self:
            self.py_func.__globals__[self.py_func.__name__] = dispatcher
        return dispatcher

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        """Among these is `_numba_type_`, by which one kernel can call another."""
        if name.startswith("__") or name in ("dispatcher", "py_func"):
            raise AttributeError(name)
        return getattr(self.dispatcher, name)


def kernel(function: F, **options: Any) -> F:
    """Compile with numba at the first call, or load what an earlier process compiled."""
    # Left unset, fastmath would come from whichever caller is compiled first.
    options = {"nogil": True, "error_model": "numpy", "fastmath": False, **options}
    return cast(F, Kernel(function, options))
