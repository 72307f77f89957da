"""Compiled kernels outlive a process, but neither an update nor a power cut leaves a bad one."""

import importlib
import subprocess
import sys

import pytest

from driver_vitals.core.kernels import cache, store

SOURCES = {
    "limits": "import numpy as np\nGAIN = 2.0\nTABLE = np.array([10.0])\nUNUSED = 1\n",
    "parts": """
from typing import NamedTuple
from driver_vitals.core.jit import kernel
from limits import GAIN

class Pair(NamedTuple):
    first: float
    second: float

@kernel
def scaled(value):
    return GAIN * value
""",
    "whole": """
import limits
from driver_vitals.core.jit import kernel
from parts import scaled

@kernel
def total(pair):
    return scaled(pair.first) + limits.TABLE[0] + 100.0
""",
}


class Program:
    def __init__(self, folder):
        self.folder, self.sources = folder, dict(SOURCES)

    def edit(self, module, old, new):
        assert old in self.sources[module]
        self.sources[module] = self.sources[module].replace(old, new)

    def run(self):
        """The result after a fresh import, and how many kernels had to be compiled for it."""
        for name, source in self.sources.items():
            (self.folder / f"{name}.py").write_text(source)
        importlib.invalidate_caches()
        before = cache.TALLY["compiled"]
        try:
            whole, parts = map(importlib.import_module, ("whole", "parts"))
            return whole.total(parts.Pair(1.0, 5.0)), cache.TALLY["compiled"] - before
        finally:
            for name in self.sources:
                sys.modules.pop(name, None)

    def files(self):
        return list((self.folder / "kernels").glob("*/*"))


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.setenv(store.FOLDER_VARIABLE, str(tmp_path / "kernels"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    program = Program(tmp_path)
    assert program.run() == (112.0, 2)
    return program


@pytest.mark.parametrize(
    ("module", "old", "new", "outcome"),
    [
        ("limits", "UNUSED = 1", "UNUSED = 2", (112.0, 0)),
        ("parts", "@kernel", "# further down\n\n@kernel", (112.0, 0)),
        ("limits", "GAIN = 2.0", "GAIN = 3.0", (113.0, 2)),
        ("limits", "[10.0]", "[20.0]", (122.0, 1)),
        ("parts", "GAIN * value", "GAIN - value", (111.0, 2)),
        ("parts", "first: float\n    second", "second: float\n    first", (120.0, 1)),
        ("whole", "100.0", "200.0", (212.0, 1)),
    ],
)
def test_an_update_recompiles_what_it_touches_and_no_more(program, module, old, new, outcome):
    program.edit(module, old, new)
    assert program.run() == outcome


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
    ],
)
def test_a_damaged_file_is_compiled_again_and_replaced(program, damage):
    for path in program.files():
        path.write_bytes(damage(path.read_bytes()))
    assert program.run() == (112.0, 2)
    assert program.run() == (112.0, 0)


def test_kernels_run_where_nothing_can_be_written(program, monkeypatch):
    monkeypatch.setenv(store.FOLDER_VARIABLE, str(program.folder / "whole.py" / "kernels"))
    assert program.run() == (112.0, 2)


def test_old_versions_do_not_pile_up(tmp_path, monkeypatch):
    monkeypatch.setenv(store.FOLDER_VARIABLE, str(tmp_path))
    for version in range(store.VERSIONS_KEPT + 5):
        store.write("kernel", str(version), b"code")
    assert len(list(store.read("kernel", "*"))) == store.VERSIONS_KEPT
    assert list(store.read("kernel", str(version))) == [b"code"]


def test_code_is_loaded_only_on_a_processor_that_has_its_instructions():
    old, new = ("x86", "haswell", "+avx2,-avx512f"), ("x86", "skylake", "+avx2,+avx512f")
    assert cache.runs_on(old, new)
    assert cache.runs_on(("x86", "generic", ""), old)
    assert not cache.runs_on(new, old)
    assert not cache.runs_on(("x86", "skylake", ""), old)
    assert not cache.runs_on(("arm", "generic", ""), old)


def test_a_later_process_loads_numba_at_the_first_call_and_never_its_compiler(program):
    script = (
        "import sys, parts, whole; print('numba' in sys.modules, whole.total(parts.Pair(1.0, 5.0)),"
        "'numba.np.linalg' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=program.folder, text=True)
    assert printed.split() == ["False", "112.0", "False"]
