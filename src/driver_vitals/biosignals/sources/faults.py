"""Sets the sources against each other: a sound pulse refutes another sensor's arrest."""

from collections.abc import Sequence
from math import inf

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.biosignals.sources.source import Source

ARRESTS = (SourceState.SILENT, SourceState.FIBRILLATION, SourceState.TACHYCARDIA)
TRANSIT_S = 1.0  # the last beat may reach a finger, and pass its monitor, this much later
REFUTING_BEATS = 2
FAST_BPM = 140.0  # a pulse this fast confirms a tachycardia, and refutes only its being pulseless
# With no circulation a heart does not keep a sound rhythm for this long.
LONGEST_PULSELESS_S = 60.0
LONGEST_ARREST_S = 600.0  # a lead with no beat for longer says nothing of the seat's pulse
CLEARED_AFTER_S = 2.0  # with no arrest shown, a sensor is believed again
SAME_RATE_RATIO = 1.2
PULSE_DEFICIT = 0.4  # of the heart's rate; every other beat may be too weak to reach a finger
# Beats that are sparser, or have been sound for less, may be artefacts and outvote nobody.
SPARSE_BPM, SETTLED_S = 45.0, 8.0
FORGIVING = 0.25  # of each second with nobody to compare with comes off a PPG's disagreement
FOREIGN_AFTER_S = 5.0  # of another rate than the other sources'


class CrossExamination:
    """A refuted sensor stays at fault until its arrest ends, even if its refuter is lost."""

    def __init__(self) -> None:
        self._faulted_s: dict[str, float] = {}
        self._differs_s: dict[str, float] = {}

    def process(self, time_s: float, sources: Sequence[Source]) -> list[SourceState]:
        """The state of each source, in their order."""
        sound = [source for source in sources if source.look.state is SourceState.PULSE]
        claims = [
            source
            for source in sources
            if source.look.state in ARRESTS and not self._is_at_fault(time_s, source)
        ]
        doubted = [
            source
            for source in sound
            if self._is_foreign(time_s, source, sound) or _is_overruled(time_s, source, claims)
        ]
        sound = [source for source in sound if source not in doubted]
        return [
            SourceState.FAULT if source in doubted else self._state(time_s, source, sound)
            for source in sources
        ]

    def _is_at_fault(self, time_s: float, source: Source) -> bool:
        return time_s - self._faulted_s.get(source.name, -inf) <= CLEARED_AFTER_S

    def _is_foreign(self, time_s: float, source: Source, sound: list[Source]) -> bool:
        """Whether it follows the road or a passenger. That must never refute an arrest."""
        is_seat = source.kind is SourceKind.SEAT
        if not (is_seat or source.kind is SourceKind.PPG):
            return False
        others = [x for x in sound if x is not source and (is_seat or x.kind.is_electrical)]
        ratios = [source.rate_bpm(time_s) / other.rate_bpm(time_s) for other in others]
        lowest = 1 / SAME_RATE_RATIO if is_seat else PULSE_DEFICIT
        differs_s = self._differs_s.get(source.name, 0.0)
        if any(lowest < ratio < SAME_RATE_RATIO for ratio in ratios):
            differs_s = 0.0
        elif any(x.rate_bpm(time_s) > SPARSE_BPM and x.look.state_s >= SETTLED_S for x in others):
            differs_s = min(differs_s + TICK_S, 2 * FOREIGN_AFTER_S)
        elif not is_seat:  # the ECG may have been the one that was wrong
            differs_s = max(differs_s - FORGIVING * TICK_S, 0.0)
        self._differs_s[source.name] = differs_s
        return differs_s >= FOREIGN_AFTER_S

    def _state(self, time_s: float, source: Source, sound: list[Source]) -> SourceState:
        look = source.look
        if look.state not in ARRESTS:
            return look.state
        after_s = time_s - look.state_s + TRANSIT_S
        refuters = [
            other
            for other in sound
            if sum([beat.time_s > after_s for beat in other.sure]) >= REFUTING_BEATS
        ]
        if look.state is not SourceState.SILENT:
            if fast := [other for other in refuters if other.rate_bpm(time_s) >= FAST_BPM]:
                is_pumping = any(not other.kind.is_electrical for other in fast)
                return SourceState.TACHYCARDIA if is_pumping else look.state
            if look.state is SourceState.TACHYCARDIA:  # whose every other beat may reach the wrist
                refuters = [other for other in refuters if other.kind.is_electrical]
        elif not source.kind.is_electrical and _may_be_pulseless(source):
            refuters = [other for other in refuters if not other.kind.is_electrical]
        if refuters or self._is_at_fault(time_s, source):
            self._faulted_s[source.name] = time_s
            return SourceState.FAULT
        return look.state


def _may_be_pulseless(silent: Source) -> bool:
    is_credible = silent.look.signal.pulse_visible or silent.kind is SourceKind.SEAT
    return is_credible and silent.look.state_s < LONGEST_PULSELESS_S


def _is_overruled(time_s: float, sound: Source, claims: list[Source]) -> bool:
    """Whether a seemingly sound pulse is likelier a song or a tremor than the arrests are false."""
    claims = [claim for claim in claims if claim.look.state is not SourceState.TACHYCARDIA]
    if not claims or sound.kind not in (SourceKind.SEAT, SourceKind.PPG):
        return False
    proven = [claim for claim in claims if claim.look.signal.pulse_visible]
    if len({claim.kind for claim in proven}) > 1:
        return True
    if sound.kind is not SourceKind.SEAT:
        return False
    # The seat hears the whole cabin. It must have kept the same pulse from before the arrest.
    recent = [x for x in claims if x in proven or x.look.state_s < LONGEST_PULSELESS_S]
    return any(
        sound.look.state_s < max(claim.look.state_s, min(time_s - claim.beat_s, LONGEST_ARREST_S))
        or max(ratio := sound.rate_bpm(time_s) / claim.last_rate_bpm, 1 / ratio) > SAME_RATE_RATIO
        for claim in recent
    )
