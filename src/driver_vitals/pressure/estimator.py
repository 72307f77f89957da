"""Per-beat blood pressure from the size of the pulse and a cuff reading.

The pulse's size also follows posture and contact force. So a change of size counts as a change of
pressure only while the driver keeps still; across a movement it counts as a change of posture.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from driver_vitals.biosignals.events import Beat, Contact, PulseWave, Vitals
from driver_vitals.biosignals.measures.variability import DOUBTFUL_QUALITY
from driver_vitals.core.errors import InputError
from driver_vitals.core.profiles import ProfileSettings
from driver_vitals.core.settings import setting
from driver_vitals.pressure.calibration import (
    DIASTOLIC_RANGE_MMHG,
    FILE_NAME,
    SYSTOLIC_RANGE_MMHG,
    SavedCalibration,
    check_cuff,
)
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureStatus, PressureWave
from driver_vitals.pressure.model import Anchor
from driver_vitals.pressure.size import PulseSize
from driver_vitals.pressure.wave import WaveScaler

SAME_POSTURE_RATIO = 1.2  # a size within this factor of that before a movement is the same posture
MAX_RATIO = 2.2  # of the size at the cuff reading: only a firmer contact explains more
UNSEEN_S = 5.0  # the driver may have moved during a longer gap
WAVE_STALE_S = 3.0  # the wave ends this long after the last valid beat
DAY_S = 86400.0
_NO_PRESSURE = BloodPressure(-inf, -1)


@dataclass(frozen=True)
class PressureSettings(ProfileSettings):
    """The cuff reading that the pressure starts from, and how long it is believed.

    Examples
    --------
    >>> cuff = dv.PressureSettings(cuff_systolic_mmhg=120, cuff_diastolic_mmhg=80)
    >>> chain = dv.Chain(pressure=cuff)
    """

    cuff_systolic_mmhg: float = setting(
        0.0, "Systolic cuff reading at the start. 0: none.", 0.0, SYSTOLIC_RANGE_MMHG[1]
    )
    cuff_diastolic_mmhg: float = setting(
        0.0, "Diastolic cuff reading at the start. 0: none.", 0.0, DIASTOLIC_RANGE_MMHG[1]
    )
    reanchor_after_s: float = setting(
        60.0,
        "Stillness after which a new posture takes over the last pressure. 0: only a cuff does.",
        0.0,
        3600.0,
    )
    max_uncertainty_mmhg: float = setting(
        25.0,
        "Uncertainty from age and re-anchoring at which a new cuff reading is due.",
        10.0,
        100.0,
    )
    saved_calibration_days: float = setting(
        30.0, "Age up to which a profile's cuff reading is used.", 0.0, 3650.0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cuff_systolic_mmhg or self.cuff_diastolic_mmhg:
            check_cuff(self.cuff_systolic_mmhg, self.cuff_diastolic_mmhg)


class PressureEstimator:
    """Gives each beat a `BloodPressure`, and the continuous wave while those are valid.

    `calendar` only dates the profile's cuff reading; a stream's own time comes from its data.
    """

    def __init__(
        self, settings: PressureSettings | None = None, calendar: Callable[[], float] = time.time
    ) -> None:
        self._settings = settings = settings or PressureSettings()
        self._calendar = calendar
        self._path = settings.profile_file(FILE_NAME)
        self.problem = ""
        self._anchor: Anchor | None = None
        self._waiting: list[CuffReading] = []
        self._ratio = 1.0  # the last trusted size, relative to that at the cuff reading
        self._moved = False  # the anchor is from before a movement
        self._start_stream(0.0)
        if settings.cuff_systolic_mmhg:
            cuff = settings.cuff_systolic_mmhg, settings.cuff_diastolic_mmhg
            self.calibrate(CuffReading(0.0, *cuff))
        else:
            self._load()

    @staticmethod
    def warm_up() -> None:
        WaveScaler().scale(PulseWave(pulse=np.zeros(1)), _NO_PRESSURE)

    def calibrate(self, reading: CuffReading) -> None:
        """Save a reading, and anchor to it once the stream has reached its time."""
        systolic, diastolic = float(reading.systolic_mmhg), float(reading.diastolic_mmhg)
        check_cuff(systolic, diastolic)
        time_s = reading.time_s if isfinite(reading.time_s) else self._time_s
        self._waiting.append(CuffReading(time_s, systolic, diastolic))
        self._waiting.sort(key=lambda waiting: waiting.time_s)
        self._take_due_readings()
        if self._path:
            try:
                SavedCalibration(systolic, diastolic, self._calendar()).save(self._path)
                self.problem = ""
            except OSError as error:
                self.problem = f"{self._path}: the calibration was not saved: {error}"

    def process(self, vitals: Vitals) -> list[BloodPressure | PressureWave]:
        self._follow_stream(vitals)
        events: list[BloodPressure | PressureWave] = []
        for beat in vitals.beats:
            self._latest = self._estimate(beat, vitals)
            events.append(self._latest)
        if self._anchor and not vitals.signal.beats_only:
            if vitals.time_s - self._latest.time_s > WAVE_STALE_S:
                self._latest = _NO_PRESSURE
            if wave := self._scaler.scale(vitals.wave, self._latest):
                events.append(wave)
        return events

    def _load(self) -> None:
        try:
            saved = SavedCalibration.load(self._path) if self._path else None
        except InputError as error:
            self.problem = str(error)
            return
        if saved is None:
            return
        age_s = max(self._calendar() - saved.taken_unix_s, 0.0)
        if age_s > self._settings.saved_calibration_days * DAY_S:
            self.problem = f"{self._path}: the cuff reading is {age_s / DAY_S:.0f} days old"
        else:
            # The driver has sat down anew, so this is an anchoring without a fresh reading.
            self._anchor = Anchor(saved.systolic_mmhg, saved.diastolic_mmhg, -age_s, reanchorings=1)

    def _start_stream(self, time_s: float) -> None:
        self._time_s = self._seen_s = time_s
        self._scaler = WaveScaler()
        self._disturb()

    def _disturb(self) -> None:
        """Forget the pulse's size: the posture may be another one from now on."""
        self._size = PulseSize()
        self._provisional = False  # the anchor still follows the first beats
        self._still_since_s = self._time_s
        self._latest = _NO_PRESSURE
        self._moved = self._anchor is not None and self._anchor.cuff_amplitude is not None

    def _follow_stream(self, vitals: Vitals) -> None:
        time_s, signal = vitals.time_s, vitals.signal
        if time_s < self._time_s:
            if self._anchor:
                age_s = self._time_s - self._anchor.taken_s
                self._anchor = replace(self._anchor, taken_s=time_s - age_s)
            self._start_stream(time_s)
        self._time_s = time_s
        if signal.movement or signal.contact == Contact.ABSENT or time_s - self._seen_s > UNSEEN_S:
            self._disturb()
        if not signal.missing:
            self._seen_s = time_s
        if self._waiting:
            self._take_due_readings()

    def _take_due_readings(self) -> None:
        while self._waiting and self._waiting[0].time_s <= self._time_s:
            reading = self._waiting.pop(0)
            self._anchor = Anchor(reading.systolic_mmhg, reading.diastolic_mmhg, reading.time_s)
            self._ratio, self._moved, self._latest = 1.0, False, _NO_PRESSURE

    def _estimate(self, beat: Beat, vitals: Vitals) -> BloodPressure:
        measured = (
            beat.quality >= DOUBTFUL_QUALITY
            and not vitals.signal.clipping
            and beat.time_s >= self._still_since_s
            and self._size.add(beat)
            and self._size.settled
        )
        if measured:
            self._settle()
        anchor, time_s = self._anchor, self._time_s
        if anchor is None or anchor.cuff_amplitude is None:
            return BloodPressure(beat.time_s, beat.index)
        age_s = time_s - anchor.taken_s
        status = self._status(anchor, measured)
        if status != PressureStatus.VALID:
            return BloodPressure(beat.time_s, beat.index, status=status, calibration_age_s=age_s)
        ratio = min(self._size.value / anchor.cuff_amplitude, MAX_RATIO)
        levels = anchor.pressures_mmhg(ratio, self._size.lasting / anchor.cuff_amplitude)
        uncertainty = anchor.uncertainty_mmhg(time_s, levels[0], self._size.relative_error)
        return BloodPressure(beat.time_s, beat.index, True, status, *levels, uncertainty, age_s)

    def _status(self, anchor: Anchor, measured: bool) -> PressureStatus:
        if anchor.standing_error_mmhg(self._time_s) > self._settings.max_uncertainty_mmhg:
            return PressureStatus.UNCALIBRATED
        if self._moved:
            return PressureStatus.POSTURE_CHANGED
        return PressureStatus.VALID if measured else PressureStatus.POOR_SIGNAL

    def _settle(self) -> None:
        """With enough still beats in hand, tie their size to a pressure if it is not yet."""
        if (anchor := self._anchor) is None:
            return
        if anchor.cuff_amplitude is None or self._provisional:
            self._anchor = replace(anchor, cuff_amplitude=self._size.lasting)
            self._provisional = self._size.is_young
            return
        size = self._size.typical
        ratio = size / anchor.cuff_amplitude
        if not self._moved:
            if ratio > MAX_RATIO:
                self._disturb()
            else:
                self._ratio = ratio
        elif 1 / SAME_POSTURE_RATIO < ratio / self._ratio < SAME_POSTURE_RATIO:
            self._moved = False
        elif 0 < self._settings.reanchor_after_s <= self._time_s - self._still_since_s:
            self._anchor, self._moved = anchor.reanchored(size / self._ratio), False
