"""Reads the YAML files of scenarios, drivers and anatomy, and says where they are wrong."""

import difflib
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ruamel.yaml import YAML

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.core.settings import Rule, Settings
from driver_vitals.recordings.text.decoding import find_encoding

FORMAT_VERSION = 1
LARGEST_FILE_BYTES = 256 * 1024
# Tabs, and the spaces of web pages and Japanese keyboards, where YAML wants plain spaces.
_ODD_SPACES = re.compile(r"^[ \t\u00a0\u3000]+|(?<=[-:,])[\t\u00a0\u3000]+", re.MULTILINE)
_PLAIN_SPACES = str.maketrans({"\t": "  ", "\u00a0": " ", "\u3000": "  "})

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Section:
    """One mapping of a file."""

    path: Path
    values: Any

    def error(self, cause: str, key: Any = None) -> InputError:
        position = getattr(self.values, "lc", None)
        if position is None or position.line is None:
            return InputError(f"{self.path}: {cause}")
        line = (position.data or {}).get(key, [position.line])[0]
        return InputError(f"{self.path}: line {line + 1}: {cause}")

    @contextmanager
    def blaming(self, key: str | None = None) -> Iterator[None]:
        """Give the file and line to an InputError raised inside."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), key or str(error).split()[0]) from error

    def beside(self, name: str) -> Path:
        """Another file that this one names."""
        path = self.path.parent / os.path.expanduser(name)
        if not path.exists():
            raise InputError(f"{self.path}: names {path}, which does not exist")
        return path

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                raise self.error(f"unknown key {key!r}; {suggestion(key, keys)}", key)

    def section(self, key: str) -> "Section":
        values = self.values.get(key)
        if not isinstance(values, dict | None):
            raise self.error(f"{key} must hold lines of the form 'key: value'", key)
        return Section(self.path, values or {})

    def sections(self, key: str) -> list["Section"]:
        items = self.values.get(key)
        items = [] if items is None else items
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise self.error(f"{key} must be a list of entries such as '- key: value'", key)
        return [Section(self.path, item) for item in items]

    def build(self, kind: type[S], besides: Collection[str] = (), **replaced: Any) -> S:
        """The settings that the section holds. The keys `besides` are the caller's to read."""
        self.allow([*kind.rules(), *besides])
        values = {key: value for key, value in self.values.items() if key not in besides}
        with self.blaming():
            return typed(kind, **{**values, **replaced})


def typed(kind: type[S], **values: Any) -> S:
    """Settings from values as people type them: numbers in quotes, choices in capitals."""
    rules = kind.rules()
    return kind(**{key: _meant(key, value, *rules[key]) for key, value in values.items()})


def plain_word(value: Any) -> str:
    return unicodedata.normalize("NFKC", str(value)).strip().lower()


def _meant(key: str, value: Any, default: Any, rule: Rule) -> Any:
    if isinstance(value, list | dict):
        raise InputError(f"{key} must be one value, not a list or a mapping")
    if value is None and default != "":
        raise InputError(f"{key} has no value")
    if isinstance(default, str):
        return plain_word(value) if rule.choices else str("" if value is None else value)
    with suppress(ValueError):
        return float(plain_word(value))
    return value


def suggestion(word: Any, known: Collection[str]) -> str:
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"known are {', '.join(known)}"


def shipped_names(folder: str) -> list[str]:
    return sorted(path.stem for path in resource_path("config", folder).glob("*.yaml"))


def find_document(name_or_path: str, folder: str) -> Path:
    """A shipped file by its name, or else the user's by its path."""
    names = shipped_names(folder)
    if name_or_path in names:
        return resource_path("config", folder, f"{name_or_path}.yaml")
    path = Path(os.path.expanduser(name_or_path))
    if not name_or_path or not path.exists():
        raise InputError(
            f"{name_or_path!r} is neither a file nor one of the shipped {folder}: "
            + ", ".join(names)
        )
    return path


def read_document(path: Path) -> Section:
    """The file's top mapping, without its `format_version`."""
    document = Section(path, _parse(path))
    if not isinstance(document.values, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    version = document.values.get("format_version", FORMAT_VERSION)
    if version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        cause = f"format version {version!r}; this release reads {FORMAT_VERSION}"
        raise document.error(cause, "format_version")
    document.values.pop("format_version", None)
    return document


def _parse(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
        # A pipe can be read only once.
        encoding = find_encoding(path, "") if path.is_file() else "utf-8-sig"
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {LARGEST_FILE_BYTES // 1024} kB")
    # An unknown code page can spoil only a remark, or a name that is then not found.
    text = content.decode(encoding, errors="replace")
    try:
        return YAML().load(_ODD_SPACES.sub(lambda run: run[0].translate(_PLAIN_SPACES), text))
    except Exception as error:  # odd tags and dates escape the parser as errors of any kind
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}: " if mark else ""
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(f"{path}: {place}not valid YAML: {cause}") from error
