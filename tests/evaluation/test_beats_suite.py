"""The scorer, the road mixes, and the detector's accuracy on the public recordings."""

import numpy as np
import pytest

from driver_vitals.comparison import beat_scoring as scoring
from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.evaluation import beats
from driver_vitals.evaluation.rendering import road


@pytest.fixture(scope="module")
def records(data):
    return beats.load_records(data)


def test_our_scorer_agrees_with_the_one_that_comes_with_the_data(records, score_beats):
    for record in records:
        found_s = beats.find_beats(record.block(record.samples), beats.REPORT)
        expected = score_beats(found_s, record.beats_s)
        assert scoring.score_beats(found_s, record.beats_s) == pytest.approx(expected)


def test_the_clean_records(records, score_beats):
    scores = [score_beats(beats.find_beats(x.block(x.samples)), x.beats_s) for x in records]
    f1, error_ms = np.mean(scores, axis=0)
    assert f1 >= 0.98
    assert error_ms <= 8.0


@pytest.mark.parametrize(("snr_db", "least_f1"), [(6.0, 0.94), (0.0, 0.88)])
def test_one_channel_on_a_road(data, records, score_beats, snr_db, least_f1):
    f1s = []
    for record in records:
        vibration = road.load_road(data, "bus_a", record.rate_hz)
        noisy = road.mix_one(record.samples, vibration, record.rate_hz, snr_db)
        f1s.append(score_beats(beats.find_beats(record.block(noisy)), record.beats_s)[0])
    assert np.mean(f1s) >= least_f1


def test_three_channels_on_a_loud_road(data, records, score_beats):
    f1s = []
    for seed, record in enumerate(records):
        vibration = road.load_road(data, "bus_a", record.rate_hz)
        noisy = road.mix_three(record.samples, vibration, record.rate_hz, -10.0, seed=seed)
        found_s = beats.find_beats(record.block(noisy, SEAT_CHANNELS))
        f1s.append(score_beats(found_s, record.beats_s)[0])
    assert np.mean(f1s) >= 0.95


@pytest.mark.parametrize(("name", "channels"), [*((name, 1) for name in road.ROADS), ("car", 3)])
def test_a_road_alone_gives_under_one_beat_a_minute(data, name, channels):
    samples, rate_hz = road.load_signal(data / "road" / f"{name}.csv")
    samples = samples[:, None] if channels == 1 else road.heard_in_seat(samples, rate_hz)
    block = SignalBlock(SEAT_CHANNELS[:channels], rate_hz, 0, samples)
    assert len(beats.find_beats(block)) < block.end_s / 60


def test_subtracting_the_reference_does_not_cancel_the_road():
    left, right, _ = road.heard_in_seat(np.random.default_rng(0).normal(size=20_000), 500.0).T
    residual = left - right * (left @ right) / (right @ right)
    assert road.band_power(residual, 500.0) > 0.1 * road.band_power(left, 500.0)


def test_a_mix_has_the_ratio_asked_for():
    heart, vibration = np.random.default_rng(0).normal(size=(2, 20_000))
    noise = road.mix_three(heart, vibration, 500.0, -10.0)[:, 0] - heart
    assert road.band_power(noise, 500.0) / road.band_power(heart, 500.0) == pytest.approx(10.0)


def test_the_suite_gives_tables_and_a_plot(data, tmp_path):
    tables = beats.run_suite(data, tmp_path, quick=True)
    assert all(len(row) == len(table.header) for table in tables for row in table.rows)
    f1 = {row[0]: float(row[1]) for row in tables[0].rows}
    assert f1["mean"] > f1["mean, report method"]
    assert (tmp_path / "beats.png").read_bytes().startswith(b"\x89PNG")
