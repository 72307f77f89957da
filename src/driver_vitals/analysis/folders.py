"""Gives each input a folder of results that no other input of the batch has."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

BATCH_TABLE, BATCH_EVENTS_PAGE = "summary.csv", "events.html"
_RESULT_STEMS = ("beats", "vitals", "alerts", "trials")


def result_folders(inputs: Sequence[Path], out: Path, also_read: Sequence[Path] = ()) -> list[Path]:
    """`out/<stem>`, or `out/<stem>-2` and so on where an earlier input has that stem."""
    stems = [stem_of(path) for path in inputs]
    taken = {BATCH_TABLE, BATCH_EVENTS_PAGE}
    for path in map(Path.resolve, (*inputs, *also_read)):
        # Results never replace a file that is read.
        if path.parent.parent == out.resolve() and path.stem in _RESULT_STEMS:
            taken.add(_folded(path.parent.name))
    own = set(map(_folded, stems))
    folders = []
    for stem in stems:
        name, number = stem, 1
        while _folded(name) in taken or (number > 1 and _folded(name) in own):
            number += 1
            name = f"{stem}-{number}"
        taken.add(_folded(name))
        folders.append(out / name)
    return folders


def stem_of(path: Path) -> str:
    """A file's name without its suffix, or a bag folder's whole name."""
    path = Path(os.path.abspath(path))
    stem = path.name if path.is_dir() else path.stem
    return stem if stem.strip(".") else "recording"


def _folded(name: str) -> str:
    """Some file systems tell neither case nor the form of an accent apart."""
    return unicodedata.normalize("NFC", name).casefold()
