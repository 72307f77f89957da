"""A driver's pressure, from the size of the pulse and a cuff reading."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import TICK_S, Beat, Contact, PulseWave, SignalQuality, Vitals
from driver_vitals.biosignals.extractor import Extractor
from driver_vitals.comparison.agreement import values
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.calibration import FILE_NAME
from driver_vitals.pressure.estimator import DAY_S, PressureEstimator, PressureSettings
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureStatus
from driver_vitals.pressure.wave import WaveScaler

CUFF = {"cuff_systolic_mmhg": 120, "cuff_diastolic_mmhg": 80}
NOW_S = 1.8e9
RATE_HZ = 500.0


class Seat:
    """Feeds the estimator a beat a second, and keeps what it answers."""

    def __init__(self, now_s=NOW_S, **settings):
        self.estimator = PressureEstimator(PressureSettings(**settings), lambda: now_s)
        self.time_s, self.pressures, self.waves = 0.0, [], []

    def sit(self, duration_s, size=1.0, noise=0.0, quality=1.0, **signal):
        """Returns the last beat's pressure."""
        for _ in range(round(duration_s / TICK_S)):
            start_s, self.time_s = self.time_s, self.time_s + TICK_S
            amplitude = np.hypot(size, noise)
            beat = Beat(start_s, len(self.pressures), 1.0, quality, size, amplitude, noise)
            pulse = size * np.sin(2 * np.pi * (start_s + np.arange(25) / 100))
            beats = () if start_s % 1 else (beat,)
            tick = Vitals(
                self.time_s, SignalQuality(**signal), beats, PulseWave(start_s, 100, pulse)
            )
            for event in self.estimator.process(tick):
                (self.pressures if isinstance(event, BloodPressure) else self.waves).append(event)
        return self.pressures[-1]


def levels(pressure):
    return pressure.systolic_mmhg, pressure.diastolic_mmhg


def test_each_beat_is_invalid_until_a_cuff_reading_comes():
    seat = Seat()
    before = seat.sit(40)
    assert (before.valid, before.status) == (False, PressureStatus.UNCALIBRATED)
    assert np.isnan(levels(before)).all()
    assert len(seat.pressures) == 40
    assert not seat.waves
    seat.estimator.calibrate(CuffReading(40.0, 135, 75))
    after = seat.sit(1)
    assert after.valid
    assert (*levels(after), after.mean_mmhg) == pytest.approx((135, 75, 95))


def test_the_wave_swings_between_systolic_and_diastolic():
    seat = Seat(**CUFF)
    seat.sit(30, size=0.003)
    wave = np.hstack([wave.pressure_mmhg for wave in seat.waves[-8:]])
    assert (wave.max(), wave.min()) == pytest.approx((120, 80))


def test_the_wave_of_a_short_burst_rises_at_its_beat_and_then_only_falls():
    time_s = np.arange(0, 10, 1 / RATE_HZ)
    bursts = np.exp(-(((time_s % 1 - 0.5) / 0.03) ** 2)) * np.sin(2 * np.pi * 21 * time_s)
    events = Extractor().process(SignalBlock(("lumbar",), RATE_HZ, 0, bursts[:, None]))
    scaler, latest = WaveScaler(), BloodPressure(0.0, 0, True, PressureStatus.VALID, 120, 80)
    waves = [scaler.scale(tick.wave, latest) for tick in events if isinstance(tick, Vitals)][-8:]
    pressure = np.hstack([wave.pressure_mmhg for wave in waves])
    peak = pressure[:100].argmax()
    assert waves[0].time_s + peak / 100 == pytest.approx(8.5, abs=0.05)
    assert (np.diff(pressure[peak : peak + 60]) < 0).all()


def test_a_weakening_pulse_is_a_falling_pressure_and_less_certain():
    seat = Seat(**CUFF)
    before, after = seat.sit(40), seat.sit(30, size=0.5)
    assert after.systolic_mmhg - after.diastolic_mmhg == pytest.approx(20)
    assert after.diastolic_mmhg < 75
    assert after.uncertainty_mmhg > 2 * before.uncertainty_mmhg


def test_a_false_start_of_the_detector_does_not_set_the_scale():
    seat = Seat(**CUFF)
    seat.sit(11, size=0.5)
    assert levels(seat.sit(60)) == pytest.approx((120, 80))


def test_what_vibration_adds_to_the_amplitude_is_taken_off():
    seat = Seat(**CUFF)
    quiet, rough = seat.sit(40), seat.sit(60, noise=0.8)
    assert levels(rough) == pytest.approx((120, 80))
    assert rough.uncertainty_mmhg > quiet.uncertainty_mmhg


@pytest.mark.parametrize(
    "trouble", [{"noise": 2.0}, {"quality": 0.2}, {"clipping": True}, {"size": np.nan}]
)
def test_a_poor_beat_gets_no_pressure_and_does_no_harm(trouble):
    seat = Seat(**CUFF)
    seat.sit(40)
    poor = seat.sit(5, **{"size": 1.5, **trouble})
    assert (poor.valid, poor.status) == (False, PressureStatus.POOR_SIGNAL)
    assert levels(seat.sit(1)) == pytest.approx((120, 80))


def test_stray_beats_after_a_silence_get_no_pressure_but_a_pulse_that_returns_does():
    seat = Seat(**CUFF)
    seat.sit(40)
    seat.sit(30, quality=0.0)
    assert seat.sit(3, size=1.5).status == PressureStatus.POOR_SIGNAL
    assert levels(seat.sit(30)) == pytest.approx((120, 80))


def test_uncertainty_grows_with_age_until_a_new_reading_is_due():
    seat = Seat(**CUFF, max_uncertainty_mmhg=10)
    seat.sit(1500)
    aged = [pressure for pressure in seat.pressures[30:] if pressure.valid]
    assert (np.diff(values(aged, "uncertainty_mmhg")) > 0).all()
    assert seat.sit(600).status == PressureStatus.UNCALIBRATED
    seat.estimator.calibrate(CuffReading(seat.time_s, 125, 80))
    assert seat.sit(2).uncertainty_mmhg < aged[0].uncertainty_mmhg


@pytest.mark.parametrize("event", [{"movement": True}, {"contact": Contact.ABSENT}])
def test_a_new_posture_is_invalid_until_it_takes_over_the_last_pressure(event):
    seat = Seat(**CUFF)
    seat.sit(40)
    before = seat.sit(30, size=0.8)
    seat.sit(3, **event)
    waves = len(seat.waves)
    assert seat.sit(55, size=0.4).status == PressureStatus.POSTURE_CHANGED
    assert len(seat.waves) == waves
    after = seat.sit(10, size=0.4)
    assert levels(after) == pytest.approx(levels(before))
    assert after.uncertainty_mmhg > before.uncertainty_mmhg + 2


def test_a_fidget_back_into_the_same_posture_costs_ten_beats():
    seat = Seat(**CUFF)
    seat.sit(40)
    assert not seat.sit(3, movement=True).valid
    assert not seat.sit(9).valid
    assert levels(seat.sit(2)) == pytest.approx((120, 80))


def test_where_only_a_cuff_may_reanchor_nothing_else_does():
    seat = Seat(**CUFF, reanchor_after_s=0)
    seat.sit(40)
    seat.sit(3, movement=True)
    assert not seat.sit(200, size=0.5).valid
    seat.estimator.calibrate(CuffReading(seat.time_s, 110, 70))
    assert levels(seat.sit(2, size=0.5)) == pytest.approx((110, 70))


SIZES = st.sampled_from([0.0, 1e-9, 0.5, 1.0, 3.0, 1e9, np.nan])
STRETCHES = st.fixed_dictionaries(
    {"duration_s": st.integers(1, 40), "size": SIZES},
    optional={"noise": SIZES, "movement": st.booleans(), "missing": st.booleans()},
)


@given(st.lists(STRETCHES, max_size=6))
def test_whatever_happens_a_valid_pressure_is_in_order_and_stillness_brings_one_back(stretches):
    seat = Seat(**CUFF, max_uncertainty_mmhg=100)
    for stretch in stretches:
        seat.sit(**stretch)
    assert seat.sit(120).valid
    for pressure in seat.pressures:
        in_order = 0 < pressure.diastolic_mmhg <= pressure.mean_mmhg <= pressure.systolic_mmhg < 300
        assert in_order == pressure.valid


@pytest.mark.parametrize("reading", [(80, 120), (300, 80), (120, 10), (np.nan, 80), (100, 95)])
def test_an_impossible_reading_is_refused(reading):
    with pytest.raises(InputError, match="cuff reading"):
        Seat().estimator.calibrate(CuffReading(0.0, *reading))


def test_a_reading_is_kept_for_its_own_driver_and_ages_between_drives():
    fresh = Seat(**CUFF, driver="Ayşe").sit(40)
    assert not Seat(driver="Ben").sit(40).valid
    next_day = Seat(NOW_S + DAY_S, driver="Ayşe").sit(40, size=3)
    assert levels(next_day) == pytest.approx((120, 80))
    assert next_day.calibration_age_s == pytest.approx(DAY_S, abs=60)
    assert next_day.uncertainty_mmhg > 2 * fresh.uncertainty_mmhg
    stale = Seat(NOW_S + 31 * DAY_S, driver="Ayşe")
    assert not stale.sit(40).valid
    assert "31 days old" in stale.estimator.problem


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "version 2"),
        ({"systolic_mmhg": "high"}, "must be a number"),
        ({"diastolic_mmhg": 500}, "diastolic value"),
        (None, "not a readable"),
    ],
)
def test_a_damaged_calibration_is_named_and_not_used(change, cause):
    Seat(**CUFF, driver="a")
    path = PressureSettings(driver="a").profile_file(FILE_NAME)
    text = path.read_text()
    path.write_text(json.dumps(json.loads(text) | change) if change else text[:20])
    seat = Seat(driver="a")
    assert not seat.sit(20).valid
    assert str(path) in seat.estimator.problem
    assert cause in seat.estimator.problem


def test_a_reading_that_cannot_be_saved_is_still_used(tmp_path):
    (tmp_path / "file").touch()
    seat = Seat(**CUFF, driver="a", profile_directory=str(tmp_path / "file"))
    assert seat.sit(20).valid
    assert "not saved" in seat.estimator.problem
