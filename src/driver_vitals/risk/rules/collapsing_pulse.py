"""A pulse that collapses: it falls at once and stays down, in a driver who has not moved."""

from collections import deque
from math import inf, log, nan
from statistics import fmean, median, pstdev

from driver_vitals.biosignals.events import Beat
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    BEFORE_S,
    CLEAR,
    FADED_S,
    FADING_SHARE,
    FEWEST_BEFORE,
    FEWEST_NOW,
    FULL_STRENGTH,
    LEAST_SPREADS,
    MASKING_RISE,
    SAME_RATE,
    SURE_QUALITY,
    UNUSUAL_SHARE,
    WIDEST_SPREAD,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class CollapsingPulse(Rule):
    """Strength is the steadier measure, but its unit is relearned; so amplitude must agree."""

    def __init__(self, settings: RiskSettings) -> None:
        super().__init__(settings)
        self._recent: deque[Beat] = deque()
        self._before: deque[Beat] = deque()
        self._healthy_amplitude = self._found_s = nan
        self._breathing_kept = False
        self.strength = nan  # of the last seconds
        self.finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        if seen.unwatched:
            self.interrupt()
        self._breathing_kept = seen.breathing_kept
        for beat in seen.sure_beats:
            if beat.strength > 0 and beat.amplitude > 0:
                self.add(beat)
        if seen.shifted:
            self.interrupt()
        return self.finding

    def interrupt(self) -> None:
        """The posture may have changed, and with it the size of a healthy pulse."""
        self._recent.clear()
        self._before.clear()
        self.strength, self.finding = nan, None

    def add(self, beat: Beat) -> None:
        """Take a beat that has a strength and an amplitude."""
        recent, before = self._recent, self._before
        recent.append(beat)
        start_s = beat.time_s - self.settings.sustained_s
        while recent[0].time_s < start_s:
            before.append(recent.popleft())
        while before and before[0].time_s < start_s - BEFORE_S:
            before.popleft()
        self.strength = median([beat.strength for beat in recent])
        if self.finding is not None:
            is_over = self.finding.level < Level.DANGER and beat.time_s - self._found_s > FADED_S
            if is_over or _amplitude(recent) > FULL_STRENGTH * self._healthy_amplitude:
                self.finding = None
        elif (
            self.strength < FULL_STRENGTH
            and len(recent) >= FEWEST_NOW
            and len(before) >= FEWEST_BEFORE
        ):
            self.finding, self._found_s = self._judge(), beat.time_s

    def _judge(self) -> Finding | None:
        recent, before = self._recent, self._before
        healthy = median([beat.strength for beat in before])
        share = self.strength / healthy
        if share > self.settings.collapsed_strength:
            return None
        self._healthy_amplitude = _amplitude(before)
        if not (
            -log(share) >= LEAST_SPREADS * _spread(before)
            and max(beat.strength for beat in recent) < FULL_STRENGTH * healthy
            and min(fmean(beat.quality for beat in x) for x in (before, recent)) >= SURE_QUALITY
            and _spread(recent) <= WIDEST_SPREAD
            and _amplitude(recent) < (share + FULL_STRENGTH) / 2 * self._healthy_amplitude
            and not self._healthy_amplitude < CLEAR * median([x.amplitude_noise for x in before])
            and SAME_RATE[0] < _interval_s(before) / _interval_s(recent) < SAME_RATE[1]
        ):
            return None
        return self._weigh(share, healthy)

    def _weigh(self, share: float, healthy: float) -> Finding | None:
        """A slouch or a loss of gain shrinks the pulse too, with the breathing or the noise.

        So does a new sound, since the filters that remove it take a part of the pulse.
        """
        is_masked = _noise(self._recent) > MASKING_RISE * _noise(self._before)
        if is_masked or not self._breathing_kept:
            if share > UNUSUAL_SHARE:
                return None
            evidence = f"the pulse has shrunk to {share:.0%} of its size"
            is_alone = _noise(self._recent) >= _noise(self._before)
            if not (is_alone and self._was_abrupt(healthy)):
                is_grave = is_alone and share < FADING_SHARE
                cause = Cause.PULSE_FADING if is_grave else Cause.PULSE_IN_DOUBT
                return Finding(Level.CAUTION, cause, evidence, Condition.UNKNOWN)
        evidence = f"the pulse fell at once to {share:.0%} of its size, with no movement"
        return Finding(
            Level.DANGER, Cause.PULSE_COLLAPSING, evidence, Condition.ACUTE_HEART_FAILURE
        )

    def _was_abrupt(self, healthy: float) -> bool:
        """Whether one beat was whole and the next one was as weak as the rest."""
        strengths = [beat.strength for beat in (*self._before, *self._recent)]
        last = max(n for n, strength in enumerate(strengths) if strength >= FULL_STRENGTH * healthy)
        return strengths[last + 1] < self.strength + 0.25 * (healthy - self.strength)


def _noise(beats: deque[Beat]) -> float:
    return median([beat.amplitude_noise for beat in beats])


def _spread(beats: deque[Beat]) -> float:
    return pstdev(log(beat.strength) for beat in beats)


def _amplitude(beats: deque[Beat]) -> float:
    return median([beat.amplitude for beat in beats])


def _interval_s(beats: deque[Beat]) -> float:
    return median([beat.interval_s for beat in beats if beat.interval_s > 0] or [inf])
