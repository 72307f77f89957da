"""What the three microphones hear."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy.signal import butter, coherence, sosfiltfilt, welch

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.documents import shipped_names
from driver_vitals.simulation.driver import MODELS, DriverSettings, VirtualDriver
from driver_vitals.simulation.filters import band_power
from driver_vitals.simulation.microphones import PLACEMENTS, Microphone
from driver_vitals.simulation.parameters import BodyParameters
from driver_vitals.simulation.seat import Ride, render_seat

RATE_HZ = 1000
LEFT, RIGHT, LUMBAR = range(3)
SILENT_ROAD = {"extra_road_db": -100}


def driver(scenario="normal", model="heart", **settings):
    return VirtualDriver(DriverSettings(scenario, model=model, **settings))


def seat(duration_s, *scenario, **settings):
    return driver(*scenario, **settings).advance(duration_s).seat.samples


def during(samples, start_s, end_s):
    return samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def power(samples, start_s, end_s):
    return band_power(during(samples[:, LEFT], start_s, end_s), RATE_HZ)


@pytest.mark.parametrize("scenario", shipped_names("scenarios"))
@pytest.mark.parametrize("model", MODELS)
def test_every_shipped_scenario_runs_with_both_models(scenario, model):
    samples = seat(6, scenario, model, onset_s=3, rate_hz=250)
    assert samples.shape == (1500, 3)
    assert np.isfinite(samples[:750]).all()
    assert np.isfinite(samples[750:]).all() != (scenario == "sensor_unplugged")


def test_a_drive_is_the_same_however_it_is_cut_and_differs_with_the_seed():
    whole, cut = driver().advance(9), driver()
    pieces = [cut.advance(step_s) for step_s in (0.0004, 0.0496, 4.7, 0.0, 4.25)]
    np.testing.assert_array_equal(np.vstack([x.seat.samples for x in pieces]), whole.seat.samples)
    assert sum((piece.beats for piece in pieces), ()) == whole.beats
    assert not np.allclose(seat(9, seed=1), whole.seat.samples)


@pytest.mark.parametrize("rate_hz", [100, 333.3, 2000])
def test_the_sample_rate_changes_neither_the_beats_nor_their_size(rate_hz):
    usual, other = (driver(rate_hz=x, **SILENT_ROAD).advance(20) for x in (RATE_HZ, rate_hz))
    assert other.beats == usual.beats
    size = band_power(other.seat.samples[:, LEFT], rate_hz) / power(usual.seat.samples, 0, 20)
    assert size == pytest.approx(1, abs=0.3)


def test_each_beat_has_two_heart_sounds_on_the_left_and_a_later_thud_at_the_waist():
    drive = driver(model="arterial", **SILENT_ROAD).advance(20)
    sounds = sosfiltfilt(butter(2, 10, "high", fs=RATE_HZ, output="sos"), drive.seat.samples, 0)
    beat = np.mean([during(sounds, x.time_s, x.time_s + 0.8) ** 2 for x in drive.beats[:-1]], 0)
    first, between, second, rest = (
        during(beat[:, LEFT], start_s, start_s + 0.08).mean() for start_s in (0, 0.2, 0.3, 0.6)
    )
    assert first > second > 10 * max(between, rest)
    assert beat[:, LUMBAR].argmax() > beat[:, LEFT].argmax() + 0.05 * RATE_HZ
    assert beat[:, RIGHT].sum() < 0.05 * beat[:, LEFT].sum()


def test_the_sensor_resonates_near_20_hz():
    for placement in PLACEMENTS.values():
        response = Microphone(placement, RATE_HZ).sense(np.eye(1, RATE_HZ)[0])
        assert np.abs(np.fft.rfft(response)).argmax() == pytest.approx(20, abs=1)


def test_in_fibrillation_the_pulse_goes_and_the_breathing_stays():
    drive = driver("ventricular_fibrillation", onset_s=10, **SILENT_ROAD).advance(30)
    samples = drive.seat.samples
    assert drive.beats[-1].time_s < 10
    assert power(samples, 12, 30) < 1e-3 * power(samples, 0, 10)
    breathing = drive.waves.samples[:, drive.waves.channels.index("breathing")]
    assert np.corrcoef(during(samples[:, LEFT], 15, 30), during(breathing, 15, 30))[0, 1] > 0.8


def test_the_seat_follows_the_weaker_pulse_of_heart_failure():
    samples = seat(30, "acute_heart_failure", onset_s=15, **SILENT_ROAD)
    assert np.sqrt(power(samples, 17, 30) / power(samples, 0, 15)) == pytest.approx(0.5, abs=0.1)


def test_leaning_forward_starts_with_a_movement_and_takes_pulse_and_breathing_away():
    samples = seat(40, "leans_forward", onset_s=10, **SILENT_ROAD)
    seated = power(samples, 0, 10)
    assert power(samples, 9.8, 11.8) > 3 * seated
    assert power(samples, 13, 29) < 1e-3 * seated
    assert np.ptp(during(samples, 20, 29)) < 0.05 * np.ptp(during(samples, 0, 10))
    assert power(samples, 32, 40) == pytest.approx(seated, rel=0.4)


@pytest.mark.parametrize("kind", ["cough", "movement", "rough_road"])
def test_a_disturbance_shakes_the_seat_while_it_lasts_and_spares_the_heart(write, kind):
    calm = driver().advance(12)
    shaken = driver(write(f"events: [{{kind: {kind}, at_s: 4, duration_s: 3}}]")).advance(12)
    added = shaken.seat.samples - calm.seat.samples
    assert not during(added, 0, 4).any()
    assert power(added, 4, 7) > 0.2 * power(calm.seat.samples, 0, 12) > 100 * power(added, 9, 12)
    assert shaken.beats == calm.beats


@pytest.mark.parametrize("snr_db", [0, 20])
def test_the_road_is_as_loud_as_asked(snr_db):
    beats_s = np.arange(0, 120, 1.045)
    pulse = render_seat(beats_s, ride=Ride(100), body=BodyParameters(beat_scatter=0)).samples
    road = render_seat(np.empty(0), duration_s=120, ride=Ride(snr_db, bumps_per_min=0)).samples
    measured_db = 10 * np.log10(power(pulse, 0, 120) / power(road, 0, 120))
    assert measured_db == pytest.approx(snr_db, abs=1)


def test_each_channel_hears_the_road_through_a_path_of_its_own():
    road = render_seat(np.empty(0), duration_s=60, ride=Ride(0)).samples
    frequencies_hz, shared = coherence(road[:, LEFT], road[:, RIGHT], RATE_HZ, nperseg=1000)
    assert 0.8 < shared[(frequencies_hz > 5) & (frequencies_hz < 30)].mean() < 0.999
    assert band_power(road[:, LEFT] - road[:, RIGHT], RATE_HZ) > 0.02 * power(road, 0, 60)


def save_road(path, values, rate_hz=250):
    rows = np.column_stack([np.arange(len(values)) / rate_hz, values])
    np.savetxt(path, rows, delimiter=",", header="time_s,acceleration", comments="")
    return str(path)


def test_a_users_recording_replaces_the_road_and_loops(tmp_path):
    hum = 9.81 + np.sin(2 * np.pi * 13 * np.arange(2000) / 250)
    samples = seat(30, road_recording=save_road(tmp_path / "bus.csv", hum), extra_road_db=20)
    frequencies_hz, density = welch(during(samples[:, RIGHT], 20, 30), RATE_HZ, nperseg=1000)
    assert frequencies_hz[5 + density[5:].argmax()] == 13


@pytest.mark.parametrize(
    ("values", "cause"), [(np.ones(2000), "flat"), (np.sin(np.arange(500)), "at least 5 s")]
)
def test_a_useless_road_recording_is_refused(tmp_path, values, cause):
    with pytest.raises(InputError, match=rf"bus\.csv: .*{cause}"):
        driver(road_recording=save_road(tmp_path / "bus.csv", values))


def test_given_beats_must_rise():
    with pytest.raises(InputError, match="rise"):
        render_seat(np.array([1.0, 0.5]))


def test_nothing_is_kept_of_the_drive_so_far():
    long_drive, held_bytes = driver(), []
    long_drive.warm_up()
    tracemalloc.start()
    for _ in range(60):
        long_drive.advance(4)
        held_bytes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(held_bytes[-10:]) < max(held_bytes[:10]) + 200_000


def test_the_simulator_loads_no_code_of_the_extractor():
    script = "import sys, driver_vitals.simulation.driver; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "driver_vitals.simulation.seat" in loaded and "driver_vitals.biosignals" not in loaded
