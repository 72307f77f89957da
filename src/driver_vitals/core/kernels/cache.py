"""Puts the store in the place of numba's own cache."""

import io
import pickle
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from driver_vitals.core.kernels import store
from driver_vitals.core.kernels.fingerprint import describe_type, digest, fingerprint

# How many kernels this process has "loaded" and "compiled", and how many of those are "unsaved".
TALLY: Counter[str] = Counter()


def cached_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher: Any = numba.njit(**options)(function)
    if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        dispatcher.options = options
        dispatcher._cache = KernelCache(function, options)
    return dispatcher


class KernelCache(caching.NullCache):
    """One file for each version of a kernel, kind of arguments and processor."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        key, processor = self._key(sig), target_context.codegen().magic_tuple()
        # Best is code for this very processor; code for a lesser one will do.
        for pattern in (f"{key}-{digest(processor)}", f"{key}-*"):
            for body in store.read(self._name, pattern):
                built_for, symbols, payload = pickle.loads(body)
                if runs_on(built_for, processor):
                    _provide(symbols, target_context)
                    TALLY["loaded"] += 1
                    parts = _Unpickler(io.BytesIO(payload)).load()
                    return compiler.CompileResult._rebuild(target_context, *parts)
        target_context.refresh()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        TALLY["compiled"] += 1
        if cres.lifted or cres.library.has_dynamic_globals:  # addresses of this process
            TALLY["unsaved"] += 1
            return
        processor = cres.codegen.magic_tuple()
        body = pickle.dumps(
            (processor, _outside_symbols(cres.library), serialize.dumps(cres._reduce()))
        )
        if not store.write(self._name, f"{self._key(sig)}-{digest(processor)}", body):
            TALLY["unsaved"] += 1

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._function, self._options)

    def _key(self, signature: Any) -> str:
        arguments, _ = numba.core.sigutils.normalize_signature(signature)
        return digest(self._fingerprint, [describe_type(kind) for kind in arguments])


def runs_on(built_for: tuple[str, str, str], processor: tuple[str, str, str]) -> bool:
    """Whether the processor has every instruction. Each is (triple, model, "+feature,-feature")."""

    def features(listed: str) -> set[str]:
        return {name for name in listed.split(",") if name.startswith("+")}

    # A model that comes without its features implies instructions that cannot be checked.
    is_known = built_for[2] or built_for[1] in ("generic", processor[1])
    is_enough = features(built_for[2]) <= features(processor[2])
    return built_for[0] == processor[0] and bool(is_known) and is_enough


class _Unpickler(pickle.Unpickler):
    """numba imports the home of each of its functions that a kernel uses, and with it SciPy.

    Machine code never looks into those modules.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if (module, name) != ("numba.core.environment", "_rebuild_env"):
            return found
        return lambda home, *rest: found("numba" if home.startswith("numba.") else home, *rest)


def _outside_symbols(library: Any) -> list[str]:
    module = library._final_module
    declared = (*module.functions, *module.global_variables)
    return [item.name for item in declared if item.is_declaration and item.name[:5] != "llvm."]


def _provide(symbols: list[str], target_context: Any) -> None:
    """Load numba's compiler only for a kernel that links to it: it takes 30 MB and 0.4 s."""
    rtsys.initialize(target_context)
    if not all(llvm.address_of_symbol(name) or name.startswith("NRT_") for name in symbols):
        target_context.refresh()
