"""Tells a lasting condition once, and then lets it be shown quietly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.rules.fast_rate import FastRate
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.scores.events import KnownCondition

DRIVE_S = 6 * 3600.0  # about the longest drive, in which a condition is news once
NOTICED_S = 2.0  # shown this long, a caution has sounded, even if something cuts it short
UNBROKEN_S = 20.0  # a finding that is back within this has not ended, for its caution is held
# Bursts of a rate over 140 bpm may be known, but minutes on end of it are never quiet. Once a
# dropout has cut that short it must last longer, or a poor sensor would sound it again and again.
GRAVE_S, GRAVE_AGAIN_S = 120.0, 1200.0


class Topic(NamedTuple):
    """What the driver is told of, whichever rule finds it."""

    name: str
    told_s: float  # its caution stands this long
    forgotten_s: float  # absent this long, it is news again
    reminder_s: float = inf  # it is told again after this, if the controls show the drive to go on


RACING = Topic("a fast rate", GRAVE_S, DRIVE_S, reminder_s=900.0)
LAGGING = Topic("a slow rate", 60.0, DRIVE_S, reminder_s=900.0)
# Doubtful evidence, a pause of the pulse, shock and falling pressure have none, and stay loud.
TOPICS = {
    # Atrial fibrillation comes and goes for hours, and the driver can do nothing about it now.
    Cause.ODD_RHYTHM: Topic("an irregular rhythm", 60.0, DRIVE_S),
    # A driver who drives on drowsy is in more danger, not less.
    Cause.DROWSINESS: Topic("drowsiness", 60.0, DRIVE_S, reminder_s=900.0),
    Cause.RATE_SURGE: RACING,
    Cause.OVER_BREATHING: Topic("over-breathing", 120.0, 1800.0),
    Cause.BREATHING_PAUSE: Topic("pauses in breathing", 120.0, 600.0, reminder_s=120.0),
    Cause.PRESSURE_SURGE: Topic("high pressure", 120.0, 1800.0),
    Cause.SUDDEN_TREND: Topic("a changing pulse", 120.0, 1800.0),
}
_OF_RATE = {Condition.VENTRICULAR_TACHYCARDIA: RACING, Condition.BRADYCARDIA: LAGGING}


@dataclass(slots=True)
class _Spell:
    began_s: float
    seen_s: float
    causes: set[Cause] = field(default_factory=set)  # under which it may be shown
    shown_s: float = 0.0
    is_told: bool = False


class Calm:
    """Each topic is known by itself, so one that is quiet never hides another."""

    def __init__(self) -> None:
        self._spells: dict[Topic, _Spell] = {}
        self._quiet: tuple[Finding, float] | None = None
        self._time_s = inf
        self._fast_s, self._fast_from_s, self._grave_s = -inf, inf, GRAVE_S

    def process(
        self,
        now_s: float,
        found: Sequence[tuple[Rule, Finding]],
        shown: Finding,
        is_driven: bool = False,
    ) -> list[tuple[Rule, Finding]]:
        """Return `found` without what is known. `shown` is the previous tick's decision."""
        step_s, self._time_s = min(max(now_s - self._time_s, 0.0), NOTICED_S / 2), now_s
        self._quiet = None
        if shown.level is Level.UNAVAILABLE:
            if self._fast_s - self._fast_from_s >= self._grave_s:
                self._grave_s = GRAVE_AGAIN_S
            self._fast_from_s = now_s
        for topic, spell in self._spells.items():
            if spell.is_told:
                continue
            # Only what the driver could see has been told, and it is told under one name.
            if shown.cause in spell.causes and now_s - spell.seen_s <= UNBROKEN_S:
                spell.causes, spell.shown_s = {shown.cause}, spell.shown_s + step_s
                spell.is_told = spell.shown_s >= topic.told_s
            else:
                spell.is_told = spell.shown_s >= NOTICED_S
        return [pair for pair in found if self._is_news(now_s, *pair, is_driven)]

    def known(self, now_s: float) -> KnownCondition:
        """The first of the latest findings that were kept quiet."""
        if self._quiet is None:
            return KnownCondition(now_s)
        finding, told_s = self._quiet
        return KnownCondition(now_s, finding.cause, finding.condition, told_s, finding.evidence)

    def _is_news(self, now_s: float, rule: Rule, finding: Finding, is_driven: bool) -> bool:
        if (topic := _topic(rule, finding)) is None:
            return True
        spell = self._spells.get(topic)
        if (
            spell is None
            or now_s - spell.seen_s >= topic.forgotten_s
            or (is_driven and now_s - spell.began_s >= topic.reminder_s)
        ):
            spell = self._spells[topic] = _Spell(now_s, now_s)
        spell.seen_s = now_s
        if not spell.shown_s:
            spell.causes.add(finding.cause)
        if isinstance(rule, FastRate) and self._is_grave(now_s):
            return True
        if spell.is_told:
            self._quiet = self._quiet or (finding, spell.began_s)
        return not spell.is_told and finding.cause in spell.causes

    def _is_grave(self, now_s: float) -> bool:
        if now_s - self._fast_s > UNBROKEN_S:
            self._fast_from_s = now_s
        if now_s - self._fast_s > GRAVE_AGAIN_S:
            self._grave_s = GRAVE_S
        self._fast_s = now_s
        return now_s - self._fast_from_s >= self._grave_s


def _topic(rule: Rule, finding: Finding) -> Topic | None:
    if finding.level is not Level.CAUTION or rule.BASIS is Basis.ABSENCE:
        return None
    if isinstance(rule, FastRate):
        return RACING
    if finding.cause in (Cause.ODD_RHYTHM, Cause.UNUSUAL_FOR_DRIVER):
        return _OF_RATE.get(finding.condition) or TOPICS.get(finding.cause)
    return TOPICS.get(finding.cause)
