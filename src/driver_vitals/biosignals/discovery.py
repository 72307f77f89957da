"""Finds a pulse of unknown shape and rate in a stretch of signal.

From several first guesses, it alternates between averaging the beats into a template and finding
the likeliest train of beats for that template.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.bands import Singles
from driver_vitals.biosignals.detector import SHORTEST
from driver_vitals.biosignals.judging import alternation, judge, scan
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.biosignals.survey import Survey
from driver_vitals.biosignals.trains import SYSTOLE, Anchors, best_train, irregularity
from driver_vitals.signals import Floats

_KEPT_GUESSES, _KEPT_BY_ROUND = 2, (8, 4, 2)  # for each period; then over all
_GUESS_COST, _SCAN_BONUS, _BEAT_COST = 1.5, 2.2, 1.0  # nepers a beat
_CHANGE_DOUBT, _LIMP_DOUBT, _SCATTER_DOUBT = 0.2, 0.8, 0.5
_PERIODS = tuple(period_s * RATE_HZ for period_s in (0.3, 0.45, 0.7, 1.0, 1.6))
_ALTERNATION_DOUBT = 1.0
_LONGEST_HALF = 0.75 * RATE_HZ  # a longer period is not half of the true one
_FEWEST_BEATS = 3
_ROOM = 0.85  # of the period: the intervals for which a scan allows
_SAME = 6  # samples


class Pulse(NamedTuple):
    anchors: Anchors
    period: float  # samples
    evidence: float  # log-likelihood ratio against steady noise
    merit: float  # the same, less where the beats limp or differ in size
    weights: Singles
    offsets: Floats


class Search:
    def __init__(self, waves: Floats) -> None:
        self._survey = Survey(waves)
        self._judged: dict[bytes, Pulse] = {}
        self._improved: dict[bytes, Pulse | None] = {}

    def best(self) -> Pulse | None:
        """The likeliest pulse, however unlikely."""
        scores = [score - _GUESS_COST for score in self._survey.first_scores()]
        pulses = []
        for period in _PERIODS:
            pulses += _best((self._through(score, period) for score in scores), _KEPT_GUESSES)
        for kept in _KEPT_BY_ROUND:
            pulses = _best(map(self._improve, _best(pulses, kept)), kept)
        if not pulses:
            return None
        rivals = map(self._improve, _best(self._rivals(pulses[0]), 2))
        return _best([pulses[0], self._improve(pulses[0]), *rivals], 1)[0]

    def judged(self, anchors: Anchors) -> Pulse | None:
        """The case for beats at these samples."""
        survey = self._survey
        anchors = anchors[(anchors >= survey.start) & (anchors < survey.stop)]
        if len(anchors) < _FEWEST_BEATS:
            return None
        if (key := anchors.tobytes()) not in self._judged:
            evidence, weights, offsets = judge(
                survey.white, survey.share, survey.steady, anchors, survey.end
            )
            cost, change, limp = irregularity(anchors)
            evidence += survey.pause_evidence(anchors) - cost - _BEAT_COST * len(anchors)
            trust = 1 - _CHANGE_DOUBT * change - _LIMP_DOUBT * limp
            trust *= 1 - _SCATTER_DOUBT * survey.scatter(anchors)
            if _period(anchors) < _LONGEST_HALF:
                trust *= 1 - _ALTERNATION_DOUBT * alternation(
                    survey.white, survey.share, anchors, survey.end
                )
            merit = min(evidence, trust * evidence)
            self._judged[key] = Pulse(anchors, _period(anchors), evidence, merit, weights, offsets)
        return self._judged[key]

    def _through(self, scores: Floats, period: float) -> Pulse | None:
        survey = self._survey
        anchors = best_train(scores, period, survey.start, survey.stop)
        if len(anchors) < _FEWEST_BEATS:
            return None
        return self.judged(anchors + survey.first_sound(anchors, _period(anchors)))

    def _scores(self, pulse: Pulse, period: float) -> Floats:
        survey, room = self._survey, int(_ROOM * period)
        scores = scan(survey.white, pulse.weights, pulse.offsets, pulse.anchors, survey.end, room)
        return scores + _SCAN_BONUS

    def _improve(self, pulse: Pulse) -> Pulse | None:
        if (key := pulse.anchors.tobytes()) not in self._improved:
            self._improved[key] = self._through(self._scores(pulse, pulse.period), pulse.period)
        return self._improved[key]

    def _rivals(self, pulse: Pulse) -> Iterable[Pulse | None]:
        """The same pulse without what may be second heart sounds, and at twice the rate."""
        firsts: list[int] = []
        for anchor in pulse.anchors.tolist():
            if not firsts or anchor - firsts[-1] > SYSTOLE[1]:
                firsts.append(anchor)
        if len(firsts) < len(pulse.anchors):
            yield self.judged(np.array(firsts))
        if (half := pulse.period / 2) > SHORTEST:
            yield self._through(self._scores(pulse, half), half)


def _period(anchors: Anchors) -> float:
    intervals = np.sort(anchors[1:] - anchors[:-1])
    return float(intervals[len(intervals) // 2])


def _best(pulses: Iterable[Pulse | None], count: int) -> list[Pulse]:
    """The best few that differ by more than a constant delay."""
    chosen: list[Pulse] = []
    for pulse in sorted(filter(None, pulses), key=lambda pulse: -pulse.merit):
        peers = (other.anchors for other in chosen if len(other.anchors) == len(pulse.anchors))
        if len(chosen) < count and all(np.ptp(peer - pulse.anchors) >= _SAME for peer in peers):
            chosen.append(pulse)
    return chosen
