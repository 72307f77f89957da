"""`driver-vitals compile`: compile the kernels now, so that no start waits for them."""

import argparse
import os
import sys
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.kernels import store

# What x86-64 processors have had since 2013, and all that the kernels gain from.
COMMON_FEATURES = (
    *("64bit", "cmov", "cx8", "cx16", "fxsr", "mmx", "popcnt", "sahf", "xsave", "crc32"),
    *("sse", "sse2", "sse3", "ssse3", "sse4.1", "sse4.2"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="in place of the user's cache")
    parser.add_argument(
        "--portable", action="store_true", help="for other computers too, not this processor alone"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.out:
        os.environ[store.FOLDER_VARIABLE] = str(arguments.out)
    if arguments.portable:
        _aim_at_common_processors()
    from driver_vitals.core.kernels.cache import TALLY

    warm_up()
    if TALLY["unsaved"]:
        folders = ", ".join(map(str, store.writable_folders()))
        raise InputError(f"cannot keep the compiled kernels in {folders}")
    print(f"{TALLY['compiled']} kernels compiled, {TALLY['loaded']} were ready")
    return 0


def warm_up() -> None:
    """Call each kernel that a vehicle's nodes or the demo's call."""
    from driver_vitals.biosignals.detectors.interface import SensorKind
    from driver_vitals.biosignals.detectors.registry import BUILT_IN
    from driver_vitals.biosignals.extractor import ExtractorSettings
    from driver_vitals.biosignals.sources.fusion import Fusion
    from driver_vitals.pressure.estimator import PressureEstimator
    from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
    from driver_vitals.vascular.monitor import VascularMonitor

    for method in BUILT_IN[SensorKind.VIBRATION]:
        Fusion(ExtractorSettings(method=method)).warm_up()
    PressureEstimator().warm_up()
    VascularMonitor().warm_up()
    VirtualDriver(DriverSettings(model="heart")).warm_up()


def _aim_at_common_processors() -> None:
    if "numba" in sys.modules:
        raise InputError("--portable needs a process that has not loaded numba")
    import llvmlite.binding as llvm

    here = llvm.get_host_cpu_features()
    is_common = all(here.get(name) for name in COMMON_FEATURES)
    os.environ["NUMBA_CPU_NAME"] = "x86-64-v3" if is_common else "generic"
    os.environ["NUMBA_CPU_FEATURES"] = ",".join(f"+{n}" for n in COMMON_FEATURES if is_common)
