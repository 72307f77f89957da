"""The files of a bag, and the version of our own."""

import re
from pathlib import Path
from typing import Any

from driver_vitals.core.errors import InputError

METADATA_FILE = "metadata.yaml"
METADATA_KEY = "rosbag2_bagfile_information"
# In custom_data. It rises when a field changes its meaning, not when a message gains one.
VERSION_KEY, FORMAT_VERSION = "driver_vitals_format_version", 1
COMPRESSED = ".zstd"
_MAX_METADATA_BYTES = 10_000_000
_PART = re.compile(r"(?P<series>[^.].*?)(_(?P<number>\d+))?\.(mcap|db3)(\.zstd)?", re.IGNORECASE)


def is_bag(path: Path) -> bool:
    """Whether a path is a bag's folder, its metadata or one of its storage files."""
    if path.is_dir():
        return (
            (path / METADATA_FILE).is_file()
            or any(path.glob("*.mcap*"))
            or any(path.glob("*.db3*"))
        )
    return path.name == METADATA_FILE or bool(_PART.fullmatch(path.name)) or is_ros1_bag(path)


def is_ros1_bag(path: Path) -> bool:
    return path.name.lower().endswith((".bag", ".bag.active")) and not path.is_dir()


def storage_files(path: Path) -> tuple[list[Path], list[str]]:
    """The bag's files in order, and notes for the user.

    The folder is believed before its metadata, which a power loss leaves stale or missing.
    """
    if not path.exists():
        raise InputError(f"{path}: no such file")
    if path.is_file() and path.name != METADATA_FILE:
        return [path], []
    folder = path if path.is_dir() else path.parent
    listed = {_plain_name(name) for name in _listed_files(folder / METADATA_FILE)}
    series: dict[str, dict[int, Path]] = {}
    # Backwards, so that a file wins over a compressed copy that may be unfinished.
    for file in sorted(folder.iterdir(), reverse=True):
        if match := _PART.fullmatch(file.name):
            series.setdefault(match["series"], {})[int(match["number"] or -1)] = file
    found = [[parts[number] for number in sorted(parts)] for parts in series.values()]
    found = [files for files in found if listed & {_plain_name(f.name) for f in files}] or found
    if not found:
        raise InputError(f"{folder}: no .mcap or .db3 file in this folder")
    if len(found) > 1:
        raise InputError(f"{folder}: holds several bags ({', '.join(sorted(series))}); name one")
    missing = sorted(listed - {_plain_name(file.name) for file in found[0]})
    return found[0], [f"{name} is listed in {METADATA_FILE} but missing" for name in missing]


def parse_metadata(text: str | bytes, source: Path) -> dict[str, Any]:
    """The bag's description, empty if it is damaged. A newer format of ours is refused."""
    from ruamel.yaml import YAML, YAMLError

    try:
        document = YAML(typ="safe", pure=True).load(text)
        metadata = dict(document.get(METADATA_KEY, document))
        version = str(dict(metadata.get("custom_data") or {}).get(VERSION_KEY, FORMAT_VERSION))
    except (YAMLError, AttributeError, TypeError, ValueError, RecursionError):
        return {}
    if version not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{source}: bag format version {version}; this release reads 1 to {FORMAT_VERSION}"
        )
    return metadata


def _listed_files(path: Path) -> list[str]:
    if not path.is_file() or path.stat().st_size > _MAX_METADATA_BYTES:
        return []
    names = parse_metadata(path.read_bytes(), path).get("relative_file_paths")
    return [str(name) for name in names] if isinstance(names, list) else []


def _plain_name(name: str) -> str:
    return Path(name).name.removesuffix(COMPRESSED)
