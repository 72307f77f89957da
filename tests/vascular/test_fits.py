"""Known walls and time constants come back from noisy beats; broken stretches are marked."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.comparison.agreement import known_median, values
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.evaluation.bedside import bedside_records
from driver_vitals.evaluation.vascular.synthetic import (
    ASYMPTOTE_MMHG,
    INTERVAL_S,
    Wall,
    wall_record,
    windkessel_record,
)
from driver_vitals.vascular.events import FitStatus
from driver_vitals.vascular.monitor import VascularMonitor, VascularSettings
from support.bedside import REST, pieces

ECG, PRESSURE, PLETH = range(3)


def measure(*blocks, **settings):
    monitor = VascularMonitor(VascularSettings(**settings))
    return [beat for block in blocks for beat in monitor.process(block)]


def median(beats, name):
    return known_median(values(beats, name))


def between(beats, start_s, end_s):
    return [beat for beat in beats if start_s < beat.time_s < end_s]


def assert_wall(beats, wall):
    for name in ("stiffness", "viscosity", "inertia"):
        assert median(beats, name) == pytest.approx(getattr(wall, name), rel=0.05), name


@pytest.mark.parametrize(
    ("wall", "rate_hz"),
    [
        (Wall(40, 1.0, 0.03), 125),
        (Wall(40, 2.0, 0.02), 250),  # a delay of 24 ms would fit it nearly as well
        (Wall(40, 2.0, 0.02, delay_s=0.205), 250),
        (Wall(15, 0.4, 0.02, delay_s=-0.13), 500),
        (Wall(80, 3.0, 0.1, delay_s=0.93), 1000),  # more than a whole cycle
    ],
)
def test_a_known_wall_is_recovered_within_five_percent(wall, rate_hz):
    beats = measure(wall_record(wall, 60, rate_hz))
    assert_wall(beats, wall)
    assert median(beats, "delay_s") == pytest.approx(wall.delay_s, abs=0.002)
    assert median(beats, "r2") > 0.99


def test_a_known_delay_can_be_given_in_place_of_the_search():
    wall = Wall(delay_s=0.301)
    beats = measure(wall_record(wall, 20), min_delay_s=0.301, max_delay_s=0.301)
    assert_wall(beats, wall)
    assert values(beats, "delay_s") == pytest.approx(0.301)


def test_the_papers_unlike_filters_keep_the_stiffness_but_bend_the_viscosity():
    beats = measure(wall_record(REST, 20), filters="paper", min_delay_s=0, max_delay_s=0)
    assert median(beats, "stiffness") == pytest.approx(REST.stiffness, rel=0.05)
    assert median(beats, "viscosity") < 0.9 * REST.viscosity


@pytest.mark.parametrize("tau_s", [0.13, 0.25, 0.4, 0.8])
def test_a_known_time_constant_is_recovered_from_pressure_alone(tau_s):
    beats = measure(windkessel_record(tau_s, 60))
    assert median(beats, "tau_s") == pytest.approx(tau_s, rel=0.05)
    assert median(beats, "asymptote_mmhg") == pytest.approx(ASYMPTOTE_MMHG, rel=0.05)
    assert np.isnan(values(beats, "stiffness")).all()


def test_cycles_start_at_the_r_wave_and_the_shock_index_is_rate_over_systolic():
    record = wall_record(REST, 20)
    beats = measure(record)
    at_r_waves = record.samples[np.round(values(beats, "time_s") * 250).astype(int), ECG]
    assert np.median(at_r_waves) > 0.5
    expected = 60 / INTERVAL_S / median(beats, "systolic_mmhg")
    assert median(beats, "shock_index") == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("ecg", ["absent", "noise", "inverted"])
def test_a_poor_ecg_loses_no_beat(ecg):
    record = wall_record(REST, 30)
    count, column = len(measure(record)), record.samples[:, ECG]
    noise = np.random.default_rng(0).normal(size=len(column))
    column[:] = {"absent": np.nan, "noise": noise, "inverted": -column}[ecg]
    beats = measure(record)
    assert abs(len(beats) - count) <= 1
    assert_wall(beats, REST)


@pytest.mark.parametrize("channel", [PRESSURE, PLETH])
@pytest.mark.parametrize(
    ("status", "damage"),
    [
        (FitStatus.MISSING, lambda wave: np.nan),
        (FitStatus.MISSING, lambda wave: np.inf),
        (FitStatus.FLAT, lambda wave: wave.mean()),
        (FitStatus.CLIPPED, lambda wave: wave.clip(max=np.percentile(wave, 85))),
    ],
)
def test_a_broken_stretch_is_marked_not_fitted_and_soon_forgotten(channel, status, damage):
    record = wall_record(REST, 50)
    stretch = record.samples[15 * 250 : 30 * 250, channel]
    stretch[:] = damage(stretch)
    beats = measure(record)
    broken = between(beats, 16, 26)
    assert {beat.status for beat in broken} == {status}
    assert np.isnan(values(broken, "stiffness")).all()
    assert np.isfinite(values(broken, "systolic_mmhg")).all() == (channel == PLETH)
    assert_wall(between(beats, 35, 50), REST)


@pytest.mark.parametrize("lost", [100, 10**10])
def test_lost_samples_are_marked_and_time_goes_on(lost):
    before, after = pieces(wall_record(REST, 40), 20 * 250)
    beats = measure(before, replace(after, first_sample=after.first_sample + lost))
    assert FitStatus.MISSING in {beat.status for beat in beats}
    assert_wall(between(beats, 23 + lost / 250, np.inf), REST)


DAMAGED = wall_record(Wall(delay_s=0.3), 36, 125)
DAMAGED.samples[3000:3100] = np.nan


@given(st.integers(3, 5000))
def test_the_size_of_the_blocks_changes_nothing(size):
    whole, cut = measure(DAMAGED), measure(*pieces(DAMAGED, size))
    for name in ("time_s", "status", "viscosity", "delay_s", "tau_s", "p_stable"):
        np.testing.assert_array_equal(values(cut, name), values(whole, name))


@pytest.mark.parametrize(
    ("channels", "rate_hz", "cause"), [(("pleth",), 250, "abp"), (("abp",), 20, "rate")]
)
def test_a_stream_that_cannot_be_fitted_is_refused(channels, rate_hz, cause):
    with pytest.raises(InputError, match=cause):
        measure(SignalBlock(channels, rate_hz, 0, np.zeros((10, 1))))


def test_limits_of_the_delay_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="above max_delay_s"):
        VascularSettings(min_delay_s=0.5, max_delay_s=0.1)


def test_real_records_fit_well_or_are_marked(data):
    runs = [measure(record) for record in bedside_records(data, quick=True).values()]
    assert np.median(np.nan_to_num([median(beats, "r2") for beats in runs])) > 0.85
    marked = [beat for beats in runs for beat in beats if beat.status != FitStatus.FITTED]
    assert marked
    assert np.isnan(values(marked, "r2")).all()
