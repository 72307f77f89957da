"""Names a compiled kernel by everything that went into it.

numba freezes into a kernel the constants and the other kernels that it uses, from any module, but
its own cache watches only the kernel's file.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

TOOLCHAIN = (
    sys.implementation.cache_tag,
    numba.__version__,
    llvmlite.__version__,
    np.__version__.partition(".")[0],  # numba follows the rules of NumPy 1 or of NumPy 2
    vars(numba.config)["BOUNDSCHECK"],
    repr(vars(numba.config)["OPT"]),
)
# Their versions are in TOOLCHAIN, so their contents need no look.
_LIBRARIES = ("builtins", "math", "cmath", "operator", "numpy", "numba")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def fingerprint(function: Callable[..., Any], options: Mapping[str, Any]) -> str:
    """Changes with the kernel's code and all that it reaches; not with its path, line or docs."""
    return digest(TOOLCHAIN, _kernel(function, options, ()))


def describe_type(kind: Any) -> object:
    """An argument's numba type. Its own name leaves out the fields of a named tuple."""
    if isinstance(kind, numba.types.Dispatcher):
        return _value(kind.dispatcher, ())
    owner = getattr(kind, "instance_class", None)
    if isinstance(kind, numba.types.BaseTuple):
        items: Any = kind
        return _value(owner, ()), [describe_type(item) for item in items]
    return str(kind), _value(owner, ())


def _kernel(function: Any, options: Mapping[str, Any], callers: tuple[Any, ...]) -> str:
    name = f"{function.__module__}.{function.__qualname__}"
    if function in callers:
        return name
    callers = (*callers, function)
    frozen = [
        *sorted((key, value) for key, value in options.items() if key != "nopython"),
        function.__defaults__,
        *(cell.cell_contents for cell in function.__closure__ or ()),
        *_globals_used(function.__code__, function.__globals__),
    ]
    code = _code(function.__code__, function.__doc__)
    return digest(name, code, [_value(value, callers) for value in frozen])


def _code(code: CodeType, doc: str | None = None) -> object:
    constants = [
        _code(value) if isinstance(value, CodeType) else _value(value, ())
        for value in code.co_consts
        if not (isinstance(value, str) and value == doc)
    ]
    return code.co_code, code.co_names, code.co_varnames, code.co_argcount, constants


def _globals_used(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """The value of each global name, and of each `module.name` or `Class.name` after it."""
    owner = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield (owner := namespace.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(owner, ModuleType | type):
            yield (owner := getattr(owner, step.argval, None))
        elif step.opname != "EXTENDED_ARG":
            owner = None
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_used(inner, namespace)


def _value(value: Any, callers: tuple[Any, ...]) -> object:
    if isinstance(value, Enum):
        return _value(type(value), callers), value.name
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.strides, value.shape, digest(value.tobytes())
    if isinstance(value, tuple | list):
        return _value(type(value), callers), [_value(item, callers) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_value(item, callers)) for item in value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type):
        members = {key: item.value for key, item in getattr(value, "__members__", {}).items()}
        return value.__module__, value.__qualname__, getattr(value, "_fields", ()), members
    if hasattr(value, "py_func"):
        options = getattr(value, "options", None) or value.targetoptions
        return _kernel(value.py_func, options, callers)
    library = str(getattr(value, "__module__", "")).partition(".")[0]
    if isinstance(value, np.ufunc) or (callable(value) and library in _LIBRARIES):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, FunctionType):
        return _kernel(value, {}, callers)
    return digest(pickle.dumps(value))
