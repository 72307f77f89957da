"""Keeps released names importable after they have moved or been renamed.

`released_names` holds the table. An old module's name gives the new module itself, so that both
share their classes and state.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from driver_vitals.compatibility.released_names import MOVED, RENAMED

_PREFIX = "driver_vitals."


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        name = fullname.removeprefix(_PREFIX)
        if name == fullname or (name not in MOVED and name not in RENAMED):
            return None
        if name in MOVED and not _became_package(name):
            return ModuleSpec(fullname, _Redirect(_PREFIX + MOVED[name]))
        for finder in sys.meta_path:
            spec = None if finder is self else finder.find_spec(fullname, path, target)
            if spec and spec.loader:
                spec.loader = _WithOldNames(spec.loader, name)
                return spec
        return None


class _Redirect(Loader):
    def __init__(self, new_name: str) -> None:
        self._new_name = new_name

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new_name)


class _WithOldNames(Loader):
    """Loads a module as usual, then lets it answer to its old names."""

    def __init__(self, loader: Loader, name: str) -> None:
        self._loader, self._name = loader, name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._loader, attribute)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        renamed = RENAMED.get(self._name, {})
        for old, new in renamed.items():
            owner, _, method = old.rpartition(".")
            if owner:
                setattr(getattr(module, owner), method, getattr(getattr(module, owner), new))

        def old_name(attribute: str) -> Any:
            if attribute in renamed:
                home, _, new = renamed[attribute].rpartition(":")
                return getattr(import_module(_PREFIX + home) if home else module, new)
            if _became_package(self._name) and not _is_own(module, attribute):
                return getattr(import_module(_PREFIX + MOVED[self._name]), attribute)
            raise AttributeError(f"module {module.__name__!r} has no attribute {attribute!r}")

        vars(module)["__getattr__"] = old_name


def _became_package(name: str) -> bool:
    return MOVED.get(name, "").startswith(f"{name}.")


def _is_own(package: ModuleType, name: str) -> bool:
    is_submodule = any(Path(folder, f"{name}.py").is_file() for folder in package.__path__)
    return is_submodule or name.startswith("__")
