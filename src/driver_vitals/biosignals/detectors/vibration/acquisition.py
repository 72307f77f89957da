"""Finds a pulse of unknown shape and rate in a stretch of signal.

From several first guesses, it alternates between averaging the beats into a template and finding
the likeliest sequence of beats for that template.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.detectors.interface import SHORTEST
from driver_vitals.biosignals.detectors.vibration.acquisition_window import AcquisitionWindow
from driver_vitals.biosignals.detectors.vibration.beat_sequence import (
    SYSTOLE,
    Anchors,
    best_sequence,
    irregularity,
    median_interval,
)
from driver_vitals.biosignals.detectors.vibration.filter_bank import Singles
from driver_vitals.biosignals.detectors.vibration.likelihood import (
    alternation,
    likelihood_ratio,
    scan,
)
from driver_vitals.biosignals.detectors.vibration.tuning import (
    ALTERNATION_DOUBT,
    BEAT_COST,
    CHANGE_DOUBT,
    GUESS_COST,
    HOPELESS_BY_ROUND,
    KEPT_BY_ROUND,
    KEPT_GUESSES,
    LIMP_DOUBT,
    PERIODS_S,
    SAME_PLACE,
    SCAN_BONUS,
    SCATTER_DOUBT,
)
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.signals import Floats

_PERIODS = tuple(period_s * RATE_HZ for period_s in PERIODS_S)
_LONGEST_HALF = 0.75 * RATE_HZ  # a longer period is not half of the true one
_FEWEST_BEATS = 3
_ROOM = 0.85  # of the period: the intervals for which a scan allows


class Candidate(NamedTuple):
    anchors: Anchors
    period: float  # samples
    evidence: float  # log-likelihood ratio against steady noise
    merit: float  # the same, less where the beats limp or differ in size
    weights: Singles
    offsets: Floats


class Acquisition:
    def __init__(self, waves: Floats, masked: Sequence[Anchors] = ()) -> None:
        self._window = AcquisitionWindow(waves, masked)
        self._scored: dict[bytes, Candidate] = {}
        self._improved: dict[bytes, Candidate | None] = {}

    def best(self) -> Candidate | None:
        """The likeliest pulse, however unlikely."""
        scores = [score - GUESS_COST for score in self._window.first_scores()]
        pulses = []
        for period in _PERIODS:
            pulses += _best((self._through(score, period) for score in scores), KEPT_GUESSES)
        for kept, hopeless in zip(KEPT_BY_ROUND, HOPELESS_BY_ROUND, strict=True):
            pulses = _best(map(self._improve, _best(pulses, kept)), kept)
            if not pulses or pulses[0].merit < hopeless:
                return pulses[0] if pulses else None
        rivals = map(self._improve, _best(self._rivals(pulses[0]), 2))
        return _best([pulses[0], self._improve(pulses[0]), *rivals], 1)[0]

    def scored(self, anchors: Anchors) -> Candidate | None:
        """The case for beats at these samples."""
        window = self._window
        anchors = anchors[(anchors >= window.start) & (anchors < window.stop)]
        if len(anchors) < _FEWEST_BEATS:
            return None
        if (key := anchors.tobytes()) not in self._scored:
            evidence, weights, offsets = likelihood_ratio(
                window.white, window.share, window.steady, anchors, window.end
            )
            cost, change, limp = irregularity(anchors)
            evidence += window.pause_evidence(anchors) - cost - BEAT_COST * len(anchors)
            trust = 1 - CHANGE_DOUBT * change - LIMP_DOUBT * limp
            trust *= 1 - SCATTER_DOUBT * window.scatter(anchors)
            if (period := median_interval(anchors)) < _LONGEST_HALF:
                trust *= 1 - ALTERNATION_DOUBT * alternation(
                    window.white, window.share, anchors, window.end
                )
            merit = min(evidence, trust * evidence)
            self._scored[key] = Candidate(anchors, period, evidence, merit, weights, offsets)
        return self._scored[key]

    def _through(self, scores: Floats, period: float) -> Candidate | None:
        window = self._window
        anchors = best_sequence(scores, period, window.start, window.stop)
        if len(anchors) < _FEWEST_BEATS:
            return None
        return self.scored(anchors + window.first_sound(anchors, median_interval(anchors)))

    def _scores(self, pulse: Candidate, period: float) -> Floats:
        window, room = self._window, int(_ROOM * period)
        scores = scan(window.white, pulse.weights, pulse.offsets, pulse.anchors, window.end, room)
        return scores + SCAN_BONUS

    def _improve(self, pulse: Candidate) -> Candidate | None:
        if (key := pulse.anchors.tobytes()) not in self._improved:
            self._improved[key] = self._through(self._scores(pulse, pulse.period), pulse.period)
        return self._improved[key]

    def _rivals(self, pulse: Candidate) -> Iterable[Candidate | None]:
        """The same pulse without what may be second heart sounds, and at twice the rate."""
        firsts: list[int] = []
        for anchor in pulse.anchors.tolist():
            if not firsts or anchor - firsts[-1] > SYSTOLE[1]:
                firsts.append(anchor)
        if len(firsts) < len(pulse.anchors):
            yield self.scored(np.array(firsts))
        if (half := pulse.period / 2) > SHORTEST:
            yield self._through(self._scores(pulse, half), half)


def _best(pulses: Iterable[Candidate | None], count: int) -> list[Candidate]:
    """The best few that differ by more than a constant delay."""
    chosen: list[Candidate] = []
    for pulse in sorted(filter(None, pulses), key=lambda pulse: -pulse.merit):
        peers = (other.anchors for other in chosen if len(other.anchors) == len(pulse.anchors))
        if len(chosen) < count and all(
            np.ptp(peer - pulse.anchors) >= SAME_PLACE for peer in peers
        ):
            chosen.append(pulse)
    return chosen
