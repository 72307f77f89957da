"""Examples for the network that tells a pulse that has ended from one that is hidden."""

from collections.abc import Iterator
from pathlib import Path

from driver_vitals.biosignals.detectors.interface import View
from driver_vitals.biosignals.detectors.vibration.detector import AdaptiveDetector
from driver_vitals.biosignals.events import TICK_S
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.signals import Floats
from driver_vitals.evaluation.cabin.training.drives import random_drive
from driver_vitals.evaluation.cabin.training.fit import Example

DRIVES = 4000
_FOLLOWED_TO_S, _GONE_FOR_S = 2.5, 2.0  # a silence that began sooner, or is fresher, has no label

_ticks: list[tuple[float, dict[str, float]]] = []  # when its silence began, and that one's traits


class WatchedDetector(AdaptiveDetector):
    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        closed = super().close_tick(disturbed)
        _ticks.append((self.silence.last / RATE_HZ, self.silence.traits))
        self.silence.traits = {}
        return closed


def examples(data: Path, seed: int) -> Iterator[Example]:
    """Each weighing of a silence in one random drive, and whether the pulse had ended."""
    block, end_s = random_drive(data, seed)
    _ticks.clear()
    Extractor(ExtractorSettings(method=f"{__name__}:WatchedDetector")).process(block)
    for tick, (began_s, traits) in enumerate(_ticks, 1):
        has_ended = began_s > end_s - _FOLLOWED_TO_S and tick * TICK_S > end_s + _GONE_FOR_S
        if traits and (has_ended or tick * TICK_S < end_s):
            yield traits, has_ended
