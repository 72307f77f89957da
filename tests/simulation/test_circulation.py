"""The heart and its load: health, the diseases, and parameters that go too far."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.evaluation.simulator.suite import breathing_rhythm
from driver_vitals.simulation.circulation import RADIAL, SETTLING_S
from driver_vitals.simulation.driver import MODELS, make_circulation
from driver_vitals.simulation.parameters import Physiology
from driver_vitals.simulation.scenario import SECTIONS, load_physiology, load_scenario
from driver_vitals.simulation.sensitivity import SECTION_OF, Study, changed

DEFAULT = Physiology()
both_models = pytest.mark.parametrize("model", MODELS)


def before_and_after(scenario, model, onset_s=10.0, end_s=25.0):
    events = load_scenario(scenario, onset_s).events
    cycles = list(make_circulation(DEFAULT, model, events).cycles(0, end_s))
    return [x for x in cycles if x.time_s < onset_s], [x for x in cycles if x.time_s >= onset_s]


def mean(cycles, name):
    return np.mean([getattr(cycle, name) for cycle in cycles])


@pytest.mark.parametrize(("model", "duration_s"), [("arterial", 300), ("heart", 3600)])
def test_the_default_driver_stays_at_the_reports_figures_and_breathes(model, duration_s):
    times_s, systolic_mmhg, intervals_s, breaths_per_min = np.transpose(
        [
            (x.time_s, x.systolic_mmhg, x.duration_s, x.breaths_per_min)
            for x in make_circulation(DEFAULT, model).cycles(0, duration_s)
        ]
    )
    assert np.abs(systolic_mmhg - 125.5).max() < 8
    for minutes in np.array_split(intervals_s, 5):
        assert minutes.mean() == pytest.approx(1.045, abs=0.09)
    for series, least_size in ((systolic_mmhg, 1.0), (intervals_s, 0.03)):
        rhythm_per_min, size = breathing_rhythm(times_s, series)
        assert rhythm_per_min == pytest.approx(breaths_per_min.mean(), abs=1.5)
        assert size > least_size


@both_models
def test_heart_failure_lowers_the_pressure_and_keeps_the_rhythm(model):
    well, ill = before_and_after("acute_heart_failure", model)
    assert {cycle.ejection.volume_ml for cycle in ill} == {35}
    assert mean(ill, "systolic_mmhg") < mean(well, "systolic_mmhg") - 25
    assert mean(ill, "duration_s") == pytest.approx(mean(well, "duration_s"), rel=0.1)


@both_models
def test_tachycardia_triples_the_rate_and_squeezes_the_ejection(model):
    well, ill = before_and_after("ventricular_tachycardia", model)
    assert mean(ill[:5], "duration_s") == pytest.approx(mean(well, "duration_s") / 3, rel=0.15)
    assert 60 / mean(ill, "duration_s") > 200
    assert ill[-1].ejection.duration_s == pytest.approx(well[-1].ejection.duration_s / 3)
    assert ill[-1].ejection.volume_ml == pytest.approx(well[-1].ejection.volume_ml / 3)
    assert mean(ill, "systolic_mmhg") < mean(well, "systolic_mmhg")


@both_models
@pytest.mark.parametrize("onset_s", [0.0, 7.3])
def test_fibrillation_ejects_nothing_from_any_onset_while_breathing_goes_on(model, onset_s):
    _, ill = before_and_after("ventricular_fibrillation", model, onset_s, onset_s + 8)
    assert {cycle.ejection.volume_ml for cycle in ill} == {0}
    np.testing.assert_allclose(ill[-1].waves[:, RADIAL], 60, atol=0.01)
    assert mean(ill, "breaths_per_min") > 5


def test_gradual_hypotension_sinks_slowly_while_the_rate_rises():
    well, ill = before_and_after("gradual_hypotension", "heart", 30, 360)
    assert mean(ill[:10], "systolic_mmhg") == pytest.approx(mean(well, "systolic_mmhg"), abs=5)
    assert mean(ill[-20:], "systolic_mmhg") < 80
    assert mean(ill[-20:], "duration_s") < 0.9 * mean(well, "duration_s")


def test_a_stronger_baroreflex_lengthens_the_interval():
    study = Study(DEFAULT, duration_s=20)
    weaker, stronger = (study.effect("k1", percent).change for percent in (-10, 10))
    assert weaker.interval_s < -0.05 and stronger.interval_s > 0.05


def test_the_arteries_feed_their_diastolic_pressure_back_to_the_heart():
    lower, higher = (
        mean(make_circulation(driver).cycles(0, 10), "duration_s")
        for driver in (changed(DEFAULT, "vessels", outlet_mmhg=x) for x in (55, 65))
    )
    assert higher > lower + 0.1


def test_the_light_model_follows_the_arteries():
    full, light = (Study(DEFAULT, model, 20).outcome(DEFAULT) for model in MODELS)
    assert light == pytest.approx(full, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_drivers_of_the_population_are_healthy_and_can_fall_ill(seed):
    events = load_scenario("ventricular_tachycardia", 0).events
    circulation = make_circulation(load_physiology("population", seed), events=events)
    well, ill = list(circulation.cycles(-8, 0)), list(circulation.cycles(0, 4))
    assert 45 < 60 / mean(well, "duration_s") < 100
    assert 95 < mean(well, "systolic_mmhg") < 160
    assert mean(ill, "duration_s") < 0.4 * mean(well, "duration_s")


def test_a_heart_that_never_fires_is_an_error():
    with pytest.raises(InputError, match=r"heart model diverged at -?\d"):
        make_circulation(changed(DEFAULT, "heart", k_phi_p=30, v_p0=0.2), "heart").next_cycle()


@st.composite
def odd_drivers(draw):
    driver = DEFAULT
    for name in draw(st.lists(st.sampled_from(list(SECTION_OF)), min_size=3, max_size=10)):
        _, rule = SECTIONS[SECTION_OF[name]].rules()[name]
        value = draw(st.floats(rule.minimum, rule.maximum))
        driver = changed(driver, SECTION_OF[name], **{name: value})
    return driver


@settings(max_examples=30)
@given(odd_drivers(), st.sampled_from(MODELS))
def test_any_allowed_parameters_give_finite_waves_or_an_error(driver, model):
    try:
        for cycle in make_circulation(driver, model).cycles(-SETTLING_S, 6 - SETTLING_S):
            assert np.isfinite(cycle.waves).all()
    except InputError as error:
        assert "diverged" in str(error)
