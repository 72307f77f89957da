"""The optional inputs: seat occupancy, steering activity and the vascular state."""

from math import inf

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.vascular.events import Tone, VascularBeat

STALE_S = 3.0
SHOCK_LASTING_S = 15.0
SHOCK_STALE_S = 10.0


class Switch:
    """A yes or no from the vehicle. `value` is None unless it keeps being repeated."""

    def __init__(self) -> None:
        self.value: bool | None = None
        self._age_s = 0.0

    def observe(self, value: bool) -> None:
        self.value, self._age_s = bool(value), 0.0

    def age(self, step_s: float) -> None:
        self._age_s += step_s
        if self._age_s > STALE_S:
            self.value = None


class ShockWatch:
    """Times the shock state on the bedside stream's own clock."""

    def __init__(self) -> None:
        self._shock_s = 0.0
        self._beat_s = -inf
        self._age_s = 0.0
        self._finding: Finding | None = None

    def observe(self, beat: VascularBeat) -> None:
        if beat.held or beat.tone == Tone.UNKNOWN:
            return  # an old answer repeated is no evidence either way
        step_s, self._beat_s, self._age_s = beat.time_s - self._beat_s, beat.time_s, 0.0
        if not 0 <= step_s <= SHOCK_STALE_S:
            self._shock_s = 0.0
        elif beat.tone == Tone.SHOCK:
            self._shock_s = min(self._shock_s + step_s, SHOCK_LASTING_S)
        else:
            self._shock_s = max(self._shock_s - 2 * step_s, 0.0)
        if self._shock_s == SHOCK_LASTING_S:
            source = ", by a model trained on simulated states" if beat.simulated_model else ""
            evidence = f"the vascular state has been shock for {SHOCK_LASTING_S:g} s{source}"
            self._finding = Finding(
                Level.CAUTION, Cause.SHOCK_STATE, evidence, Condition.HYPOTENSION
            )
        elif not self._shock_s:
            self._finding = None

    def update(self, step_s: float) -> Finding | None:
        self._age_s += step_s
        return self._finding if self._age_s <= SHOCK_STALE_S else None
