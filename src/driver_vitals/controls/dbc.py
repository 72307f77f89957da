"""Reads a DBC file."""

from pathlib import Path
from typing import Any

import cantools

from driver_vitals.core.errors import InputError

LARGEST_DBC_BYTES = 5_000_000


def load_dbc(path: Path, *, strict: bool = True) -> Any:
    """The cantools database. `strict` refuses signals that overlap, as many vehicles' do."""
    try:
        if not path.is_file() or path.stat().st_size > LARGEST_DBC_BYTES:
            raise InputError(f"{path}: not a file of at most {LARGEST_DBC_BYTES} bytes")
        raw = path.read_bytes()
        encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        # Only comments and units can hold other characters than ASCII.
        text = "\n".join(raw.decode(encoding, "replace").splitlines())
        return cantools.database.load_string(text, "dbc", strict=strict)
    except (OSError, cantools.Error) as error:
        raise InputError(f"{path}: not a readable DBC: {error}") from error
