"""Sounds, movements and sensor faults: as plain generators, and as events of a scenario."""

from functools import cache

import numpy as np
import pytest
import soundfile
from scipy.signal import coherence, find_peaks, welch

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.cabin import faults, mixer, sounds
from driver_vitals.simulation.cabin.events import Engine
from driver_vitals.simulation.cabin.levels import at_level, band_rms
from driver_vitals.simulation.cabin.movements import MOVEMENTS
from driver_vitals.simulation.cabin.paths import through_paths
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

RATE_HZ = 250
GENERATORS = {**sounds.SOUNDS, **MOVEMENTS, "road_axes": sounds.road_axes}
rng = np.random.default_rng


def seat(scenario, duration_s=20, **settings):
    settings = DriverSettings(scenario, model="heart", rate_hz=RATE_HZ, **settings)
    return VirtualDriver(settings).advance(duration_s).seat.samples


calm = cache(lambda **settings: seat("normal", **settings))


def with_event(write, event, **settings):
    return seat(write(f"events: [{{at_s: 6, {event}}}]"), **settings)


def during(samples, start_s, end_s):
    return samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def above_pulse_db(samples):
    return 20 * np.log10(band_rms(samples, RATE_HZ) / band_rms(calm(extra_road_db=-100), RATE_HZ))


def pitch_hz(samples):
    frequencies_hz, density = welch(samples, RATE_HZ, nperseg=len(samples))
    return frequencies_hz[density.argmax()]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("restless_commute", [-1.98072, 0.972943, -1.79419]),
        ("leans_forward", [-1.977801, 0.967094, 0.008748]),
        ("ventricular_tachycardia", [-1.977801, 0.967094, -0.502506]),
    ],
)
def test_a_seed_keeps_its_samples_whatever_is_worn(scenario, expected):
    samples = seat(scenario, 60, seed=3, physiology="population", ecg=True, ppg=True, strap=True)
    assert samples[[2500, 9000, 14000], 0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize("rate_hz", [100, 2000])
def test_a_generator_is_seeded_and_of_unit_level(name, rate_hz):
    first, again, other = (GENERATORS[name](8, rate_hz, rng(seed)) for seed in (1, 1, 2))
    assert len(first) == 8 * rate_hz and band_rms(first, rate_hz) == pytest.approx(1)
    assert np.array_equal(first, again) and not np.allclose(first, other)
    assert np.isfinite(GENERATORS[name](0.01, rate_hz, rng(1))).all()


def test_a_level_counts_the_band_alone():
    times_s = np.arange(20 * RATE_HZ) / RATE_HZ
    pulse = np.sin(2 * np.pi * 20 * times_s) + 50 * np.sin(2 * np.pi * 0.23 * times_s)
    sound = at_level(np.sin(2 * np.pi * 30 * times_s), pulse, RATE_HZ, 20)
    assert sound.max() == pytest.approx(10, rel=0.02)


def test_knocks_come_at_the_rate_asked_for():
    knocks = sounds.knocking(30, RATE_HZ, rng(0), per_min=90)
    peaks, _ = find_peaks(knocks, height=knocks.max() / 2, distance=RATE_HZ // 3)
    assert np.median(np.diff(peaks)) / RATE_HZ == pytest.approx(60 / 90, abs=0.01)


def test_an_engine_runs_up_drifts_and_runs_down():
    engine = sounds.engine(30, RATE_HZ, rng(0), rpm=900, drift=0.15, starts=True, stops=True)
    running_hz = [pitch_hz(during(engine, x, x + 2)) for x in range(2, 26, 2)]
    assert np.ptp(running_hz) > 2
    assert max(pitch_hz(during(engine, x, x + 0.6)) for x in (0, 29.4)) < 0.7 * min(running_hz)


def test_one_microphone_explains_another_for_one_axis_but_not_for_three():
    road = sounds.road_axes(60, RATE_HZ, rng(0))

    def shared(source):
        left, right, _ = through_paths(source, RATE_HZ, rng(1)).T
        return coherence(left, right, RATE_HZ, nperseg=RATE_HZ)[1][5:30].mean()

    assert shared(road) < 0.8 and shared(road[:, 0]) > 0.97


def test_faults_spoil_a_recording_from_their_time_on():
    samples = np.arange(1.0, 11)
    assert faults.frozen_buffer(samples, 1, 5, 2).tolist() == [1, 2, 3, 4, 5, 4, 5, 4, 5, 4]
    assert faults.gain_change(samples, 1, 8, -2)[7:].tolist() == [8, -18, -20]
    assert faults.broken_wire(samples, 1, rng(0), 2, 0.01).round()[:4].tolist() == [1, 2, 0, 0]
    assert pitch_hz(faults.mains_hum(4, RATE_HZ, rng(0), 60)) == 60


@pytest.mark.parametrize("kind", [*sounds.SOUNDS, "road_axes", "convulsion", "mains_hum"])
def test_an_event_is_as_loud_as_asked_while_it_lasts(write, kind):
    added = with_event(write, f"kind: {kind}, duration_s: 10, level_db: 9") - calm()
    assert not during(added, 0, 6).any() and not during(added, 16, 20).any()
    assert above_pulse_db(during(added, 6, 16)) == pytest.approx(9, abs=1)


def test_a_long_sound_goes_on_across_its_takes_in_any_blocks(monkeypatch):
    monkeypatch.setattr(mixer, "LONGEST_SOUND_S", 5.0)
    times_s = np.arange(20 * RATE_HZ) / RATE_HZ
    whole, cut = np.zeros((2, len(times_s), 3))
    for samples, blocks in ((whole, 1), (cut, 100)):
        cabin = mixer.Mixer([Engine(1, 18, level_db=0)], RATE_HZ, 0, 1.0)
        for block in zip(np.split(times_s, blocks), np.split(samples, blocks), strict=True):
            cabin.mix(*block)
    np.testing.assert_array_equal(whole, cut)
    assert during(whole[:, 0], 3, 17).reshape(-1, RATE_HZ // 2).std(axis=1).min() > 0.6


@pytest.mark.parametrize("kind", ["slouch", "slump"])
def test_a_changed_posture_leaves_a_share_of_the_pulse(write, kind):
    samples = with_event(write, f"kind: {kind}, contact: 0.25", extra_road_db=-100)
    assert above_pulse_db(during(samples, 6, 8)) > 3
    assert above_pulse_db(during(samples, 10, 20)) == pytest.approx(-12, abs=1.5)


def test_after_the_gasps_nothing_breathes(write):
    story = "events: [{kind: asystole, at_s: 2}, {kind: gasping, at_s: 4, gasps_s: 8}]"
    samples = seat(write(story), 24, extra_road_db=-100)
    breath = np.ptp(during(samples, 0, 4))
    assert np.ptp(during(samples, 4, 12)) > breath / 3 > 10 * np.ptp(during(samples, 18, 24))


def test_a_broken_wire_leaves_faint_noise_on_its_channel_alone(write):
    samples = with_event(write, "kind: broken_wire, channel: left")
    assert above_pulse_db(during(samples, 6, 20)) == pytest.approx(-37, abs=2)
    np.testing.assert_array_equal(samples[:, 1:], calm()[:, 1:])


def test_a_frozen_buffer_and_a_turned_plug_are_as_on_a_recording(write):
    frozen = with_event(write, "kind: frozen_buffer, buffer_s: 3")
    np.testing.assert_array_equal(frozen, faults.frozen_buffer(calm(), RATE_HZ, 6, 3))
    turned = with_event(write, "kind: gain_change, gain: -1")
    np.testing.assert_array_equal(turned, faults.gain_change(calm(), RATE_HZ, 6, -1))


@pytest.mark.parametrize("name", ["song.wav", "song.ogg", "song.csv"])
def test_any_sound_file_is_looped(write, tmp_path, name):
    rate_hz = 500 if name == "song.csv" else 44100
    times_s = np.arange(2 * rate_hz) / rate_hz
    tone = 0.5 * np.sin(2 * np.pi * 44 * times_s)
    if name == "song.csv":
        rows = np.column_stack([times_s, tone, 0 * tone, tone + 9.81])
        np.savetxt(tmp_path / name, rows, delimiter=",", header="time_s,x,y,z", comments="")
    else:
        soundfile.write(tmp_path / name, np.column_stack([0 * tone, tone]), rate_hz)
    added = during(with_event(write, f"kind: sound, file: {name}") - calm(), 10, 20)
    assert pitch_hz(added[:, 0]) == pytest.approx(44, abs=0.5)
    assert above_pulse_db(added) == pytest.approx(6, abs=1)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("kind: sound", "line 1: file must name"),
        ("kind: sound, file: absent.wav", "absent.wav, which does not exist"),
        ("kind: sound, file: silence.wav", "silence.wav: the recording is flat"),
        ("kind: road_axes, file: click.wav", "click.wav: a sound needs at least 1 s"),
        ("kind: sound, file: file.yaml", "file.yaml"),
        ("kind: music, per_min: 0.001", "line 1: per_min must be"),
        ("kind: broken_wire, channel: middle", "line 1: channel must be one of"),
        ("kind: rain" + "}, {kind: rain" * 16, "over 16 sounds at 40 s"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_event_is_refused_before_the_drive(write, tmp_path, event, cause):
    soundfile.write(tmp_path / "silence.wav", np.zeros(16000), 8000)
    soundfile.write(tmp_path / "click.wav", np.eye(1, 800)[0], 8000)
    with pytest.raises(InputError, match=cause):
        VirtualDriver(DriverSettings(write(f"events: [{{{event}}}]"), model="heart"))
