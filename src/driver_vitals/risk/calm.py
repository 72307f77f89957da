"""Tells a lasting condition once, and then lets it be shown quietly."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.scores.events import KnownCondition


class Manner(NamedTuple):
    told_s: float  # the caution stands this long
    reminder_s: float  # after this it is told again, if the controls show that the drive goes on
    forgotten_s: float  # absent this long, it is news again


# Doubtful evidence, a pause of the pulse, shock and falling pressure are never quiet.
MANNERS = {
    # Atrial fibrillation comes and goes for hours, and the driver can do nothing about it now.
    Cause.ODD_RHYTHM: Manner(60.0, inf, 4 * 3600.0),
    # A driver who drives on drowsy is in more danger, not less.
    Cause.DROWSINESS: Manner(60.0, 1800.0, 1800.0),
    Cause.OVER_BREATHING: Manner(120.0, inf, 1800.0),
    Cause.BREATHING_PAUSE: Manner(120.0, 600.0, 600.0),
    Cause.RATE_SURGE: Manner(120.0, inf, 1800.0),
    Cause.PRESSURE_SURGE: Manner(120.0, inf, 1800.0),
    Cause.SUDDEN_TREND: Manner(120.0, inf, 1800.0),
}


@dataclass(slots=True)
class _Spell:
    began_s: float
    seen_s: float
    shown_s: float = 0.0


class Calm:
    """Each rule, cause and condition is known by itself: one never hides another."""

    def __init__(self) -> None:
        self._spells: dict[tuple[type[Rule], Cause, Condition], _Spell] = {}
        self._quiet: tuple[Finding, float] | None = None
        self._time_s = inf
        self._is_driven = False

    def process(
        self,
        now_s: float,
        found: Sequence[tuple[Rule, Finding]],
        shown: Finding,
        is_driven: bool = False,
    ) -> list[tuple[Rule, Finding]]:
        """Return `found` without what is known. `shown` is the previous tick's decision."""
        step_s, self._time_s = max(now_s - self._time_s, 0.0), now_s
        self._quiet, self._is_driven = None, is_driven
        return [pair for pair in found if self._is_news(now_s, step_s, *pair, shown)]

    def known(self, now_s: float) -> KnownCondition:
        """The first of the latest findings that were kept quiet."""
        if self._quiet is None:
            return KnownCondition(now_s)
        finding, told_s = self._quiet
        return KnownCondition(now_s, finding.cause, finding.condition, told_s, finding.evidence)

    def _is_news(
        self, now_s: float, step_s: float, rule: Rule, finding: Finding, shown: Finding
    ) -> bool:
        manner = MANNERS.get(finding.cause)
        if manner is None or finding.level is not Level.CAUTION or rule.BASIS is Basis.ABSENCE:
            return True
        key = type(rule), finding.cause, finding.condition
        spell = self._spells.get(key)
        if (
            spell is None
            or now_s - spell.seen_s >= manner.forgotten_s
            or (self._is_driven and now_s - spell.began_s >= manner.reminder_s)
        ):
            spell = self._spells[key] = _Spell(now_s, now_s)
        # Only what the driver could see has been told, and it is told in one piece.
        if shown.level is Level.CAUTION and shown.cause is finding.cause:
            spell.shown_s += min(step_s, now_s - spell.seen_s)
        elif spell.shown_s:
            spell.shown_s = max(spell.shown_s, manner.told_s * (now_s - spell.seen_s > step_s))
        spell.seen_s = now_s
        if spell.shown_s < manner.told_s:
            return True
        self._quiet = self._quiet or (finding, spell.began_s)
        return False
