"""From vitals to risk scores and the alert."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from driver_vitals.biosignals.events import Contact, Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.profiles import ProfileSettings
from driver_vitals.risk.events import Alert, Cause, Condition, Level, Risk
from driver_vitals.settings import setting
from driver_vitals.vascular.events import VascularBeat


@dataclass(frozen=True)
class RiskSettings(ProfileSettings):
    model: str = setting("", "Path of the forecast's ONNX model. Empty: the shipped one.")
    pulse_lost_s: float = setting(4.5, "Silence that counts as a lost pulse.", 3.0, 30.0)


class RiskInference:
    def __init__(self, settings: RiskSettings | None = None) -> None:
        self._settings = settings or RiskSettings()
        self.problem = ""
        self._episode, self._level = 0, Level.UNAVAILABLE
        self._time_s = self._heard_s = inf

    def warm_up(self) -> None:
        """Nothing to compile yet."""

    def close(self) -> None:
        """Nothing to save yet."""

    def observe_seat(self, occupied: bool) -> None:
        """Not used yet."""

    def observe_steering(self, active: bool) -> None:
        """Not used yet."""

    def observe_vascular(self, beat: VascularBeat) -> None:
        """Not used yet."""

    def process(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> list[Risk | Alert]:
        now_s, signal = vitals.time_s, vitals.signal
        visible = signal.pulse_visible and signal.contact != Contact.ABSENT
        if vitals.beats or not visible or now_s < self._time_s:
            self._heard_s = now_s
        self._time_s = now_s
        level, cause, condition = Level.NORMAL, Cause.NONE, Condition.NONE
        if now_s - self._heard_s >= self._settings.pulse_lost_s:
            level, cause = Level.DANGER, Cause.PULSE_LOST
            condition = Condition.VENTRICULAR_FIBRILLATION
            self._episode += self._level != level
        elif signal.missing or not (visible or signal.beats_only):
            level = Level.UNAVAILABLE
            cause = Cause.SIGNAL_LOST if signal.missing else Cause.WARMING_UP
        self._level = level
        alert = Alert(
            now_s, level, cause, condition, self._episode, heart_rate_bpm=vitals.heart_rate_bpm
        )
        return [alert] if now_s % 1 else [Risk(now_s), alert]
