"""The virtual driver's ECG, PPG and strap, against the true beats."""

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

from driver_vitals.biosignals.events import Contact
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ = 250
WORN = {"model": "heart", "rate_hz": RATE_HZ, "ecg": True, "ppg": True, "strap": True}


@pytest.fixture
def drive(write):
    def run(event):
        scenario = write(f"events: [{{at_s: 15, {event}}}]")
        return VirtualDriver(DriverSettings(scenario, **WORN)).advance(30)

    return run


def after(drive):
    """The ECG, the PPG and the strap's intervals, once the event has taken hold."""
    intervals_s = [x for reading in drive.strap[19:] for x in reading.intervals_s]
    return *drive.pulse_signal.samples[24 * RATE_HZ :].T, np.array(intervals_s)


def peaks_s(samples, height):
    return find_peaks(samples, height, distance=RATE_HZ // 5)[0] / RATE_HZ


def test_nothing_is_worn_unless_asked_for():
    drive = VirtualDriver(DriverSettings(model="heart", rate_hz=RATE_HZ)).advance(3)
    assert drive.pulse_signal is None and drive.strap == ()


def test_each_beat_has_an_r_peak_before_it_a_pulse_after_it_and_an_interval(drive):
    healthy = drive("kind: music")
    ecg, ppg = healthy.pulse_signal.samples.T
    beats_s = np.array([beat.time_s for beat in healthy.beats])
    for found_s, delay_s in ((peaks_s(ecg, 0.7), -0.06), (peaks_s(ppg, 0.5), 0.3)):
        found_s = found_s[(found_s > beats_s[1] - 0.2) & (found_s < beats_s[-1] - 0.2)]
        assert found_s - beats_s[1:-1] == pytest.approx(delay_s, abs=0.1 * abs(delay_s))
    intervals_s = np.concatenate([reading.intervals_s for reading in healthy.strap])
    assert intervals_s[:20] == pytest.approx(np.diff(beats_s)[:20], abs=0.001)


def test_tachycardia_is_fast_and_wide_with_a_weak_pulse(drive):
    ecg, ppg, intervals_s = after(drive("kind: ventricular_tachycardia"))
    found_s = peaks_s(ecg, 0.7)
    assert np.median(np.diff(found_s)) == pytest.approx(np.median(intervals_s), rel=0.15)
    assert np.median(intervals_s) < 0.35 and np.sum(ecg > 0.5) / len(found_s) > 0.07 * RATE_HZ
    assert 0.2 < np.ptp(ppg) < 0.8


def test_fibrillation_is_a_busy_ecg_with_no_pulse(drive):
    ecg, ppg, intervals_s = after(drive("kind: ventricular_fibrillation"))
    frequencies_hz, density = welch(ecg, RATE_HZ, nperseg=2 * RATE_HZ)
    assert 3.5 < frequencies_hz[density.argmax()] < 7 and ecg.std() > 0.2
    assert np.ptp(ppg) < 0.15 and len(intervals_s) < 12


@pytest.mark.parametrize(
    ("kind", "is_excited"), [("asystole", False), ("pulseless_activity", True)]
)
def test_the_ecg_and_the_strap_tell_excitation_and_the_ppg_blood(drive, kind, is_excited):
    arrest = drive(f"kind: {kind}")
    ecg, ppg, intervals_s = after(arrest)
    assert (np.ptp(ecg) > 0.2) == (len(intervals_s) > 0) == is_excited
    assert np.ptp(ppg) < 0.15 and arrest.strap[-1].contact is Contact.PRESENT


def test_a_sensor_that_comes_off_leaves_the_others(drive):
    ecg, ppg, intervals_s = after(drive("kind: sensor_off, sensor: ecg"))
    assert not np.ptp(ecg) and np.ptp(ppg) > 0.5 and len(intervals_s)
    loose = drive("kind: sensor_off, sensor: strap")
    assert loose.strap[-1].contact is Contact.ABSENT and not len(after(loose)[2])


def test_the_sensors_do_not_depend_on_how_the_drive_is_cut():
    whole, cut = (VirtualDriver(DriverSettings("hard_collapse", onset_s=2, **WORN)) for _ in "ab")
    expected, pieces = whole.advance(12), [cut.advance(step_s) for step_s in (0.001, 4.999, 7)]
    samples = np.vstack([piece.pulse_signal.samples for piece in pieces])
    np.testing.assert_array_equal(samples, expected.pulse_signal.samples)
    assert repr(sum((piece.strap for piece in pieces), ())) == repr(expected.strap)
