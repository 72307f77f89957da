"""Compiled kernels as files. A file that is missing, cut short or garbled is simply not there."""

import contextlib
import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path

MAGIC = b"driver_vitals kernel 1\n"
# Updates leave old versions behind. One kernel is compiled for ten kinds of arguments at most.
VERSIONS_KEPT = 64
FOLDER_VARIABLE = "DRIVER_VITALS_KERNELS"

_PACKAGE = Path(__file__).resolve().parents[2]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def writable_folders() -> list[Path]:
    """Where newly compiled kernels go: to the first of these that takes them."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return [Path(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [root for root in (os.environ.get("NUMBA_CACHE_DIR"), home) if root]
    return [Path(root, "driver_vitals", "kernels") for root in roots] + [
        _PACKAGE / "__pycache__" / "kernels"
    ]


def folders() -> list[Path]:
    """Where kernels are looked for. Those that the installation brought come last."""
    if os.environ.get(FOLDER_VARIABLE):
        return writable_folders()
    # An editable or symlinked install leaves the package outside its prefix.
    sourced = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    prefixes = [*_PACKAGE.parents[:5], Path(sys.prefix), *map(Path, sourced)]
    installed = (prefix / "lib/driver_vitals/kernels" for prefix in dict.fromkeys(prefixes))
    return writable_folders() + [folder for folder in installed if os.path.isdir(folder)]


def read(kernel: str, pattern: str) -> Iterator[bytes]:
    """The contents of each whole file of `kernel` whose name matches."""
    for folder in folders():
        with contextlib.suppress(OSError):
            for path in sorted((folder / kernel).glob(pattern)):
                content = path.read_bytes()
                body = content[len(MAGIC) + _CHECKSUM_BYTES :]
                if content == _sealed(body):
                    yield body


def write(kernel: str, name: str, body: bytes) -> bool:
    """False means that no folder could be written."""
    for folder in writable_folders():
        partial = folder / kernel / f".{uuid.uuid4().hex}.partial"
        try:
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_sealed(body))
            partial.replace(partial.with_name(name))
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()
            continue
        _drop_oldest(partial.with_name(name))
        return True
    return False


def _sealed(body: bytes) -> bytes:
    return MAGIC + hashlib.sha256(body).digest() + body


def _drop_oldest(newest: Path) -> None:
    with contextlib.suppress(OSError):
        # Never by its date: a vehicle's clock can start in 1970.
        others = [path for path in newest.parent.iterdir() if path != newest]
        for path in sorted(others, key=os.path.getmtime, reverse=True)[VERSIONS_KEPT - 1 :]:
            path.unlink()
