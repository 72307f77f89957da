"""Atomic files and versioned documents."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from driver_vitals.core.errors import InputError


def state_directory() -> Path:
    """Where profiles and the responder's records live unless a setting says otherwise."""
    base = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return Path(base) / "driver_vitals"


@contextmanager
def atomic_write(path: Path, mode: str = "w") -> Iterator[IO[Any]]:
    """Open a file that replaces `path` only once it is whole and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    encoding, newline = (None, None) if "b" in mode else ("utf-8", "")
    try:
        with partial.open(mode, encoding=encoding, newline=newline) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def save_document(path: Path, kind: str, version: int, body: dict[str, Any]) -> None:
    """Write `body` as JSON, marked with its kind and format version."""
    with atomic_write(path) as file:
        json.dump({"format": kind, "format_version": version, **body}, file, allow_nan=False)


def load_document(path: Path, kind: str, version: int) -> dict[str, Any] | None:
    """Read a document of at most `version`. None means that there is no such file."""
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a readable {kind} file: {error}") from error
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError(f"{path}: not a {kind} file")
    found = document.get("format_version")
    if not isinstance(found, int) or not 1 <= found <= version:
        raise InputError(f"{path}: format version {found!r}; this release reads 1 to {version}")
    return document
