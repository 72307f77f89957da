"""Message definitions: the installed ones for writing, a bag's own for reading.

A bag is decoded by the definitions inside it, so it still opens once messages have gained fields.
"""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

_SEPARATOR = "=" * 80 + "\n"
_FIELD_TYPE = re.compile(r"^\s*(?:(\w+)/)?([A-Z]\w*)\S*\s+\w", re.MULTILINE)


@dataclass(frozen=True)
class Definition:
    type_name: str  # such as std_msgs/msg/Bool
    text: str  # with those of the nested types; empty in SQLite bags before Iron

    def type_hash(self) -> str:
        """The RIHS01 hash, by which ROS tells versions of a type apart."""
        return _store(self).hash_rihs01(self.type_name)


def decoder(definition: Definition) -> Callable[[bytes], Any]:
    return partial(_store(definition).deserialize_cdr, typename=definition.type_name)


@cache
def installed_definition(type_name: str) -> Definition | None:
    """The type as rosbag2 embeds it, comments included, if its package is installed."""
    names = [type_name]
    texts: list[str] = []
    for name in names:  # grows as nested types are met
        if (text := _installed_text(name)) is None:
            return None
        texts.append(f"{_SEPARATOR}MSG: {name.replace('/msg/', '/')}\n{text}" if texts else text)
        for package, nested in _FIELD_TYPE.findall(text):
            if (full := f"{package or name.partition('/')[0]}/msg/{nested}") not in names:
                names.append(full)
    return Definition(type_name, "\n".join(texts))


def _installed_text(type_name: str) -> str | None:
    prefixes = [
        *filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)),
        sys.prefix,
    ]
    paths = (Path(prefix, "share", f"{type_name}.msg") for prefix in prefixes)
    return next((path.read_text(encoding="utf-8") for path in paths if path.is_file()), None)


@cache
def _store(definition: Definition) -> Typestore:
    text = definition.text
    if not text:
        installed = installed_definition(definition.type_name)
        return _store(installed) if installed else get_typestore(Stores.ROS2_HUMBLE)
    store = get_typestore(Stores.EMPTY)
    if text.startswith(f"{_SEPARATOR}IDL: "):
        types = {}
        for part in text.split(_SEPARATOR)[1:]:
            types.update(get_types_from_idl(part.partition("\n")[2]))
        store.register(types)
    else:
        store.register(get_types_from_msg(text, definition.type_name))
    return store
