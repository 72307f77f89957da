"""Folders of results. Only our own files are replaced, and only once all the new ones are whole.

A hidden list in each folder holds the checksum of every file that we put there. A file that is not
on it, or was changed since, is the user's.
"""

import hashlib
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document, save_document

LIST_FILE = ".driver_vitals_results.json"
_LIST_FORMAT, _LIST_VERSION = "list of results", 1
_CHUNK_BYTES = 1 << 20

Recogniser = Callable[[Path], bool]  # whether a file that is on no list is a result of ours


def users_files(
    folder: Path, names: Iterable[str], recognise: Recogniser | None = None
) -> list[Path]:
    """Those of `names` that exist in `folder` and are not ours to replace."""
    present = (name for name in names if os.path.lexists(folder / name))
    return [folder / name for name in present if not _is_ours(folder, name, recognise)]


def require_room(folder: Path, names: Iterable[str], recognise: Recogniser | None = None) -> None:
    """Refuse a folder in which results of these names would replace a user's file."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: a file, not a folder; choose another --out")
    for path in users_files(folder, names, recognise)[:1]:
        raise InputError(
            f"{path}: driver-vitals did not write this file, or it was changed since, so it is "
            "not replaced; move it, or choose another --out"
        )


def free_name(folder: Path, name: str, recognise: Recogniser | None = None) -> str:
    """`name`, or `stem-2.suffix` and so on where the user has a file of that name."""
    wanted, number = Path(name), 1
    while users_files(folder, [name], recognise):
        number += 1
        name = wanted.with_stem(f"{wanted.stem}-{number}").as_posix()
    return name


@contextmanager
def staged_results(
    folder: Path,
    names: Collection[str] = (),
    recognise: Recogniser | None = None,
    stale: Collection[str] = (),
) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` when the block ends without an error.

    If one of `names` is a user's file, the folder is refused before the block runs. Any other
    result that meets a user's file gets a `free_name`. Our earlier files among `stale` are removed
    unless they are written again. `recognise` tells results from before there were lists.
    """
    require_room(folder, names, recognise)
    is_new = not folder.exists()
    stage = folder / f".{uuid.uuid4().hex}.partial"
    stage.mkdir(parents=True)
    try:
        yield stage
        _commit(stage, folder, stale, recognise)
    except OSError as error:
        place = str(error.filename or stage)
        if not place.startswith(str(stage)) or not error.strerror:
            raise
        cause = f"cannot write the results: {error.strerror}; earlier ones are kept"
        raise InputError(f"{folder}: {cause}") from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # only if nothing was written


def starts_with(path: Path, text: str) -> bool:
    """Whether a file begins with `text`: the usual test of a `Recogniser`."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(text.encode())) == text.encode()
    return False


def _commit(
    stage: Path, folder: Path, stale: Collection[str], recognise: Recogniser | None
) -> None:
    made = sorted(path for path in stage.rglob("*") if path.is_file() and path.name != LIST_FILE)
    moves = {}
    for path in made:
        name = path.relative_to(stage).as_posix()
        moves[free := free_name(folder, name, recognise)] = path
        if free != name:
            print(f"note: {folder / name} is yours; the result is {free}", file=sys.stderr)
    known = _checksums(folder)
    outdated = [n for n in stale if n not in moves and _is_ours(folder, n, recognise)]
    new = {name: [_checksum(path)] for name, path in moves.items()}
    # Until every file has moved, a crash may leave either version of each.
    present = (name for name in (*moves, *outdated) if (folder / name).exists())
    either = {name: [_checksum(folder / name), *new.get(name, [])] for name in present}
    _save(folder, known | new | either)
    for name, path in moves.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        path.replace(folder / name)
    for name in outdated:
        (folder / name).unlink()
    with suppress(OSError):  # the longer list is right too
        _save(folder, {name: sums for name, sums in known.items() if name not in outdated} | new)


def _is_ours(folder: Path, name: str, recognise: Recogniser | None) -> bool:
    path, known = folder / name, _checksums(folder)
    if path.is_symlink() or not path.is_file():
        return False
    try:
        return (
            _checksum(path) in known[name] if name in known else bool(recognise and recognise(path))
        )
    except OSError:
        return False


def _checksums(folder: Path) -> dict[str, list[str]]:
    """By each file's name in the folder. A list that is damaged vouches for nothing."""
    try:
        document = load_document(folder / LIST_FILE, _LIST_FORMAT, _LIST_VERSION) or {}
        return {str(name): list(sums) for name, sums in document.get("sha256", {}).items()}
    except (InputError, AttributeError, TypeError):
        return {}


def _save(folder: Path, checksums: dict[str, list[str]]) -> None:
    body = {"sha256": dict(sorted(checksums.items()))}
    save_document(folder / LIST_FILE, _LIST_FORMAT, _LIST_VERSION, body)


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            digest.update(chunk)
    return digest.hexdigest()
