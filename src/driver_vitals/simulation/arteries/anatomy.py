"""The arteries' sizes and branching, read from a data file."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.documents import Section, read_document, suggestion

MIDDLE, FAR_END = 0.5, 1.0


@dataclass(frozen=True)
class Artery(Settings):
    number: int = setting(1, "how other arteries refer to it", 1, 9999)
    name: str = setting("artery", "how users refer to it")
    length_cm: float = setting(1.0, "length", 0.2, 1000)
    inlet_radius_cm: float = setting(1.0, "radius at the near end, unstretched", 0.03, 3)
    outlet_radius_cm: float = setting(1.0, "radius at the far end, unstretched", 0.03, 3)
    parent: int = setting(0, "the artery that feeds it; 0 for the heart", 0, 9999)
    angle_deg: float = setting(0.0, "by which it turns away from its parent", 0, 180)

    def radius_cm(self, position: Floats) -> Floats:
        """Equation 2.11. Positions run from 0 at the near end to 1 at the far end."""
        return self.inlet_radius_cm * (self.outlet_radius_cm / self.inlet_radius_cm) ** position


class Probe(NamedTuple):
    artery: int  # index into Anatomy.arteries
    position: float = MIDDLE


ROOT = Probe(0, 0.0)


@dataclass(frozen=True)
class Anatomy:
    """The first artery leaves the heart."""

    arteries: tuple[Artery, ...]
    baroreceptors: tuple[Probe, ...] = (ROOT,)
    abdomen: Probe = ROOT
    wrist: Probe = ROOT

    def daughters(self, artery: Artery) -> list[int]:
        return [i for i, other in enumerate(self.arteries) if other.parent == artery.number]

    def find(self, name_or_number: Any) -> int:
        for index, artery in enumerate(self.arteries):
            if str(name_or_number) in (artery.name, str(artery.number)):
                return index
        names = [artery.name for artery in self.arteries]
        raise InputError(f"no artery {name_or_number!r}; {suggestion(name_or_number, names)}")

    def probe(self, text: str) -> tuple[str, Probe]:
        """The label and place of `ARTERY` or `ARTERY:POSITION`."""
        name, colon, place = text.partition(":")
        index = self.find(name)
        try:
            position = float(place) if colon else MIDDLE
        except ValueError:
            position = np.nan
        if not 0 <= position <= FAR_END:
            raise InputError(f"{text}: the position must be 0 (near end) to 1 (far end)")
        label = self.arteries[index].name + (f"_at_{position:g}" if colon else "")
        return label, Probe(index, position)


@lru_cache(maxsize=1)
def _read_anatomy(path: Path, _modified_ns: int) -> Anatomy:
    document = read_document(path)
    document.allow(("description", "baroreceptors", "abdomen", "wrist", "arteries"))
    tree = _read_tree(document)

    def place(key: str, name: Any, position: float = MIDDLE) -> Probe:
        if name is None:
            raise document.error(f"{key} must name an artery", key)
        with document.blaming(key):
            return Probe(tree.find(name), position)

    sensing = document.values.get("baroreceptors")
    sensing = sensing if isinstance(sensing, list) else [sensing]
    return Anatomy(
        tree.arteries,
        tuple(place("baroreceptors", name) for name in sensing or [None]),
        place("abdomen", document.values.get("abdomen")),
        place("wrist", document.values.get("wrist"), FAR_END),
    )


def load_anatomy(path: Path) -> Anatomy:
    """Parsed once for each version of the file, since a study makes many drivers."""
    return _read_anatomy(path, path.stat().st_mtime_ns if path.exists() else 0)


def _read_tree(document: Section) -> Anatomy:
    entries = document.sections("arteries")
    if not entries:
        raise document.error("arteries must list at least one artery", "arteries")
    arteries: list[Artery] = []
    for entry in entries:
        arteries.append(_read_artery(entry, arteries))
    counts = Counter(artery.parent for artery in arteries)
    for entry, artery in zip(entries, arteries, strict=True):
        if (count := counts[artery.number]) not in (0, 2):
            raise entry.error(f"{artery.name} needs two daughters or none, but has {count}")
    return Anatomy(tuple(arteries))


def _read_artery(entry: Section, earlier: list[Artery]) -> Artery:
    artery = entry.build(Artery)
    for key in ("number", "name", "length_cm", "inlet_radius_cm", "outlet_radius_cm"):
        if key not in entry.values:
            raise entry.error(f"an artery needs {key}")
    if any(artery.number == other.number or artery.name == other.name for other in earlier):
        raise entry.error(f"the number {artery.number} or the name {artery.name} is used twice")
    if artery.parent not in ([other.number for other in earlier] or [0]):
        raise entry.error(
            f"the parent of {artery.name} must stand above it; only the first has none"
        )
    return artery
