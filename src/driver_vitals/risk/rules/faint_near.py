"""A faint is near: the heart slows although the pulse is weak.

Blood pools, the pulse weakens, and the rate climbs to make up for it. Then the reflex turns and the
rate falls. A healthy heart that slows has longer to fill and beats harder, so it is the two falling
together that marks the faint.
"""

from itertools import pairwise
from math import inf, isfinite, nan

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.history import BIN_S, History
from driver_vitals.risk.limits import (
    FAINT_BEFORE_AGO_S,
    FAINT_BEFORE_S,
    FAINT_CREST_S,
    FAINT_CREST_SHARE,
    FAINT_FULL_SHARE,
    FAINT_HALVED,
    FAINT_HOLD_S,
    FAINT_LEAST_OUTPUT,
    FAINT_NOW_S,
    FAINT_RECOVERED_SIZE,
    FAINT_RISEN,
    FAINT_SLOW,
    FAINT_TURNED,
    FAINT_UNFILLED,
    FAINT_USUAL_S,
    FAINT_WEAK,
    FAINT_WEAKENED,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class FaintNear(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates, self._sizes = History(FAINT_USUAL_S), History(FAINT_USUAL_S)
        self._shifted_s, self._unshifted_size = inf, nan
        self._found_s, self._found_size = -inf, nan
        self._finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        now_s = seen.time_s
        if seen.unwatched:
            self._rates.clear()
            self._sizes.clear()
            self._shifted_s, self._finding = inf, None
        if seen.shifted:
            if self._shifted_s == inf:
                self._unshifted_size = self._sizes.level(2 * FAINT_NOW_S, least_s=BIN_S)
            self._shifted_s = now_s
        elif seen.vitals.beats:
            for beat in seen.sure_beats:
                if beat.amplitude > 0 and beat.interval_s > 0:
                    self._rates.add(60 / beat.interval_s)
                    self._sizes.add(beat.amplitude)
        self._rates.advance(now_s)
        if self._sizes.advance(now_s) and isfinite(size := self._sizes.level(FAINT_NOW_S)):
            if self._shifted_s == inf:
                self._judge(now_s, size)
            elif now_s - self._shifted_s >= FAINT_NOW_S + BIN_S:
                self._bridge(size)
        if now_s - self._found_s > FAINT_HOLD_S:
            self._finding = None
        return self._finding

    def _bridge(self, size: float) -> None:
        """A new posture has a new unit. The pulse is taken not to have changed meanwhile."""
        self._sizes.scale(size / self._unshifted_size, FAINT_NOW_S)
        self._shifted_s = inf

    def _judge(self, now_s: float, size: float) -> None:
        rate_bpm, crest_bpm = self._rates.level(FAINT_NOW_S), self._crest_bpm()
        slowed = rate_bpm / crest_bpm
        if size > FAINT_RECOVERED_SIZE * self._found_size:
            self._finding, self._found_size = None, nan
        if not slowed <= FAINT_TURNED or not self._has_risen(crest_bpm) or self._has_halved():
            return
        before = size / self._sizes.level(
            FAINT_BEFORE_S, FAINT_BEFORE_AGO_S, least_s=2 * FAINT_NOW_S
        )
        usual, full = (
            size / self._sizes.level(FAINT_USUAL_S, share=share, least_s=FAINT_BEFORE_AGO_S)
            for share in (0.5, FAINT_FULL_SHARE)
        )
        is_slow = rate_bpm <= FAINT_SLOW * self._rates.level(FAINT_USUAL_S, least_s=FAINT_CREST_S)
        if (before <= FAINT_WEAKENED and usual <= FAINT_WEAKENED) or (
            slowed * full <= FAINT_LEAST_OUTPUT
            and full <= FAINT_WEAK
            and before <= FAINT_UNFILLED
            and is_slow
        ):
            if self._finding is None:
                self._found_size = size
            evidence = (
                f"the rate has fallen from {crest_bpm:.0f} to {rate_bpm:.0f} bpm, "
                f"with the pulse at {min(before, full):.0%} of its size"
            )
            self._found_s = now_s
            self._finding = Finding(
                Level.CAUTION, Cause.FAINT_NEAR, evidence, Condition.HYPOTENSION
            )

    def _crest_bpm(self) -> float:
        return self._rates.level(
            FAINT_CREST_S, FAINT_NOW_S, FAINT_CREST_SHARE, least_s=FAINT_CREST_S / 3
        )

    def _has_risen(self, crest_bpm: float) -> bool:
        return crest_bpm >= FAINT_RISEN * self._rates.level(
            FAINT_USUAL_S, FAINT_CREST_S, least_s=FAINT_NOW_S
        )

    def _has_halved(self) -> bool:
        rates = self._rates.values(FAINT_CREST_S)
        return any(now < FAINT_HALVED * before for now, before in pairwise(rates))
