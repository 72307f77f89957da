"""The default beat detector: acquires the driver's pulse, follows it, and reviews its choice."""

import math
from copy import copy

import numpy as np

from driver_vitals.biosignals.detectors.interface import (
    LONGEST,
    SHORTEST,
    TICK,
    DetectedBeat,
    Detector,
    Roles,
    View,
)
from driver_vitals.biosignals.detectors.kaneko import KanekoFilters
from driver_vitals.biosignals.detectors.vibration.acquisition import Candidate
from driver_vitals.biosignals.detectors.vibration.acquisition_schedule import Schedule
from driver_vitals.biosignals.detectors.vibration.beat_history import BeatHistory
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.canceller import Canceller
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    BANDS,
    DELAY,
    RECENT_TICKS,
    new_bands,
    push,
)
from driver_vitals.biosignals.detectors.vibration.follower import Follower, TrackedBeat
from driver_vitals.biosignals.detectors.vibration.identity import Identity
from driver_vitals.biosignals.detectors.vibration.review import Choice, Review
from driver_vitals.biosignals.detectors.vibration.silence import Silence
from driver_vitals.biosignals.detectors.vibration.tones import ToneRemover
from driver_vitals.biosignals.detectors.vibration.tuning import (
    ABSENT_LLR,
    AGREED,
    CALM,
    CLEAR_LLR,
    DECIDED,
    DISPROOF_LLR,
    DOUBTFUL_LIKENESS,
    EMPTY_LEVEL,
    ENDED_LEVEL,
    ENDED_LLR,
    FAINTEST,
    HIDDEN_LLR,
    PROBATION,
    QUIET,
    RELATED,
    RIVAL_ODDS,
    SAME_PLACE,
    SHOWN_GONE,
    SILENCE_CHECKS_S,
    SURE_LIKENESS,
    TONE_RUN_UP,
    TROUBLED,
    UNSETTLED,
    UNSURE_LIKENESS,
)
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.core.signals import Floats

_DOUBTFUL = 0.4  # the quality of a beat that no rule should believe
_HEARING_STEP = 4 * TICK  # samples between looks at how loud the cabin is
_RINGING = round(0.3 * RATE_HZ)  # samples after a beat that are not yet silence


class AdaptiveDetector(Detector):
    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self._canceller, self._filters = Canceller(roles), KanekoFilters(emphasise=False)
        self._bands, self._tones = new_bands(roles.bodies), ToneRemover(roles.bodies)
        self._follower: Follower | None = None
        self._schedule, self._history, self._identity = Schedule(), BeatHistory(), Identity()
        self.silence = Silence()
        self._rival_heard = -math.inf  # when a search of the silence found what may be a pulse
        self._shown_gone = -math.inf  # when a long silence last held no pulse
        self._rival_odds = -math.inf  # of the likeliest other rhythm in the latest review
        self._level = 1.0  # of all that is heard in the present silence
        self._is_confirmed = False  # the latest review found the followed rhythm
        self._has_foreign = False  # and another beside it
        self._is_new = True  # no beat of the pulse that is followed has been published yet

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> list[DetectedBeat]:
        waves = self._canceller.process(values, faults, start, stop)
        self._filters.process(waves[self.roles.gauge])
        now, beats = self._canceller.count, []
        if self._follower:
            push(self._bands, self._tones.process(waves), now - (stop - start))
            beats = self._published(self._follower.process(now))
        if now % TICK == 0:
            self._canceller.adapt(self._history.anchors)
            beats += self._published(self._review(now))
        return beats

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        now = self._canceller.count
        if disturbed:
            self._history.moved = now
        view = self._view(self._follower, now) if self._follower else View()
        return view, self._filters.pulse_wave()

    def _view(self, follower: Follower, now: int) -> View:
        history = self._history
        evidence, noise, self._level, rms = follower.close_tick(now)
        presence = follower.presence_llr(now, history.last)
        is_due = self.silence.process(now, history.is_beating(now), history.moved)
        if self._identity.is_doubtful:
            return View(pulse_level=1.0)
        if is_due and history.is_trusted:
            self.silence.weigh(now, follower, self._context(now, evidence, presence))
        clarity, is_clear = evidence / (evidence + CLEAR_LLR), evidence > CLEAR_LLR
        if history.is_beating(now):
            is_calm = now - history.moved > (RECENT_TICKS + 2) * TICK
            is_calm &= now - history.last < history.interval + DECIDED
            if is_calm and history.quality > 0.7 and now % _HEARING_STEP == 0:
                powers = self._bands.recent.sum(axis=0).reshape(-1, BANDS) / RECENT_TICKS
                self._identity.hear(powers[self._identity.channel])
            rms = rms if history.quality > 0.5 and history.is_proven else 0.0
            return View(clarity * history.quality, noise, history.strength, True, is_clear, rms)
        level, is_visible = self._left_of_pulse(now, presence, is_clear)
        return View(clarity * max(0.0, 1 - level**2), noise, level, True, is_visible)

    def _context(self, now: int, evidence: float, presence: float) -> dict[str, float]:
        """Bounded, so that the network meets nothing far beyond its training."""
        return {
            "presence": max(presence, 4 * ABSENT_LLR),
            "level": math.log(min(max(self._level, 0.1), 10)),
            "clarity": math.log(min(max(evidence, 1), 1000)),
            "likeness": min(max(self._identity.likeness, -5), 8),
            "rival": min(max(self._rival_odds, -6), 6),
            "foreign": self._has_foreign,
            "age": math.log(min((now - self._history.locked) / RATE_HZ + 1, 30)),
            "channels": self.roles.bodies,
        }

    def _left_of_pulse(self, now: int, presence: float, is_clear: bool) -> tuple[float, bool]:
        """The largest pulse that a silence could hold, and whether that shows it to be gone."""
        history, level = self._history, self._level
        # Beats that are not plainly a heart's may owe their envelope to a sound beside them.
        is_tainted = self._has_foreign and self._identity.likeness < SURE_LIKENESS
        if presence < ABSENT_LLR and not is_tainted:
            level, is_clear = min(level, 0.5 * math.sqrt(ABSENT_LLR / presence)), True
        if self.silence.llr > ENDED_LLR:
            level, is_clear = min(level, ENDED_LEVEL), True
        elif self.silence.llr < HIDDEN_LLR and self._shown_gone < history.last:
            is_clear &= self._level < EMPTY_LEVEL
        is_sure = history.is_trusted or (history.is_proven and self._level < EMPTY_LEVEL)
        is_sure &= self._rival_heard < history.last
        is_gone = is_clear and is_sure and level < history.quiet_size(now)
        if is_gone and now - history.last > SHOWN_GONE:
            self._shown_gone = now
        return level, is_gone

    def _published(self, tracked: list[TrackedBeat]) -> list[DetectedBeat]:
        beats, history = [], self._history
        for beat in tracked:
            interval = beat.at - history.last
            if interval <= SHORTEST - SAME_PLACE:
                continue
            if beat.at < history.moved - TICK or math.isnan(beat.strength):
                beat = beat._replace(quality=min(beat.quality, _DOUBTFUL))
            history.add(beat)
            if self._identity.is_doubtful:
                beat = beat._replace(quality=min(beat.quality, _DOUBTFUL))
            self.silence.add(beat)
            is_known = beat.is_linked and interval <= LONGEST and not self._is_new
            self._is_new = False
            found = DetectedBeat(
                at=beat.at - DELAY - self._canceller.delay,
                interval_s=interval / RATE_HZ if is_known else math.nan,
                quality=beat.quality,
                strength=beat.strength,
                amplitude=beat.amplitude,
                amplitude_noise=beat.amplitude_noise,
            )
            beats.append(found)
        return beats

    def _review(self, now: int) -> list[TrackedBeat]:
        """Search if it is time to, and change to a rhythm that is likelier to be the heart."""
        history, follower = self._history, self._follower
        history.prove(now)
        silence = now - history.last
        is_check = bool(follower) and any(
            0 <= silence - x * RATE_HZ < TICK for x in SILENCE_CHECKS_S
        )
        span = round(silence) - _RINGING if is_check else self._scheduled_span(now)
        if not span:
            return []
        beats, held = None, None
        if self._canceller.heard_share(now - span, now) > 0.5:
            review = Review(self._canceller, self.roles.has_microphone, now - span, now)
            choice = (
                review.better_choice(history, self._identity) if follower else review.first_choice()
            )
            held, self._is_confirmed = review.held, review.is_present
            self._has_foreign, self._rival_odds = review.has_foreign, review.rival_odds
            self._identity.note_review()
            if follower and (is_check or silence > SILENCE_CHECKS_S[-1] * RATE_HZ):
                is_heard = review.rival_odds > RIVAL_ODDS or (
                    is_check
                    and self._level < QUIET
                    and not review.has_foreign
                    and follower.has_remnant(now - span, now)
                )
                self._rival_heard = now if is_heard else -math.inf
            beats = self._change_to(choice, review) if choice else None
        is_disproved = silence > PROBATION or (
            held and held.evidence < DISPROOF_LLR and span >= PROBATION
        )
        is_shaky = not history.is_proven or self._identity.likeness < DOUBTFUL_LIKENESS
        if follower and beats is None and is_shaky and is_disproved:
            self._follower, history.is_proven, self._identity = None, False, Identity()
            self._canceller.restart(now - span, ())
        self._schedule.searched(now, self._follower is not None, beats is not None)
        return beats or []

    def _scheduled_span(self, now: int) -> int:
        history, is_locked = self._history, self._follower is not None
        silence = now - history.last
        if is_locked and LONGEST + DECIDED + TICK < silence < SILENCE_CHECKS_S[-1] * RATE_HZ:
            return 0  # the checks see to this time
        is_unsure = self._identity.likeness < UNSURE_LIKENESS
        if history.trouble < CALM and silence < LONGEST and not is_unsure:
            self._schedule.calm()
        is_lost = is_locked and silence > LONGEST + DECIDED
        is_troubled = is_locked and (
            history.trouble > TROUBLED or is_unsure or self._identity.has_grown_louder
        )
        still = now - history.moved + 2 * TICK
        is_faint = (is_unsure or not self._is_confirmed) and not (
            self._has_foreign and history.is_proven and not is_unsure
        )
        return self._schedule.span(
            now, still, is_locked, is_troubled, is_lost or self._has_foreign, is_faint
        )

    def _change_to(self, choice: Choice, review: Review) -> list[TrackedBeat] | None:
        """Lock on a rhythm, unless it is the proven one that is followed already."""
        history, (pulse, traits), now = self._history, choice.rhythm, review.now
        shift, agreement = _compared(pulse, review.held) if review.held else (0, 0.0)
        if history.is_proven and agreement > AGREED:
            return None
        anchors = pulse.anchors + review.start + shift * history.is_proven
        anchors = anchors[anchors < now - TICK]
        earlier, identity = self._follower, copy(self._identity)
        is_same = identity.adopt(traits, choice.likeness, len(anchors), choice.is_related)
        is_same |= agreement > RELATED
        if not earlier:
            self._start_bands(anchors, review.start, now)
        follower = Follower(self._bands, self.roles.gauge, anchors, pulse.period, now)
        keeps_size = is_same and history.is_proven and now - history.moved > UNSETTLED
        if earlier and keeps_size and not self._identity.has_floor_fallen(traits):
            follower.inherit_size(earlier)
        if follower.is_empty or follower.scale < FAINTEST:
            return None
        self._follower, self._identity, self._is_new = follower, identity, True
        self.silence.llr = math.nan
        history.interval, history.trouble, self._is_confirmed = pulse.period, 0.0, True
        beats = follower.catch_up(anchors, now)
        begin = history.last + 0.6 * pulse.period
        history.anchors.clear()
        history.anchors.extend(round(beat.at) for beat in beats if beat.at <= begin)
        beats = [beat for beat in beats if beat.at > begin]
        if agreement < RELATED:  # its proof begins afresh
            history.locked, history.sure = now, -len(beats)
        return beats

    def _start_bands(self, anchors: Anchors, start: int, now: int) -> None:
        self._canceller.restart(start, anchors.tolist())
        self._bands, self._tones = new_bands(self.roles.bodies), ToneRemover(self.roles.bodies)
        first = max(start - TONE_RUN_UP, 0)
        waves = self._tones.process(self._canceller.cleaned(first, now))
        push(self._bands, waves[:, start - first :].copy(), start)


def _compared(pulse: Candidate, held: Candidate) -> tuple[int, float]:
    """The shift that keeps the fiducial point, where two sequences mark the same beats."""
    gaps = held.anchors[:, None] - pulse.anchors
    nearest = gaps[np.arange(len(gaps)), np.abs(gaps).argmin(axis=1)]
    shift = int(np.median(nearest))
    shared = int(np.sum(np.abs(nearest - shift) <= SAME_PLACE))
    is_same = shared > 0.6 * len(gaps) and abs(shift) < SHORTEST
    return shift if is_same else 0, 2 * shared / (len(gaps) + len(pulse.anchors))
