"""Tells a lasting condition once, and then lets it be shown quietly."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.rules.fast_rate import FastRate
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.scores.events import KnownCondition

HOUR_S = 3600.0
NOTICED_S = 10.0  # shown this long, a caution has been told even if something cuts it short
UNBROKEN_S = 20.0  # a finding that is back within this has not ended, for its caution is held


class Manner(NamedTuple):
    told_s: float  # the caution stands this long
    forgotten_s: float  # absent this long, it is news again
    reminder_s: float = inf  # it is told again after this, if the controls show the drive to go on
    grave_s: float = inf  # unbroken for this long, it is never quiet


# Doubtful evidence, a pause of the pulse, shock and falling pressure are never quiet.
MANNERS = {
    # Atrial fibrillation comes and goes for hours, and the driver can do nothing about it now.
    Cause.ODD_RHYTHM: Manner(60.0, 4 * HOUR_S),
    # A driver who drives on drowsy is in more danger, not less.
    Cause.DROWSINESS: Manner(60.0, 3 * HOUR_S, reminder_s=900.0),
    Cause.OVER_BREATHING: Manner(120.0, HOUR_S / 2),
    Cause.BREATHING_PAUSE: Manner(120.0, 600.0, reminder_s=120.0),
    Cause.RATE_SURGE: Manner(120.0, 2 * HOUR_S, reminder_s=900.0),
    Cause.PRESSURE_SURGE: Manner(120.0, HOUR_S / 2),
    Cause.SUDDEN_TREND: Manner(120.0, HOUR_S / 2),
}
# Bursts of a fast rate belong to a known rhythm. Minutes on end of it tire the heart.
RACING = Manner(300.0, 4 * HOUR_S, grave_s=300.0)
_RATE_ALONE = (Condition.VENTRICULAR_TACHYCARDIA, Condition.BRADYCARDIA)


@dataclass(slots=True)
class _Spell:
    began_s: float
    seen_s: float
    unbroken_from_s: float
    shown_s: float = 0.0
    is_told: bool = False


class Calm:
    """Each rule, cause and condition is known by itself: one never hides another."""

    def __init__(self) -> None:
        self._spells: dict[tuple[type[Rule], Cause, Condition], _Spell] = {}
        self._quiet: tuple[Finding, float] | None = None
        self._time_s = inf

    def process(
        self,
        now_s: float,
        found: Sequence[tuple[Rule, Finding]],
        shown: Finding,
        is_driven: bool = False,
    ) -> list[tuple[Rule, Finding]]:
        """Return `found` without what is known. `shown` is the previous tick's decision."""
        step_s, self._time_s = min(max(now_s - self._time_s, 0.0), 1.0), now_s
        self._quiet = None
        for (_, cause, _), spell in self._spells.items():
            # Only what the driver could see has been told.
            if shown.cause is cause and now_s - spell.seen_s <= UNBROKEN_S:
                spell.shown_s += step_s
            elif spell.shown_s >= NOTICED_S:
                spell.is_told = True
        return [pair for pair in found if self._is_news(now_s, *pair, is_driven)]

    def known(self, now_s: float) -> KnownCondition:
        """The first of the latest findings that were kept quiet."""
        if self._quiet is None:
            return KnownCondition(now_s)
        finding, told_s = self._quiet
        return KnownCondition(now_s, finding.cause, finding.condition, told_s, finding.evidence)

    def _is_news(self, now_s: float, rule: Rule, finding: Finding, is_driven: bool) -> bool:
        if (manner := _manner(rule, finding)) is None:
            return True
        key = type(rule), finding.cause, finding.condition
        spell = self._spells.get(key)
        if (
            spell is None
            or now_s - spell.seen_s >= manner.forgotten_s
            or (is_driven and now_s - spell.began_s >= manner.reminder_s)
        ):
            spell = self._spells[key] = _Spell(now_s, now_s, now_s)
        if now_s - spell.seen_s > UNBROKEN_S:
            spell.unbroken_from_s = now_s
        spell.seen_s = now_s
        is_told = spell.is_told or spell.shown_s >= manner.told_s
        if not is_told or now_s - spell.unbroken_from_s >= manner.grave_s:
            return True
        self._quiet = self._quiet or (finding, spell.began_s)
        return False


def _manner(rule: Rule, finding: Finding) -> Manner | None:
    if finding.level is not Level.CAUTION or rule.BASIS is Basis.ABSENCE:
        return None
    if finding.cause is Cause.UNUSUAL_FOR_DRIVER and finding.condition in _RATE_ALONE:
        return MANNERS[Cause.ODD_RHYTHM]
    return RACING if isinstance(rule, FastRate) else MANNERS.get(finding.cause)
