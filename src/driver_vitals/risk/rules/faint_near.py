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
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings

NOW_S = 15.0  # more than one of the 10 s waves that rate and pressure have in anyone upright
CREST_S, CREST_SHARE = 120.0, 0.75  # the rate's crest: its upper quartile in this span before now
BEFORE_S, BEFORE_AGO_S = 180.0, 60.0  # the size before: its median in this span, this long ago
USUAL_S = 1500.0  # usual figures are medians over this; blood may pool for twenty minutes first
FULL_SHARE = 0.8  # the pulse's full size is this quantile of that span
RISEN = 0.95  # the crest over the rate before it; a rate that only sinks is recovery from effort
TURNED = 0.86  # of the crest; the 10 s waves alone reach this, but with a growing pulse
# Either the reflex mainly widens the vessels: this share of the size before, and of the usual size.
WEAKENED = 0.83
# Or it mainly slows the heart, whose pulse is weak already and gains little from filling longer.
LEAST_OUTPUT = 0.6  # rate over crest, times size over full size; 0.76 is the least in controls
WEAK, UNFILLED, SLOW = 0.88, 1.15, 0.9  # of the full size, the size before, and the usual rate
HALVED = 0.55  # of the rate one step earlier: the detector has dropped every other beat
RECOVERED_SIZE = 1.2  # times the size at which the finding began
HOLD_S = 30.0  # the finding outlasts its evidence, as a faint does


class FaintNear(Rule):
    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._rates, self._sizes = History(USUAL_S), History(USUAL_S)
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
                self._unshifted_size = self._sizes.level(2 * NOW_S, least_s=BIN_S)
            self._shifted_s = now_s
        elif seen.vitals.beats:
            for beat in seen.sure_beats:
                if beat.amplitude > 0 and beat.interval_s > 0:
                    self._rates.add(60 / beat.interval_s)
                    self._sizes.add(beat.amplitude)
        self._rates.advance(now_s)
        if self._sizes.advance(now_s) and isfinite(size := self._sizes.level(NOW_S)):
            if self._shifted_s == inf:
                self._judge(now_s, size)
            elif now_s - self._shifted_s >= NOW_S + BIN_S:
                self._bridge(size)
        if now_s - self._found_s > HOLD_S:
            self._finding = None
        return self._finding

    def _bridge(self, size: float) -> None:
        """A new posture has a new unit. The pulse is taken not to have changed meanwhile."""
        self._sizes.scale(size / self._unshifted_size, NOW_S)
        self._shifted_s = inf

    def _judge(self, now_s: float, size: float) -> None:
        rate_bpm, crest_bpm = self._rates.level(NOW_S), self._crest_bpm()
        slowed = rate_bpm / crest_bpm
        if size > RECOVERED_SIZE * self._found_size:
            self._finding, self._found_size = None, nan
        if not slowed <= TURNED or not self._has_risen(crest_bpm) or self._has_halved():
            return
        before = size / self._sizes.level(BEFORE_S, BEFORE_AGO_S, least_s=2 * NOW_S)
        usual, full = (
            size / self._sizes.level(USUAL_S, share=share, least_s=BEFORE_AGO_S)
            for share in (0.5, FULL_SHARE)
        )
        is_slow = rate_bpm <= SLOW * self._rates.level(USUAL_S, least_s=CREST_S)
        if (before <= WEAKENED and usual <= WEAKENED) or (
            slowed * full <= LEAST_OUTPUT and full <= WEAK and before <= UNFILLED and is_slow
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
        return self._rates.level(CREST_S, NOW_S, CREST_SHARE, least_s=CREST_S / 3)

    def _has_risen(self, crest_bpm: float) -> bool:
        return crest_bpm >= RISEN * self._rates.level(USUAL_S, CREST_S, least_s=NOW_S)

    def _has_halved(self) -> bool:
        rates = self._rates.values(CREST_S)
        return any(now < HALVED * before for now, before in pairwise(rates))
