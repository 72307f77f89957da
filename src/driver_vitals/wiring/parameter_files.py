"""ROS parameter files, read before any node starts so that mistakes are named once."""

import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.reader import ReaderError

from driver_vitals.core.errors import InputError

MAX_BYTES = 1_000_000


def read_parameter_file(path: Path) -> dict[str, dict[str, Any]]:
    """The parameters under each node pattern, in the file's order."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: a parameter file may hold {MAX_BYTES} bytes at most")
        # Unlike PyYAML it refuses a repeated key, which would drop a section in silence.
        parser = YAML(typ="safe", pure=True)
        parser.version = (1, 1)  # ROS reads yes and no as flags
        document = parser.load(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except ReaderError as error:
        raise InputError(f"{path}: byte {error.position} is not UTF-8 text; save it so") from error
    except YAMLError as error:
        cause = " ".join(str(error).partition("To suppress")[0].split())
        raise InputError(f"{path}: not valid YAML: {cause}") from error
    return _sections(document or {}, "", path)


def parameters_of(sections: dict[str, dict[str, Any]], full_name: str) -> dict[str, Any]:
    """What the sections give the node `/namespace/name`. Later sections win."""
    parameters: dict[str, Any] = {}
    for pattern, values in sections.items():
        wildcards = re.escape(pattern).replace(r"/\*\*", r"(/\w+)*").replace(r"/\*", r"/\w+")
        # A bare node name is a common slip for /**/name, and can mean nothing else here.
        if re.fullmatch(wildcards, full_name) or pattern == "/" + full_name.rpartition("/")[2]:
            parameters.update(values)
    return parameters


def _sections(tree: Any, pattern: str, path: Path) -> dict[str, dict[str, Any]]:
    if not isinstance(tree, dict):
        raise InputError(f"{path}: {pattern or 'the file'} needs a node name, then ros__parameters")
    sections: dict[str, dict[str, Any]] = {}
    for key, value in tree.items():
        if key != "ros__parameters":
            sections |= _sections(value, f"{pattern}/{str(key).strip('/')}", path)
            continue
        if not pattern or not isinstance(value, dict | None):
            raise InputError(f"{path}: ros__parameters needs a node above it and names below it")
        for name, item in (value or {}).items():
            if not isinstance(item, bool | int | float | str):
                raise InputError(f"{path}: {name} of {pattern} must be one number, text or flag")
        sections[pattern] = value or {}
    return sections
