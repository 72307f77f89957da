"""Weighs the seat's findings against the other sources, and adds theirs."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from driver_vitals.biosignals.sources.events import PulseSources, SourceState
from driver_vitals.risk.availability import GRACE_S, START_UP_S
from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import ESTABLISHED_S, PUMPING_BPM
from driver_vitals.risk.rules.collapsing_pulse import CollapsingPulse
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.rules.lost_pulse import LostPulse
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.witnesses.arrest import Arrest, doubt
from driver_vitals.risk.witnesses.rates import RATE_RULES, Rates, weigh_rate
from driver_vitals.risk.witnesses.testimony import Testimony, electrical, mechanical, named

Found = tuple[Rule, Finding]
_OF_THE_SEAT = (*RATE_RULES, LostPulse, CollapsingPulse)


class Verdict(NamedTuple):
    found: list[Found]  # in order of precedence
    blind: Finding | None  # why no source can judge the driver
    normal: Finding | None  # what to say where nothing is found: a sensor's fault
    silent_s: float  # since the last sure beat of a source that is believed


class _Acute(Rule):
    """Stands for the witnesses' own findings, which are shown however poor the seat's signal."""

    BASIS = Basis.ABSENCE


class Panel:
    def __init__(self, settings: RiskSettings) -> None:
        self._arrest, self._rates = Arrest(settings), Rates(settings)
        self._acute, self._advice = _Acute(settings), Rule(settings)
        self._followed_s, self._first_s = -inf, inf

    def process(
        self, sources: PulseSources, found: Sequence[Found], blind: Finding | None, unwatched: bool
    ) -> Verdict:
        """`found` and `blind` are what the rules make of the tick's `Vitals`."""
        heard = Testimony(sources.time_s, sources.sources)
        own = self._arrest.process(heard) + self._rates.process(heard, unwatched)
        kept = [(self._advice if x.cause is Cause.ODD_RHYTHM else self._acute, x) for x in own]
        seat_silent_s = heard.seat.since_last_beat_s if heard.seat else 0.0
        is_outlived = bool(found) and self._arrest.is_outlived(heard, seat_silent_s)
        for rule, finding in found:
            if weighed := _weigh(rule, finding, heard, blind is not None, is_outlived):
                kept.append((rule, weighed))
        if blind is None or blind.cause is not Cause.SEAT_EMPTY:
            blind = self._blind(heard, blind)
            if any(rule.BASIS is Basis.ABSENCE for rule, _ in kept):
                blind = None
        believed = [x.since_last_beat_s for x in heard.sources if x.state is not SourceState.FAULT]
        silent_s = min([x for x in believed if x >= 0], default=inf)
        return Verdict(kept, blind, _fault(heard), silent_s)

    def _blind(self, heard: Testimony, seat_blind: Finding | None) -> Finding | None:
        now_s = heard.time_s
        self._first_s = min(self._first_s, now_s)
        if any(x.signal.locked and x is not heard.seat for x in heard.sound + heard.racing):
            self._followed_s = now_s
        is_on = heard.unclear or heard.silent or heard.fibrillating or heard.sound or heard.racing
        if is_on and now_s - self._followed_s <= GRACE_S / 2:
            return None
        if heard.seat and heard.seat.state is not SourceState.FAULT:
            return seat_blind
        if is_on:
            if heard.unclear:
                return _unavailable(Cause.MOVEMENT, f"motion or noise at {named(heard.unclear)}")
            lacking = heard.silent + heard.fibrillating + heard.racing
            return _unavailable(Cause.NO_PULSE_FOUND, f"no pulse is found at {named(lacking)}")
        if heard.searching:
            is_early = now_s - self._first_s <= START_UP_S
            cause = Cause.WARMING_UP if is_early else Cause.NO_PULSE_FOUND
            return _unavailable(cause, f"no pulse has been learned at {named(heard.searching)}")
        if heard.faulty:
            return _unavailable(Cause.SENSOR_FAULT, f"a fault of {named(heard.faulty)}")
        return _unavailable(Cause.SIGNAL_LOST, f"no signal from {named(heard.sources)}")


def _weigh(
    rule: Rule, finding: Finding, heard: Testimony, is_blind: bool, is_outlived: bool
) -> Finding | None:
    seat = heard.seat
    if seat is None:
        return None if isinstance(rule, _OF_THE_SEAT) else finding
    if isinstance(rule, RATE_RULES):
        return weigh_rate(finding, seat, heard)
    felt = [source for source in mechanical(heard.sound) if source is not seat]
    if rule.BASIS is Basis.ABSENCE:
        if felt or seat.state is SourceState.FAULT:
            return None
        going = electrical(heard.sound)
        is_pumping = any(
            PUMPING_BPM[0] <= x.heart_rate_bpm <= PUMPING_BPM[1]
            and (is_outlived or x.state_s >= ESTABLISHED_S)
            for x in going
        )
        if finding.level is Level.DANGER and (is_pumping or (is_outlived and not going)):
            evidence = f"{named(going or electrical(heard.sources))} went on"
            return doubt(f"the seat: {finding.evidence}; but {evidence}")
    elif rule.BASIS is Basis.BEATS and is_blind and finding.level is not Level.DANGER:
        return None
    if isinstance(rule, _OF_THE_SEAT):
        return finding._replace(evidence=f"the seat: {finding.evidence}")
    return finding


def _fault(heard: Testimony) -> Finding | None:
    if not (heard.faulty and heard.sound):
        return None
    evidence = f"a fault of {named(heard.faulty)}: there is a pulse at {named(heard.sound)}"
    return Finding(Level.NORMAL, Cause.SENSOR_FAULT, evidence)


def _unavailable(cause: Cause, evidence: str) -> Finding:
    return Finding(Level.UNAVAILABLE, cause, evidence)
