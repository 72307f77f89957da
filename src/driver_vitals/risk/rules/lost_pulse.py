"""The lost pulse: a silence in which a pulse would have been seen, with the driver still there."""

from collections import deque
from math import exp, inf
from statistics import fmean, median

from driver_vitals.biosignals.events import Beat, Contact, SignalQuality
from driver_vitals.risk.back_contact import BackContact
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    AFTER_MOVEMENT_S,
    BEAT_DECAY_S,
    CLEAR_SHARE,
    COUPLED,
    DOUBTFUL_QUALITY,
    EASED_SHARES,
    FADED_SHARES,
    FADING_BEATS,
    FILLED_SHARE,
    FOLLOWED_S,
    FOLLOWED_SHARE,
    FORGOTTEN_S,
    IDLE_AFTER_MOVEMENT_S,
    LONE_AFTER_S,
    LONE_DELAY_S,
    LOOSENED,
    PAUSE_S,
    QUIET_PULSE_LEVEL,
    SETTLING_S,
    SILENT_PULSE_LEVEL,
    TRUST_BEATS,
    TRUST_POWER,
    UNFADED_BEATS,
    UNRETURNED_S,
    VIOLENT_LEVEL,
    VIOLENT_S,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule
from driver_vitals.risk.settings import RiskSettings


class LostPulse(Rule):
    BASIS = Basis.ABSENCE

    def __init__(self, settings: RiskSettings, coupling: BackContact | None = None) -> None:
        super().__init__(settings)
        self._contact = coupling or BackContact()
        self.heard_s = -inf  # the last beat that was beyond doubt
        self._ended_s = -inf  # the last one that ended a silence
        self._followed = 0.0
        self._sighted_s = -inf  # the last one of any quality
        self._trusts: deque[float] = deque(maxlen=TRUST_BEATS)
        self._clear_s = self._violent_s = 0.0
        self._has_moved = False
        self._weighed_s, self._doubt = -inf, Cause.NONE
        self._sizes: deque[tuple[float, float]] = deque(maxlen=FADING_BEATS + UNFADED_BEATS)
        self._disturbed_s = -inf
        self._disturbed_first = False
        self.finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        now_s = seen.time_s
        self._contact.process(seen.vitals)
        if seen.seated is False or not seen.vitals.signal.locked:
            self.forget()
        if seen.unwatched:
            self.interrupt(now_s)
        for beat in seen.vitals.beats:
            self.sight(beat)
            if beat.quality >= DOUBTFUL_QUALITY:
                self.add(beat.time_s)
        if seen.disturbed:
            self.interrupt(now_s)
        idle = seen.seated is True and seen.steering is False
        self.update(now_s, seen.step_s, seen.vitals.signal, idle)
        self._watch_movement(seen)
        self.finding = self.finding or self._after_movement(seen)
        return self.finding

    def _watch_movement(self, seen: Observation) -> None:
        signal = seen.vitals.signal
        is_back = seen.time_s - self._ended_s < SETTLING_S and not signal.movement
        if is_back or seen.unwatched or signal.missing:
            self._has_moved, self._violent_s = False, 0.0
        self._has_moved |= signal.movement
        if signal.movement and max(signal.pulse_level, signal.noise_level) > VIOLENT_LEVEL:
            self._violent_s += seen.step_s

    def _after_movement(self, seen: Observation) -> Finding | None:
        """A pulse that has not come back since the driver moved is doubtful evidence."""
        signal, silent_s = seen.vitals.signal, seen.time_s - self._ended_s
        if not (
            self._has_moved
            and self._followed >= FOLLOWED_SHARE
            and UNRETURNED_S[0] <= silent_s <= UNRETURNED_S[1]
            and signal.contact != Contact.ABSENT
            and not self._contact.is_under(COUPLED)
        ):
            return None
        is_quiet = self._clear_s >= self.settings.pulse_lost_s
        if not is_quiet and self._violent_s < VIOLENT_S:
            return None
        is_seated = is_quiet and signal.contact == Contact.PRESENT
        cause = Cause.NO_PULSE_AFTER_MOVEMENT if is_seated else Cause.PULSE_IN_DOUBT
        evidence = f"no pulse for {silent_s:.1f} s, since the driver moved"
        return Finding(Level.CAUTION, cause, evidence, Condition.UNKNOWN)

    def sight(self, beat: Beat) -> None:
        """Take every beat, however doubtful."""
        interval_s, self._sighted_s = beat.time_s - self._sighted_s, beat.time_s
        if beat.time_s - self._ended_s < LONE_AFTER_S and beat.strength > 0:
            self._trusts.append(beat.quality * min(beat.strength, 1.0))
            self._sizes.append((beat.strength, interval_s))

    def add(self, time_s: float) -> None:
        """Take a beat that is beyond doubt."""
        interval_s = time_s - self.heard_s
        if interval_s < LONE_AFTER_S:
            self._followed += (1 - self._followed) * (1 - exp(-interval_s / FOLLOWED_S))
        elif not self._clear_s:
            self._followed *= exp(-interval_s / FOLLOWED_S)
        is_lone = LONE_AFTER_S <= interval_s < inf and self.heard_s == self._ended_s
        self.heard_s = time_s
        if not is_lone:
            self._ended_s, self._clear_s = time_s, 0.0
            self._disturbed_first = time_s - self._disturbed_s < SETTLING_S

    def interrupt(self, now_s: float) -> None:
        self._disturbed_s, self._disturbed_first, self._clear_s = now_s, True, 0.0

    def forget(self) -> None:
        """Whoever sits here next must show a pulse first."""
        self._followed = 0.0

    def update(self, now_s: float, step_s: float, signal: SignalQuality, idle: bool) -> None:
        """`idle` says that the vehicle knows the driver to be seated and not steering."""
        self.finding = None
        if now_s - self._sighted_s < BEAT_DECAY_S or self._followed < FOLLOWED_SHARE:
            return
        if not (signal.pulse_visible and signal.pulse_level < self._quiet_level()):
            self._clear_s *= exp(-step_s / FORGOTTEN_S)
            return
        if now_s == self._disturbed_s:
            return
        self._clear_s += step_s
        silent_s = now_s - self._ended_s
        if silent_s < PAUSE_S or self._contact.is_under(COUPLED):
            return
        if not self._disturbed_first:
            self.finding = self._judge(silent_s, now_s)
        elif signal.contact == Contact.PRESENT and self._clear_s >= (
            IDLE_AFTER_MOVEMENT_S if idle else AFTER_MOVEMENT_S
        ):
            self.finding = _lost(silent_s, "the driver moved, but still rests against the seat")

    def _fading(self) -> Cause:
        """Why this silence is doubtful, if it is. The signs are read once, while they are fresh."""
        if self._weighed_s != self._ended_s:
            self._weighed_s, self._doubt = self._ended_s, Cause.NONE
            if self._has_faded():
                is_eased = self._contact.has_shrunk(COUPLED)
                self._doubt = Cause.PULSE_IN_DOUBT if is_eased else Cause.PULSE_FADING
        return self._doubt

    def _has_faded(self) -> bool:
        """Whether the last beats shrank, though the heart had its usual time to fill."""
        if len(self._sizes) < 2 * FADING_BEATS or self._contact.is_kept(LOOSENED):
            return False
        strengths, intervals_s = zip(*self._sizes, strict=True)
        if min(intervals_s[-2:]) < FILLED_SHARE * median(intervals_s):
            return False
        usual = median(strengths[:-FADING_BEATS])
        last, latest = EASED_SHARES if self._contact.has_shrunk(COUPLED) else FADED_SHARES
        # One weak beat after a whole one is where a sudden arrest cut in.
        is_sinking = strengths[-1] < last * usual and strengths[-2] < usual
        return is_sinking or fmean(strengths[-FADING_BEATS:]) < latest * usual

    def _quiet_level(self) -> float:
        """Weak or unsure beats may have been partly the road's, and the road can fall silent."""
        trust = sum(self._trusts) / len(self._trusts) if self._trusts else 1.0
        return max(QUIET_PULSE_LEVEL * trust**TRUST_POWER, SILENT_PULSE_LEVEL)

    def _judge(self, silent_s: float, now_s: float) -> Finding | None:
        needed_s = self.settings.pulse_lost_s
        if self._clear_s < CLEAR_SHARE * needed_s:
            return None
        if self.heard_s > self._ended_s:
            needed_s = max(needed_s + LONE_DELAY_S, self.heard_s - self._ended_s + LONE_AFTER_S)
        if silent_s >= needed_s and (cause := self._fading()):
            evidence = f"the pulse faded, and has not been found for {silent_s:.1f} s"
            return Finding(Level.CAUTION, cause, evidence, Condition.UNKNOWN)
        if silent_s >= needed_s:
            return _lost(silent_s, "no movement came first")
        if now_s - self.heard_s < PAUSE_S:
            return None
        evidence = f"no beat for {silent_s:.1f} s"
        return Finding(Level.CAUTION, Cause.ODD_RHYTHM, evidence, Condition.UNKNOWN)


def _lost(silent_s: float, circumstance: str) -> Finding:
    evidence = f"no pulse for {silent_s:.1f} s, though one would be visible; {circumstance}"
    return Finding(Level.DANGER, Cause.PULSE_LOST, evidence, Condition.VENTRICULAR_FIBRILLATION)
