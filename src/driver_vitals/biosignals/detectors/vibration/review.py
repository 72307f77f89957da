"""One search of the last seconds, and the choice among the rhythms that it finds."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.detectors.vibration.acquisition import Candidate
from driver_vitals.biosignals.detectors.vibration.acquisition_schedule import Schedule
from driver_vitals.biosignals.detectors.vibration.beat_history import BeatHistory
from driver_vitals.biosignals.detectors.vibration.canceller import Canceller
from driver_vitals.biosignals.detectors.vibration.identity import Identity, microphone_llr
from driver_vitals.biosignals.detectors.vibration.network import shipped_network
from driver_vitals.biosignals.detectors.vibration.rhythms import (
    Rhythm,
    RhythmSearch,
    is_in_step,
    shared_beats,
)
from driver_vitals.biosignals.detectors.vibration.tones import ToneRemover
from driver_vitals.biosignals.detectors.vibration.traits import BandSignals, band_signals
from driver_vitals.biosignals.detectors.vibration.tuning import (
    AGREED,
    BETTER_LLR,
    BETTER_RATIO,
    CHANGE_ODDS,
    DECIDED,
    FIRST_LOOKS,
    FOREIGN_ODDS,
    FORGOTTEN,
    LEAST_LOCK_MERIT,
    LEAST_MERIT,
    LEFTOVER_KINSHIP,
    LIKENESS_WEIGHT,
    MOST_CREDITED,
    PRESENT_MERIT,
    REAL_MERIT,
    SAME_PLACE,
    SURE_LIKENESS,
    TEMPO_KEPT,
    TONE_RUN_UP,
    UNSETTLED,
    UNSURE_LIKENESS,
)
from driver_vitals.core.signals import Floats


class Choice(NamedTuple):
    rhythm: Rhythm
    likeness: float
    is_related: bool = False  # it keeps step with the followed beats


class Review:
    """Anchors of its rhythms count from `start`."""

    def __init__(self, canceller: Canceller, has_microphone: bool, start: int, now: int) -> None:
        self._canceller, self._has_microphone = canceller, has_microphone
        self.start, self.now = start, now
        self._search = self._searched(canceller.cleaned)
        self.held: Candidate | None = None  # the case for the beats that have been followed
        self.is_present = False  # they are a rhythm, and go on
        self.has_foreign = False  # some other rhythm is heard, and is not the heart
        self.rival_odds = -math.inf  # that some other rhythm is heard, and is the heart

    def first_choice(self) -> Choice | None:
        """The rhythm to follow, where there is none yet."""
        searches = [self._search]
        if self._has_microphone:  # until the pulse is known, the canceller may take it for the road
            searches.append(self._searched(self._canceller.cleaned_with_caution))
        found = []
        for search in searches:
            for rhythm in search.rhythms(LEAST_LOCK_MERIT, 2):
                likeness = self._likeness(search, rhythm)
                is_enough = rhythm.candidate.merit > self._needed(rhythm, likeness, False)
                if is_enough and self._goes_on(rhythm.candidate):
                    found.append(Choice(rhythm, likeness))
                if likeness > 0 or not is_enough:
                    break
        return max(found, key=_preference, default=None)

    def better_choice(self, history: BeatHistory, identity: Identity) -> Choice | None:
        """A rhythm likelier to be the heart than the followed one, or a better view of that."""
        now, ours = self.now, self._search.at(np.array(history.anchors, np.int64) - self.start)
        self.held = held = ours.candidate if ours else None
        is_heard = held is not None and held.merit > PRESENT_MERIT
        self.is_present = held is not None and is_heard and self._goes_on(held)
        is_captured = False
        identity.listen_to(self._search.channel)
        has_moved = now - history.moved < UNSETTLED or now - history.last > FORGOTTEN
        sure = SURE_LIKENESS * (2 if now - history.locked < FIRST_LOOKS else 1)
        searches = 1 if self.is_present and identity.likeness > sure else 2 + identity.is_doubtful
        best, best_odds = None, CHANGE_ODDS
        for rhythm in self._search.rhythms(LEAST_MERIT, searches):
            pulse = rhythm.candidate
            is_related = held is not None and is_in_step(pulse.anchors, held.anchors)
            is_no_better = (
                held and is_related and pulse.merit < BETTER_RATIO * held.merit + BETTER_LLR
            )
            if is_no_better or not self._goes_on(pulse):
                continue
            is_beside = self.is_present and not is_related
            if (
                held
                and is_beside
                and pulse.merit < held.merit
                and _is_leftover(rhythm, held, identity)
            ):
                continue
            likeness = self._likeness(self._search, rhythm)
            is_in_tempo = abs(math.log(pulse.period / history.interval)) < TEMPO_KEPT
            took_over = is_in_tempo and not history.is_beating(now)
            odds = identity.odds(rhythm.traits, likeness, not is_beside, has_moved, took_over)
            is_enough = pulse.merit > self._needed(rhythm, likeness, True) - min(max(odds, 0), 4)
            if is_beside:
                identity.note_neighbour(
                    rhythm.traits, likeness, pulse.merit > LEAST_LOCK_MERIT, is_enough and odds < 0
                )
            if odds < FOREIGN_ODDS and pulse.merit > LEAST_LOCK_MERIT:
                self.has_foreign = True
                is_captured |= is_related and history.is_beating(now)
            self.rival_odds = max(self.rival_odds, odds + min(pulse.merit - REAL_MERIT, 0) / 2)
            if is_enough and odds > best_odds and not (is_beside and likeness < UNSURE_LIKENESS):
                best, best_odds = Choice(rhythm, likeness, is_related), odds
                if likeness > SURE_LIKENESS:
                    break
        if ours and is_heard and not is_captured:
            likeness = self._likeness(self._search, ours)
            is_captured = identity.is_impostor(ours.traits, likeness, has_moved)
            if not is_captured:
                identity.confirm(ours.traits, likeness, len(ours.candidate.anchors))
        identity.is_captured = is_captured
        self.has_foreign |= is_captured
        return best

    def _searched(self, cleaned: Callable[[int, int], Floats]) -> RhythmSearch:
        run_up = min(self.start, TONE_RUN_UP)
        waves = cleaned(self.start - run_up, self.now)
        return RhythmSearch(ToneRemover(len(waves)).process(waves)[:, run_up:].copy())

    @cached_property
    def _uncleaned(self) -> list[BandSignals]:
        return [
            band_signals(x)
            for x in self._canceller.body_and_microphone(self._search.channel, self.start, self.now)
        ]

    def _likeness(self, search: RhythmSearch, rhythm: Rhythm) -> float:
        llr = shipped_network("heart_likeness").llr(rhythm.traits.features)
        if self._has_microphone:
            body, microphone = self._uncleaned
            llr += microphone_llr(search.signals, body, microphone, rhythm.candidate.anchors)
        return llr

    def _needed(self, rhythm: Rhythm, likeness: float, is_locked: bool) -> float:
        span, evidence = self.now - self.start, rhythm.candidate.evidence
        needed = Schedule.needed_merit(self.now, span, is_locked, evidence)
        credit = LIKENESS_WEIGHT * min(max(likeness, -MOST_CREDITED), MOST_CREDITED)
        return max(needed - credit, LEAST_LOCK_MERIT)

    def _goes_on(self, pulse: Candidate) -> bool:
        return bool(self.now - self.start - pulse.anchors[-1] < 1.5 * pulse.period + DECIDED)


def _is_leftover(rhythm: Rhythm, held: Candidate, identity: Identity) -> bool:
    """Whether it is only what the mask has left of the followed rhythm."""
    is_echo = shared_beats(rhythm.candidate.anchors, held.anchors, 2 * SAME_PLACE) > AGREED
    return is_echo or identity.kinship(rhythm.traits) > LEFTOVER_KINSHIP


def _preference(choice: Choice) -> float:
    return choice.likeness + 2 * math.log(choice.rhythm.candidate.merit)
