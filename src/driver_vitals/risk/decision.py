"""Chooses one level from all findings, and holds it so that it does not flicker."""

from collections.abc import Sequence
from math import inf

from driver_vitals.risk.events import DOUBTFUL_CAUSES, Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    BLIND_HOLD_S,
    CAUTION_HOLD_S,
    RECOVERY_S,
    RECOVERY_SILENCE_S,
    STEERING_DELAY_S,
)

NORMAL = Finding(Level.NORMAL, Cause.NONE, "")


class Decision:
    def __init__(self) -> None:
        self.episode = 0
        self.reset()

    def reset(self) -> None:
        """Start a new stream. Episodes go on being counted."""
        self._danger: Finding | None = None
        self._caution = NORMAL
        self._danger_s = self._caution_s = self._unsound_s = -inf
        self._evident_from_s = inf

    def decide(
        self,
        now_s: float,
        findings: Sequence[Finding],
        blind: Finding | None,
        silent_s: float,
        steering: bool,
    ) -> Finding:
        """`findings` come in order of precedence; `blind` says why the driver cannot be judged."""
        danger = doubt = caution = None
        for finding in reversed(findings):
            if finding.level is Level.DANGER:
                danger = finding
            elif finding.cause in DOUBTFUL_CAUSES:
                doubt = finding
            else:
                caution = finding
        if blind is not None and blind.cause is Cause.SEAT_EMPTY:
            danger = self._danger = None
        if danger is None:
            self._evident_from_s = inf
            self._let_danger_lapse(now_s, blind is None and silent_s < RECOVERY_SILENCE_S)
        else:
            self._evident_from_s = min(self._evident_from_s, now_s)
            # Steering delays and never vetoes: a body that lies on the wheel turns it too.
            if self._danger or not steering or now_s - self._evident_from_s >= STEERING_DELAY_S:
                self._raise_danger(now_s, danger)
            else:
                evidence = f"{danger.evidence}; but the driver steers"
                caution, blind = danger._replace(level=Level.CAUTION, evidence=evidence), None
        if caution is not None:
            self._caution, self._caution_s = caution, now_s
        if self._danger is not None:
            return self._danger
        if blind is not None:
            self._caution_s = -inf  # held across a dropout, it would sound anew after each one
            return blind
        if doubt is not None:  # never held on, so that the driver is not asked once it has passed
            return doubt
        return self._caution if now_s - self._caution_s < CAUTION_HOLD_S else NORMAL

    def _raise_danger(self, now_s: float, danger: Finding) -> None:
        self.episode += self._danger is None
        self._danger, self._danger_s, self._unsound_s = danger, now_s, now_s

    def _let_danger_lapse(self, now_s: float, is_sound: bool) -> None:
        if not is_sound:
            self._unsound_s = now_s
        if now_s - self._unsound_s >= RECOVERY_S or now_s - self._danger_s >= BLIND_HOLD_S:
            self._danger = None
