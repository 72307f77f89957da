import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.frozen_buffer import FrozenBufferGuard
from driver_vitals.core.signals import SignalBlock
from driver_vitals.evaluation.alerts.drives import watch_signal
from driver_vitals.risk.events import Cause, Level
from driver_vitals.simulation.cabin import faults
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ, FAULT_S = 400.0, 25.0


@pytest.fixture(scope="module")
def seat():
    return VirtualDriver(DriverSettings(model="heart", rate_hz=RATE_HZ)).advance(50).seat


def watch(seat, samples):
    return watch_signal(SignalBlock(seat.channels[: samples.shape[1]], RATE_HZ, 0, samples))


def broken(samples, size=1e-3):
    noise_rms = size * samples[:, 0].std()
    return faults.broken_wire(samples, RATE_HZ, np.random.default_rng(0), FAULT_S, noise_rms)


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("fault", ["wire", "wire and hum", "frozen"])
def test_a_dead_sensor_is_a_lost_signal_within_four_seconds(seat, fault, channels):
    samples = seat.samples[:, :channels]
    hum = np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE_HZ) * samples.std()
    hum[: round(FAULT_S * RATE_HZ)] = 0
    samples = {
        "wire": broken(samples),
        "wire and hum": broken(samples) + hum[:, None],
        "frozen": faults.frozen_buffer(samples, RATE_HZ, FAULT_S, 1.024),
    }[fault]
    drive = watch(seat, samples)
    assert drive.count(Level.DANGER) == 0
    assert drive.changes[-1].cause is Cause.SIGNAL_LOST
    assert drive.changes[-1].time_s < FAULT_S + 4


def test_one_broken_wire_of_three_leaves_the_driver_watched(seat):
    samples = np.column_stack([broken(seat.samples[:, :1]), seat.samples[:, 1:]])
    drive = watch(seat, samples)
    assert drive.count(Level.DANGER) == 0 and drive.changes[-1].level is Level.NORMAL


@pytest.mark.parametrize("gain", [0.1, 0.4, 3, -1])
def test_after_a_change_of_gain_or_sign_the_pulse_is_followed_again(seat, gain):
    drive = watch(seat, faults.gain_change(seat.samples[:, :1], RATE_HZ, FAULT_S, gain))
    assert drive.count(Level.DANGER) == 0
    assert drive.changes[-1].level is not Level.UNAVAILABLE


@given(st.integers(2, 900), st.lists(st.integers(0, 3000), max_size=5))
def test_a_buffer_of_any_length_is_caught_and_let_go_however_the_stream_is_cut(length, cuts):
    samples = np.random.default_rng(length).normal(size=(3000, 1))
    samples[1000:2000] = np.resize(samples[1000 - length : 1000], (1000, 1))
    guard = FrozenBufferGuard(100.0, (0,))
    out = np.vstack([guard.process(part) for part in np.split(samples, sorted(cuts))])
    assert np.flatnonzero(np.isnan(out)).tolist() == list(range(1099, 2000))


def test_a_coarse_quiet_sensor_is_not_frozen():
    samples = np.round(np.random.default_rng(0).normal(0, 0.25, (60_000, 1)))
    assert not np.isnan(FrozenBufferGuard(100.0, (0,)).process(samples)).any()
