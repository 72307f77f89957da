"""A library that one command or one file format needs is loaded by nothing else."""

import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from driver_vitals.wiring.nodes import NODES

ROOT = Path(__file__).parents[2]
ON_DEMAND = {
    *("asammdf", "bioread", "edfio", "h5py", "nptdms", "python_calamine", "soundfile", "wfdb"),
    *("dask", "matplotlib", "onnx", "pandas", "plotly", "sklearn", "scipy", "numba"),
    *("bleak", "can", "cantools", "sounddevice"),
}
NEED_SCIPY = ("virtual_driver", "vascular_monitor")


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def importing(*modules):
    return "import " + ", ".join(f"driver_vitals.{module}" for module in modules)


def test_the_chain_the_reader_and_the_commands_that_start_nodes_load_none():
    modules = ("cli", "chain", "recordings.reader", "commands.run", "commands.demo")
    assert not loaded_by(importing(*modules)) & ON_DEMAND


@pytest.mark.skipif(not find_spec("driver_vitals_msgs"), reason="the messages are not installed")
def test_no_node_loads_one_by_being_imported():
    names = (f"ros.nodes.{name}" for name in NODES if name not in NEED_SCIPY)
    assert not loaded_by(importing(*names)) & ON_DEMAND


def test_compiling_needs_only_the_libraries_that_the_build_installs():
    listed = re.search(r"^compiling = \[(.*)\]", (ROOT / "pyproject.toml").read_text(), re.M)[1]
    required = re.findall(r"^[\w.-]+", (ROOT / "requirements.txt").read_text(), re.M)
    modules = {"scikit-learn": "sklearn", "pyserial": "serial"}
    others = {
        modules.get(name, name.removeprefix("python-"))
        for name in required
        if f'"{name}"' not in listed
    }
    assert not loaded_by("from driver_vitals.commands.compile import warm_up; warm_up()") & others


def test_there_is_one_yaml_library():
    sources = (ROOT / "src").rglob("*.py")
    uses = [
        path for path in sources if re.search(r"^ *(import|from) yaml\b", path.read_text(), re.M)
    ]
    assert not uses
