"""Finds `config/`, `models/` and `launch/` in a checkout, a wheel or a colcon install."""

import sys
from pathlib import Path


def resource_path(*parts: str) -> Path:
    """The path of a shipped file, such as `resource_path("models", "name.onnx")`."""
    package = Path(__file__).resolve().parents[1]
    if (package.parent / "package.xml").is_file():
        return package.parents[1].joinpath(*parts)
    for prefix in package.parents:
        if (share := prefix / "share" / "driver_vitals").is_dir():
            return share.joinpath(*parts)
    return Path(sys.prefix, "share", "driver_vitals", *parts)
