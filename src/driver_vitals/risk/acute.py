"""Hands one stream's beats to the detectors that watch the present."""

from driver_vitals.biosignals.events import Beat, Contact, Vitals
from driver_vitals.risk.coupling import Coupling
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.rate import FastRate, IrregularRhythm, SlowRate
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.silence import Silence
from driver_vitals.risk.strength import SOUND, CollapsingPulse

DOUBTFUL_QUALITY = 0.5
JOLT_LEVEL = 3.0  # anything this far above the pulse may have shifted the body
LOOSENED = 0.8  # of the usual breathing
LOOSE_BEATS = 3  # weak ones with such breathing; fewer are one shallow breath


class AcuteDetectors:
    def __init__(self, settings: RiskSettings) -> None:
        self.shifted = False  # at this tick, the size of a healthy pulse may have changed
        self._coupling = Coupling()
        self._loose_beats = 0
        self.silence = Silence(settings, self._coupling)
        self.collapse = CollapsingPulse(settings)
        self._fast = FastRate(settings)
        self._slow = SlowRate(settings)
        self._irregular = IrregularRhythm()

    def update(self, vitals: Vitals, step_s: float, idle: bool) -> list[Finding]:
        """The findings, the most specific first."""
        now_s, signal = vitals.time_s, vitals.signal
        self._coupling.add(vitals)
        self.shifted = signal.noise_level > JOLT_LEVEL
        for beat in vitals.beats:
            self._add(beat)
        if signal.movement or signal.missing or signal.contact == Contact.ABSENT:
            self.interrupt(now_s)
        elif self.shifted:
            self.collapse.interrupt()
        if not (signal.pulse_visible or signal.beats_only):
            self._slow.interrupt()
        self.silence.update(now_s, step_s, signal, idle)
        findings = (
            self._fast.update(now_s),
            self._slow.finding,
            self.silence.finding,
            self.collapse.finding,
            self._irregular.finding,
        )
        return [finding for finding in findings if finding]

    def interrupt(self, now_s: float) -> None:
        """The driver has moved or gone unwatched, so that what came before proves less."""
        self.shifted = True
        self.silence.interrupt(now_s)
        self.collapse.interrupt()
        self._slow.interrupt()

    def _add(self, beat: Beat) -> None:
        if beat.strength < SOUND and self.collapse.finding is None:
            self._loose_beats += self._coupling.is_under(LOOSENED)
        else:
            self._loose_beats = 0
        if beat.strength > JOLT_LEVEL or self._loose_beats >= LOOSE_BEATS:
            self._loose_beats = 0
            self.shifted = True
        self.silence.sight(beat)
        if beat.quality < DOUBTFUL_QUALITY:
            self._slow.interrupt()
            return
        self.silence.add(beat.time_s)
        self._slow.add(beat.time_s)
        if beat.strength > 0 and beat.amplitude > 0:
            self.collapse.add(beat)
        self._fast.add(beat)
        if beat.interval_s > 0:
            self._irregular.add(beat)
