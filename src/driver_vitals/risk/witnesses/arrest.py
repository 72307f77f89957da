"""Fibrillation and the lost pulse, from what all the sources show together."""

from math import inf, nan

from driver_vitals.biosignals.sources.events import PulseSource, SourceKind, SourceState
from driver_vitals.risk import limits
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.witnesses.testimony import Testimony, electrical, mechanical, named


class Arrest:
    """Sources that another has refuted are at fault already, and do not come here."""

    def __init__(self, settings: RiskSettings) -> None:
        self._lost_s, self._sustained_s = settings.pulse_lost_s, settings.sustained_s
        self._agreed_s = limits.AGREED_SHARE * self._lost_s
        self._rate_before_bpm = nan  # the electrical rate while a pulse was last felt
        self._beating_s = -inf  # the last beat of a sound electrical rhythm
        self._steady_s = 0.0  # how long that rhythm had been sound

    def process(self, heard: Testimony) -> list[Finding]:
        if beating := electrical(heard.sound):
            self._steady_s = max(source.state_s for source in beating)
            if self._steady_s >= limits.ESTABLISHED_S:
                self._beating_s = heard.time_s - beating[0].since_last_beat_s
        if beating and mechanical(heard.sound):
            self._rate_before_bpm = beating[0].heart_rate_bpm
        findings = (
            self._fibrillation(heard) if heard.fibrillating else None,
            self._silence(heard) if heard.silent else None,
            _tachycardia(heard, self._sustained_s) if heard.racing else None,
        )
        return [finding for finding in findings if finding]

    def is_outlived(self, heard: Testimony, silent_s: float) -> bool:
        """Whether a sound electrical rhythm went on well into a silence, and shows no arrest."""
        has_ended = electrical(heard.silent + heard.racing + heard.fibrillating)
        return not has_ended and self._beating_s > heard.time_s - silent_s + limits.OUTLIVED_S

    def _fibrillation(self, heard: Testimony) -> Finding | None:
        leads, silent = heard.fibrillating, mechanical(heard.silent)
        lasted_s = max(lead.state_s for lead in leads)
        if mechanical(heard.sound):
            return None
        if silent and max(source.state_s for source in silent) >= self._agreed_s:
            needed_s = limits.AGREED_FIBRILLATION_S
        elif not _proven(leads):  # no beat was ever seen: it may be a lead that nobody touches
            needed_s = inf
        elif _leads(heard.unclear + heard.sound):
            needed_s = limits.CONTESTED_FIBRILLATION_S
        else:
            needed_s = limits.FIBRILLATION_S
        evidence = f"fibrillation or flutter for {lasted_s:.1f} s in {named(leads)}"
        if silent:
            evidence += f"; no pulse at {named(silent)}"
        if lasted_s >= needed_s:
            condition = Condition.VENTRICULAR_FIBRILLATION
            return Finding(Level.DANGER, Cause.FIBRILLATION, evidence, condition)
        return doubt(evidence) if lasted_s >= limits.FIBRILLATION_S else None

    def _silence(self, heard: Testimony) -> Finding | None:
        silent = heard.silent
        if mechanical(heard.sound):  # it has yet to refute the silence, or to fall silent too
            return None
        if electrical(heard.sound) and not mechanical(silent):
            return None
        witnesses, lasted_s, share = self._weigh(heard)
        evidence = f"no pulse for {lasted_s:.1f} s at {named(witnesses)}"
        if going := electrical(heard.sound + heard.racing):
            rate_bpm = going[0].heart_rate_bpm
            evidence += f", while {named(going)} goes on at {rate_bpm:.0f} bpm"
        if lasted_s >= share * self._lost_s:
            condition = Condition.VENTRICULAR_TACHYCARDIA if heard.racing else Condition.UNKNOWN
            return Finding(Level.DANGER, Cause.PULSE_LOST, evidence, condition)
        is_seat_alone = silent == [heard.seat]  # its own rules speak for it
        if limits.DOUBT_SHARE * self._lost_s <= lasted_s < limits.LONGEST_DOUBT_S:
            return None if is_seat_alone else doubt(evidence)
        return None

    def _weigh(self, heard: Testimony) -> tuple[list[PulseSource], float, float]:
        """The witnesses, how long they have been silent, and the share that makes it DANGER."""
        silent = sorted(heard.silent, key=lambda source: -source.state_s)
        first, felt = silent[0], mechanical(silent)
        if electrical(heard.sound):
            return felt, felt[0].state_s, self._pulseless_share(heard, felt)
        others = [source for source in silent if source.kind is not first.kind]
        if others and _proven(silent):
            return silent, others[0].state_s, limits.AGREED_SHARE
        if both := _seat_and_strap(heard, self._steady_s >= limits.STEADY_S):
            return both, (both[0].since_last_beat_s + both[1].state_s) / 2, 1.0
        if others and first.state_s - others[0].state_s < limits.TOGETHER_S:
            return silent, others[0].state_s, limits.CONTESTED_SHARE
        proven = [source for source in _proven(silent) if source is not heard.seat]
        if not proven:
            return silent, first.state_s, inf
        if self.is_outlived(heard, proven[0].state_s):
            return proven, proven[0].state_s, inf
        if felt and heard.racing + heard.fibrillating:
            return proven, proven[0].state_s, 1.0
        restless = [x for x in heard.unclear if not x.signal.pulse_level < limits.RESTLESS_LEVEL]
        if electrical(restless + heard.racing + heard.fibrillating):
            return proven, proven[0].state_s, limits.CONTESTED_SHARE
        if len(_leads(silent)) > 1:
            return silent, silent[1].state_s, limits.TWO_LEADS_SHARE
        return proven, proven[0].state_s, 1.0

    def _pulseless_share(self, heard: Testimony, felt: list[PulseSource]) -> float:
        """The heart is still excited. One silent sensor is then likelier broken than right."""
        proven = _proven(felt)
        if not proven:
            return inf
        rate_bpm = electrical(heard.sound)[0].heart_rate_bpm
        if rate_bpm < limits.PUMPING_BPM[0] or rate_bpm > limits.PUMPING_BPM[1]:
            return 1.0
        ratio = rate_bpm / self._rate_before_bpm
        has_changed = max(ratio, 1 / ratio) > limits.CHANGED_RATE_RATIO
        if len(proven) > 1 and proven[0].state_s - proven[1].state_s < limits.TOGETHER_S:
            return 1.0
        is_reflex = has_changed and felt[0].state_s < limits.REFLEX_S
        return limits.CONTESTED_SHARE if is_reflex else inf


def doubt(evidence: str) -> Finding:
    return Finding(Level.CAUTION, Cause.PULSE_IN_DOUBT, evidence, Condition.UNKNOWN)


def _tachycardia(heard: Testimony, sustained_s: float) -> Finding | None:
    leads = heard.racing
    lasted_s = max(lead.state_s for lead in leads)
    if lasted_s < limits.TACHYCARDIA_S:
        return None
    evidence = f"wide beats at {leads[0].heart_rate_bpm:.0f} bpm in {named(leads)}"
    if felt := mechanical(heard.sound):
        evidence += f", with a pulse at {named(felt)}"
    if any(
        x.heart_rate_bpm >= limits.RACING_BPM and x.state_s >= sustained_s for x in _proven(leads)
    ):
        evidence += f", for {sustained_s:g} s"
        return Finding(
            Level.DANGER, Cause.VERY_FAST_RATE, evidence, Condition.VENTRICULAR_TACHYCARDIA
        )
    cause = Cause.ODD_RHYTHM if felt else Cause.PULSE_IN_DOUBT
    return Finding(Level.CAUTION, cause, evidence, Condition.VENTRICULAR_TACHYCARDIA)


def _seat_and_strap(heard: Testimony, was_steady: bool) -> list[PulseSource]:
    """Both, if they lost the pulse at one moment. Neither could prove that alone.

    In noise the seat can still tell when its beats ended, and in fibrillation a strap goes on
    with stray intervals.
    """
    seat = heard.seat
    if seat is None:
        return []
    if seat.state is SourceState.UNCLEAR and not seat.signal.movement:
        for strap in heard.silent:
            gap_s = abs(seat.since_last_beat_s - strap.state_s)
            if strap.kind is SourceKind.STRAP and gap_s < limits.TOGETHER_S / 2:
                return [seat, strap]
    for strap in (heard.silent + heard.unclear) if seat.state is SourceState.SILENT else ():
        # An irregular heart makes a strap unclear too, so the seat must then prove its silence.
        is_enough = strap.state is SourceState.SILENT or seat.signal.pulse_visible or was_steady
        is_together = abs(seat.state_s - strap.state_s) < limits.TOGETHER_S
        if strap.kind is SourceKind.STRAP and is_together and is_enough:
            return [seat, strap]
    return []


def _leads(sources: list[PulseSource]) -> list[PulseSource]:
    return [source for source in sources if source.kind is SourceKind.ECG]


def _proven(sources: list[PulseSource]) -> list[PulseSource]:
    return [source for source in sources if source.signal.pulse_visible]
