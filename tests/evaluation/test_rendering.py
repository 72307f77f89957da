import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.evaluation.rendering.rhythms import healthy_stretch, read_collapses
from driver_vitals.evaluation.rendering.road import band_power
from driver_vitals.evaluation.rendering.seat import (
    RATE_HZ,
    SIMULATED,
    Rendering,
    beat_strengths,
    render,
    render_body,
)

BEATS_S = np.arange(0.5, 30, 0.8)
AFTER = slice(round(33 * RATE_HZ), None)


@pytest.mark.parametrize("shape", [SIMULATED, "chest_scg"])
def test_the_pulse_stops_and_breathing_goes_on(data, shape):
    body = render_body(data, BEATS_S, 60, Rendering(shape))
    left = body if body.ndim == 1 else body[:, 0]
    beating = band_power(left[: AFTER.start], RATE_HZ)
    assert band_power(left[AFTER], RATE_HZ) < 0.02 * beating
    assert left[AFTER].var() > beating


@pytest.mark.parametrize("channels", [1, 3])
def test_the_noise_is_set_against_the_beating_heart_however_long_the_silence(data, channels):
    how = Rendering("chest_scg", channels, snr_db=10.0)
    body, block = render_body(data, BEATS_S, 120, how), render(data, BEATS_S, 120, how)
    assert block.samples.shape == (120 * RATE_HZ, channels)
    noise = band_power(block.samples[:, 0] - body, RATE_HZ)
    assert band_power(body[: AFTER.start - 1700], RATE_HZ) / noise == pytest.approx(10, rel=0.05)


def test_a_premature_beat_is_weaker():
    strengths = beat_strengths(np.cumsum([0.8, 0.8, 0.8, 0.3, 1.3, 0.8, 0.8]))
    assert strengths[3] < 0.6 and strengths[2] == pytest.approx(1) and strengths[4] > 1


def test_a_recorders_dropout_is_closed():
    beats_s = healthy_stretch(np.r_[0:20, 50:100].astype(float), 5, 40)
    assert beats_s == pytest.approx(np.arange(1, 40))


def test_each_run_up_ends_at_its_onset(data):
    collapses = read_collapses(data)
    assert collapses
    for collapse in collapses:
        assert 57 < collapse.beats_s(60)[-1] < 60, collapse.record


def test_a_missing_database_is_named(tmp_path):
    with pytest.raises(InputError, match="cudb"):
        read_collapses(tmp_path)
