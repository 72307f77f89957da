"""The default beat detector: discovers the driver's pulse, follows it, and reviews its choice."""

import math
from collections import deque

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
from driver_vitals.biosignals.detectors.vibration.acquisition import Acquisition, Candidate
from driver_vitals.biosignals.detectors.vibration.acquisition_schedule import Schedule
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.canceller import Canceller
from driver_vitals.biosignals.detectors.vibration.filter_bank import DELAY, new_bands, push
from driver_vitals.biosignals.detectors.vibration.follower import Follower, TrackedBeat
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.core.signals import Floats

_BETTER_RATIO, _BETTER_LLR = 1.15, 10.0  # by which a pulse must outdo the one followed
_CLEAR = 8.0  # LLR that one beat must be worth to count as visible
_DECIDED = round(0.45 * RATE_HZ)  # samples after a beat
_PROVEN_BEATS = 5  # ordinary beats that show a pulse to be no accident
_PROVING = round(6.0 * RATE_HZ)  # and how long it must have been followed
_PROBATION = round(8.0 * RATE_HZ)  # an unproven pulse is forgotten after this long a silence
_UNSETTLED = round(15.0 * RATE_HZ)  # after a movement, the pulse may have any size
_FAINTEST = 0.2  # of the learned size
_QUIET, _QUIET_AFTER_MOVING = 0.7, 0.25  # of the learned pulse
_TROUBLED, _CALM = 0.45, 0.02  # shares of the recent beats that are out of the ordinary
_AGREED, _RELATED = 0.8, 0.6  # shares of their beats that two sequences have in common
_DISPROOF = -10.0  # LLR
_SAME_PLACE = round(0.03 * RATE_HZ)


class _Record:
    """How the recent beats have been."""

    def __init__(self) -> None:
        self.anchors: deque[int] = deque(maxlen=64)
        self.last = -math.inf
        self.quality, self.strength, self.interval = 1.0, 1.0, RATE_HZ
        self.trouble, self.sure = 0.0, 0
        self.is_proven = False

    def add(self, beat: TrackedBeat) -> None:
        interval, self.last = min(beat.at - self.last, LONGEST), beat.at
        self.anchors.append(round(beat.at))
        is_ordinary = (
            beat.quality > 0.7
            and 0.6 < beat.strength < 1.7
            and 0.75 < interval / self.interval < 1.33
        )
        self.sure += beat.quality > 0.9
        self.trouble += 0.2 * (1 - is_ordinary - self.trouble)
        self.quality += 0.3 * (beat.quality - self.quality)
        self.interval += 0.1 * (interval - self.interval)
        if math.isfinite(beat.strength):
            self.strength += 0.4 * (beat.strength - self.strength)


class AdaptiveDetector(Detector):
    def __init__(self, roles: Roles) -> None:
        super().__init__(roles)
        self._canceller, self._filters = Canceller(roles), KanekoFilters(emphasise=False)
        self._bands = new_bands(roles.bodies)
        self._follower: Follower | None = None
        self._schedule, self._record = Schedule(), _Record()
        self._moved = self._locked = -math.inf
        self._is_new = True  # no beat of the pulse that is followed has been published yet

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> list[DetectedBeat]:
        waves = self._canceller.process(values, faults, start, stop)
        self._filters.process(waves[self.roles.gauge])
        now, beats = self._canceller.count, []
        if self._follower:
            push(self._bands, waves, now - (stop - start))
            beats = self._published(self._follower.process(now))
        if now % TICK == 0:
            self._canceller.adapt(self._record.anchors)
            beats += self._published(self._review(now))
        return beats

    def _published(self, tracked: list[TrackedBeat]) -> list[DetectedBeat]:
        beats: list[DetectedBeat] = []
        for beat in tracked:
            interval = beat.at - self._record.last
            if interval > SHORTEST - _SAME_PLACE:
                if beat.at < self._moved - TICK or math.isnan(beat.strength):
                    beat = beat._replace(quality=min(beat.quality, 0.4))
                self._record.add(beat)
                is_known = beat.is_linked and interval <= LONGEST and not self._is_new
                self._is_new = False
                at = beat.at - DELAY - self._canceller.delay
                interval_s = interval / RATE_HZ if is_known else math.nan
                beats.append(
                    DetectedBeat(
                        at,
                        interval_s,
                        beat.quality,
                        beat.strength,
                        beat.amplitude,
                        beat.amplitude_noise,
                    )
                )
        return beats

    def _review(self, now: int) -> list[TrackedBeat]:
        """Search for a pulse if it is time to, and change to a better one than that followed."""
        record, schedule, is_locked = self._record, self._schedule, self._follower is not None
        silence = now - record.last
        if not record.is_proven and record.sure >= _PROVEN_BEATS:
            record.is_proven = now - self._locked > _PROVING and silence < LONGEST
        if record.trouble < _CALM and silence < LONGEST:
            schedule.calm()
        is_lost = is_locked and silence > LONGEST + _DECIDED
        is_troubled, still = is_locked and record.trouble > _TROUBLED, now - self._moved + 2 * TICK
        span = schedule.span(now, still, is_locked, is_troubled, is_lost)
        if not span:
            return []
        search = Acquisition(self._canceller.cleaned(now - span, now))
        held = search.scored(np.array(record.anchors, np.int64) - (now - span))
        pulse = self._better_pulse(search, held, now - span, now)
        beats = self._change_to(pulse, held, now - span, now) if pulse else None
        is_disproved = silence > _PROBATION or (
            held and held.evidence < _DISPROOF and span >= _PROBATION
        )
        if is_locked and beats is None and not record.is_proven and is_disproved:
            self._follower = None
            self._canceller.restart(now - span, ())
        schedule.searched(now, self._follower is not None, beats is not None)
        return beats or []

    def _better_pulse(
        self, search: Acquisition, held: Candidate | None, start: int, now: int
    ) -> Candidate | None:
        """A pulse that goes on until now and is worth changing to."""
        pulse, is_locked = search.best(), self._follower is not None
        if self.roles.has_microphone and not is_locked:
            # Until the pulse is known, the canceller may take it for the road.
            other = Acquisition(self._canceller.cleaned_with_caution(start, now)).best()
            pulse = max(filter(None, (pulse, other)), key=lambda one: one.merit, default=None)
        if (
            pulse
            and pulse.merit
            > self._schedule.needed_merit(now, now - start, is_locked, pulse.evidence)
            and now - start - pulse.anchors[-1] < 1.5 * pulse.period + _DECIDED
            and (
                not held or not is_locked or pulse.merit > _BETTER_RATIO * held.merit + _BETTER_LLR
            )
        ):
            return pulse
        return None

    def _change_to(
        self, pulse: Candidate, held: Candidate | None, start: int, now: int
    ) -> list[TrackedBeat] | None:
        """Lock on a pulse, unless it is the proven one that is followed already."""
        record = self._record
        shift, agreement = _compared(pulse, held) if held and self._follower else (0, 0.0)
        if record.is_proven and agreement > _AGREED:
            return None
        anchors = pulse.anchors + start + shift * record.is_proven
        beats = self._lock(anchors[anchors < now - TICK], pulse.period, start, now)
        if beats is not None and agreement < _RELATED:  # its proof begins afresh
            self._locked, record.sure = now, -len(beats)
        return beats

    def _lock(
        self, anchors: Anchors, period: float, start: int, now: int
    ) -> list[TrackedBeat] | None:
        """Follow these beats from now on. None if they turn out to be nothing."""
        earlier, record = self._follower, self._record
        if not earlier:
            self._canceller.restart(start, anchors.tolist())
            self._bands = new_bands(self.roles.bodies)
            push(self._bands, self._canceller.cleaned(start, now), start)
        follower = Follower(self._bands, self.roles.gauge, anchors, period, now)
        if earlier and record.is_proven and now - self._moved > _UNSETTLED:
            follower.inherit_size(earlier)
        if follower.is_empty or follower.scale < _FAINTEST:
            return None
        self._follower, record.interval, record.trouble = follower, period, 0.0
        beats = follower.catch_up(anchors, now)
        # The first pulse is told in full. Later, a beat is told in time or not at all.
        begin = max(record.last + 0.6 * period, now - _DECIDED + 2 * DELAY if earlier else 0)
        record.anchors.clear()
        record.anchors.extend(round(beat.at) for beat in beats if beat.at <= begin)
        self._is_new = True
        return [beat for beat in beats if beat.at > begin]

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        now, record, wave = self._canceller.count, self._record, self._filters.pulse_wave()
        if disturbed:
            self._moved = now
        if not self._follower:
            return View(), wave
        evidence, noise, heard, rms = self._follower.close_tick(now)
        clarity, is_clear = evidence / (evidence + _CLEAR), evidence > _CLEAR
        if now - record.last < max(1.5 * RATE_HZ, 1.3 * record.interval + _DECIDED):
            rms = rms if record.quality > 0.5 and record.is_proven else 0.0
            return View(clarity * record.quality, noise, record.strength, True, is_clear, rms), wave
        # Only a signal too quiet to hold the pulse in any shape shows that the pulse is gone.
        limit = _QUIET if now - self._moved > _UNSETTLED else _QUIET_AFTER_MOVING
        is_visible = is_clear and heard < limit and record.is_proven
        return View(clarity * max(0.0, 1 - heard**2), noise, heard, True, is_visible), wave


def _compared(pulse: Candidate, held: Candidate) -> tuple[int, float]:
    """The shift that keeps the fiducial point, where two sequences mark the same beats."""
    gaps = held.anchors[:, None] - pulse.anchors
    nearest = gaps[np.arange(len(gaps)), np.abs(gaps).argmin(axis=1)]
    shift = int(np.median(nearest))
    shared = int(np.sum(np.abs(nearest - shift) <= _SAME_PLACE))
    is_same = shared > 0.6 * len(gaps) and abs(shift) < SHORTEST
    return shift if is_same else 0, 2 * shared / (len(gaps) + len(pulse.anchors))
