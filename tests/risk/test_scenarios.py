"""The shipped scenarios, from the virtual driver's seat signal through the whole chain."""

import pytest

from driver_vitals.evaluation.alerts.drives import watch_signal
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver


def drive_of(scenario):
    driver = VirtualDriver(DriverSettings(scenario, rate_hz=500.0))
    return watch_signal(driver.advance(driver.duration_s).seat), driver.onset_s


@pytest.mark.parametrize(
    ("disease", "within_s"),
    [("ventricular_fibrillation", 6), ("ventricular_tachycardia", 15), ("acute_heart_failure", 15)],
)
def test_a_disease_is_named_in_time_and_stays_danger(disease, within_s):
    drive, onset_s = drive_of(disease)
    danger = drive.danger_from(0)
    assert onset_s < danger.time_s <= onset_s + within_s
    assert danger.condition is Condition[disease.upper()]
    assert drive.changes[-1] is danger


@pytest.mark.parametrize(
    ("scenario", "cause", "last"),
    [
        ("normal", Cause.NONE, Level.NORMAL),
        ("leans_forward", Cause.NO_CONTACT, Level.NORMAL),
        ("restless_commute", Cause.NO_CONTACT, Level.NORMAL),
        ("sensor_unplugged", Cause.SIGNAL_LOST, Level.UNAVAILABLE),
    ],
)
def test_a_healthy_driver_raises_no_alert(scenario, cause, last):
    drive, _ = drive_of(scenario)
    assert drive.count(Level.DANGER) == drive.count(Level.CAUTION) == 0
    assert cause in {alert.cause for alert in drive.changes}
    assert drive.changes[-1].level is last


def test_gradual_hypotension_is_caution():
    drive, onset_s = drive_of("gradual_hypotension")
    cautions = [alert for alert in drive.changes if alert.level is Level.CAUTION]
    assert cautions[0].time_s > onset_s and drive.count(Level.DANGER) == 0
    assert Condition.HYPOTENSION in {alert.condition for alert in cautions}
