"""Hands one stream's beats to the detectors that watch the present."""

from driver_vitals.biosignals.events import Beat, Contact, SignalQuality, Vitals
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.rate import FastRate, IrregularRhythm, SlowRate
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.silence import Silence
from driver_vitals.risk.strength import CollapsingPulse

DOUBTFUL_QUALITY = 0.5
JOLT_LEVEL = 3.0  # noise this far above the pulse may have shifted the body


def is_disturbed(signal: SignalQuality) -> bool:
    """Whether the body may now rest otherwise against the sensor."""
    return signal.movement or signal.missing or signal.contact == Contact.ABSENT


class AcuteDetectors:
    def __init__(self, settings: RiskSettings) -> None:
        self.silence = Silence(settings)
        self.collapse = CollapsingPulse(settings)
        self._fast = FastRate(settings)
        self._slow = SlowRate(settings)
        self._irregular = IrregularRhythm()

    def update(self, vitals: Vitals, step_s: float, idle: bool) -> list[Finding]:
        """The findings, the most specific first."""
        now_s, signal = vitals.time_s, vitals.signal
        for beat in vitals.beats:
            self._add(beat)
        if is_disturbed(signal):
            self.interrupt(now_s)
        elif signal.noise_level > JOLT_LEVEL:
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
        self.silence.interrupt(now_s)
        self.collapse.interrupt()
        self._slow.interrupt()

    def _add(self, beat: Beat) -> None:
        if beat.quality < DOUBTFUL_QUALITY:
            self._slow.interrupt()
            return
        self.silence.add(beat.time_s)
        self._slow.add(beat.time_s)
        if beat.strength > 0 and beat.amplitude > 0:
            self.collapse.add(beat)
        if beat.interval_s > 0:
            self._fast.add(beat)
            self._irregular.add(beat)
