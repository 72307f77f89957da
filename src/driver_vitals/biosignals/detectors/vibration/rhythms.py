"""Finds the independent rhythms in a stretch of signal, the loudest first."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.detectors.vibration.acquisition import Acquisition, Candidate
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.traits import (
    BandSignals,
    Traits,
    band_signals,
    traits_of,
)
from driver_vitals.biosignals.detectors.vibration.tuning import (
    IN_STEP_SHARE,
    LONGEST_ECHO,
    SAME_PLACE,
)
from driver_vitals.core.signals import Floats


class Rhythm(NamedTuple):
    candidate: Candidate
    traits: Traits


class RhythmSearch:
    def __init__(self, waves: Floats) -> None:
        self._waves = waves
        self.channel = int(np.isnan(waves).any(axis=1).argmin())  # the first that has no gap
        self._acquisition = Acquisition(waves)

    @cached_property
    def signals(self) -> BandSignals:
        return band_signals(self._waves[self.channel])

    def at(self, anchors: Anchors) -> Rhythm | None:
        """The rhythm that has its beats at these samples."""
        candidate = self._acquisition.scored(anchors)
        return candidate and Rhythm(candidate, traits_of(self.signals, candidate.anchors))

    def rhythms(self, least_merit: float, searches: int) -> Iterator[Rhythm]:
        """Each search after the first is blind where the earlier rhythms are loud."""
        masked: list[Anchors] = []
        for _ in range(searches):
            found = (Acquisition(self._waves, masked) if masked else self._acquisition).best()
            if found is None or found.merit < least_merit:
                return
            if not any(is_in_step(found.anchors, anchors) for anchors in masked):
                yield Rhythm(found, traits_of(self.signals, found.anchors))
            masked.append(found.anchors)


def shared_beats(first: Anchors, second: Anchors, tolerance: int = SAME_PLACE) -> float:
    """The share of their beats that two sequences have in common, at the best constant delay."""
    return 2 * _coincidences(first, second, tolerance) / (len(first) + len(second))


def is_in_step(first: Anchors, second: Anchors) -> bool:
    """Whether one sequence is mostly a part of the other, or an echo of it."""
    fewer = min(len(first), len(second))
    return _coincidences(first, second, SAME_PLACE) > max(IN_STEP_SHARE * fewer, 2)


def _coincidences(first: Anchors, second: Anchors, tolerance: int) -> int:
    gaps = np.sort((first[:, None] - second).ravel())
    gaps = gaps[np.abs(gaps) < LONGEST_ECHO]
    counts = gaps.searchsorted(gaps + 2 * tolerance, "right") - np.arange(len(gaps))
    return int(counts.max(initial=0))
