"""Prints the public names of the `driver_vitals` on the path, for `release_*/names.txt`.

A module stands at the margin, its names are indented, and a class's members twice. A signature
keeps the arguments' names, order and kind; `=` marks one with a default.
"""

import ast
import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Protocol

import driver_vitals


def defined(body):
    """The public names that these statements define."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names = [node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = getattr(node, "targets", None) or [node.target]
            names = [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
        else:
            continue
        yield from ((name, node) for name in names if not name.startswith("_"))


def arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a subclass of a built-in type
        return ""
    words = []
    for p in parameters:
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + ("" if p.default is p.empty else "="))
    return f"({','.join(words)})"


def lines(owner, body, indent):
    constants = []
    for name, node in dict(defined(body)).items():
        if not hasattr(owner, name):
            continue  # a dataclass's field, which the constructor shows
        value = getattr(owner, name)
        if isinstance(node, ast.ClassDef):
            is_never_made = issubclass(value, Enum) or Protocol in value.__bases__
            yield indent + name + ("" if is_never_made else arguments(value))
            yield from lines(value, node.body, indent + " ")
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and callable(value):
            yield indent + name + arguments(value)
        elif isinstance(value, Enum) and type(value) is owner and isinstance(value, int):
            constants.append(f"{name}={value.value}")
        elif not inspect.isclass(owner) or name not in re.findall(r"\w+", arguments(owner)):
            constants.append(name)
    constants += [name for name in getattr(owner, "__all__", ()) if name not in dict(defined(body))]
    if constants:
        yield indent + " ".join(constants)


if __name__ == "__main__":
    root = Path(driver_vitals.__file__).parent
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        name = ".".join(part for part in parts if part != "__init__")
        if name and parts[-1] != "__main__":
            module = import_module(f"driver_vitals.{name}")
            print(name, *lines(module, ast.parse(path.read_text()).body, " "), sep="\n")
