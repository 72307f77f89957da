"""Gives each input a folder for its results, clear of other inputs and of users' files."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from driver_vitals.core.results import LIST_FILE, starts_with, users_files

BATCH_TABLE, BATCH_EVENTS_PAGE = "summary.csv", "events.html"
RESULT_FILES = (
    *("beats.csv", "vitals.csv", "alerts.csv", "response.csv", "trials.csv"),
    *("sources.csv", "summary.json", "report.html"),
)
# How each result of version 0.1.0 begins, which kept no list of what it wrote.
_UNLISTED_STARTS = {
    "beats.csv": (
        "time_s,interval_s,quality,strength,amplitude,sbp_mmhg,dbp_mmhg,map_mmhg,pressure_status",
        "time_s,stiffness,viscosity,inertia,r2,tau_s,",
    ),
    "vitals.csv": ("time_s,hr_bpm,breaths_per_min,quality,noise_level,pulse_level,",),
    "alerts.csv": ("time_s,level,cause,condition,evidence",),
    "sources.csv": ("time_s,source,state",),
    "response.csv": ("time_s,state,cause",),
    "trials.csv": ("time_s,kind,heart_rate_mean_before,",),
    "summary.json": ('{"format": "drive summary"',),
    BATCH_TABLE: ("folder,status,input,",),
    "comparison.csv": ("first_name,first_beats,",),
    "paired_test.csv": ("pairs,first_tau_s,second_tau_s,t,p",),
}
_PAGE_MARK, _PAGE_HEAD_BYTES = b"<footer>Made by driver_vitals,", 1 << 20
_COPYING_S = 2.0  # by which a table may be younger than the summary that was written after it


def result_folders(inputs: Sequence[Path], out: Path, also_read: Sequence[Path] = ()) -> list[Path]:
    """`out/<stem>`, or `out/<stem>-2` and so on where an earlier input or a user's file has it."""
    stems = [stem_of(path) for path in inputs]
    taken = {BATCH_TABLE, BATCH_EVENTS_PAGE}
    for path in map(Path.resolve, (*inputs, *also_read)):
        # Results never replace a file that is read.
        if path.parent.parent == out.resolve() and path.name in RESULT_FILES:
            taken.add(_folded(path.parent.name))
    own = set(map(_folded, stems))
    folders = []
    for stem in stems:
        name, number = stem, 1
        while (
            _folded(name) in taken
            or (number > 1 and _folded(name) in own)
            or in_the_way(out / name)
        ):
            number += 1
            name = f"{stem}-{number}"
        taken.add(_folded(name))
        folders.append(out / name)
    return folders


def in_the_way(folder: Path) -> list[Path]:
    """The user's files that results in `folder` would replace."""
    if os.path.lexists(folder) and not folder.is_dir():
        return [folder]
    return users_files(folder, RESULT_FILES, is_unlisted_result)


def is_unlisted_result(path: Path) -> bool:
    """Whether a file is an unchanged result in a folder that has no list of them."""
    if path.with_name(LIST_FILE).exists() and path.name in RESULT_FILES:
        return False
    if path.suffix == ".html":
        with path.open("rb") as file:
            return _PAGE_MARK in file.read(_PAGE_HEAD_BYTES)
    if not any(starts_with(path, start) for start in _UNLISTED_STARTS.get(path.name, ())):
        return False
    if path.name not in RESULT_FILES or starts_with(path, _UNLISTED_STARTS["beats.csv"][1]):
        return True
    # Our columns alone prove nothing: the user may have copied or corrected the table.
    summary = path.with_name("summary.json")
    return summary.is_file() and path.stat().st_mtime <= summary.stat().st_mtime + _COPYING_S


def stem_of(path: Path) -> str:
    """A file's name without its suffix, or a bag folder's whole name."""
    path = Path(os.path.abspath(path))
    stem = path.name if path.is_dir() else path.stem
    return stem if stem.strip(".") else "recording"


def _folded(name: str) -> str:
    """Some file systems tell neither case nor the form of an accent apart."""
    return unicodedata.normalize("NFC", name).casefold()
