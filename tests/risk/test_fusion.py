from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import Contact, Trend
from driver_vitals.core.errors import InputError
from driver_vitals.learning.runtime import shipped_path
from driver_vitals.risk.events import Cause, Level
from driver_vitals.vascular.events import Tone, VascularBeat
from support.stories import Story


def with_tone(story, seconds, tone, held=False, **signal):
    for _ in range(seconds):
        story.inference.observe_vascular(VascularBeat(1000 + story.time_s, tone=tone, held=held))
        story.beats(1, **signal)
    return story.now


def test_the_forecast_advises_a_break_and_no_more():
    story = Story().beats(1200, systolic=(100, 70))
    risk = story.risks[-1]
    assert risk.forecast_valid and risk.probability >= risk.threshold and risk.horizon_s == 240
    assert story.now.cause is Cause.PREDICTED_DETERIORATION and not story.dangers


def test_without_a_cuff_a_steady_driver_gets_a_forecast_and_no_caution():
    story = Story().beats(480)
    assert story.risks[-1].forecast_valid
    assert story.now.level is Level.NORMAL


def test_a_model_that_does_not_fit_is_refused_at_start(tmp_path):
    (tmp_path / "cut.onnx").write_bytes(shipped_path("4min").read_bytes()[:500])
    for path in (tmp_path / "cut.onnx", shipped_path("4min").with_name("vascular.onnx")):
        with pytest.raises(InputError, match=path.name):
            Story(model=str(path))


def test_a_sudden_trend_is_caution_and_does_not_flicker():
    story = Story().beats(20)
    for sudden in (True, False) * 3:
        story.trend = Trend(valid=True, sudden_change=sudden)
        assert story.beats(18).levels == {Level.CAUTION}
    assert story.now.cause is Cause.SUDDEN_TREND
    assert story.beats(10).now.level is Level.NORMAL


def test_only_a_lasting_shock_state_is_caution():
    story = Story().beats(10)
    assert with_tone(story, 8, Tone.SHOCK).level is Level.NORMAL
    assert with_tone(story, 30, Tone.SHOCK, held=True).level is Level.NORMAL
    assert with_tone(story, 20, Tone.SHOCK).cause is Cause.SHOCK_STATE
    assert with_tone(story, 40, Tone.STABLE).level is Level.NORMAL


def test_a_shock_state_shows_through_road_noise_but_not_through_a_broken_sensor():
    story = Story().beats(10)
    assert with_tone(story, 20, Tone.SHOCK, pulse_visible=False).cause is Cause.SHOCK_STATE
    assert with_tone(story, 2, Tone.SHOCK, missing=True).cause is Cause.SIGNAL_LOST


def test_a_shock_state_lapses_when_its_instruments_fall_silent():
    story = Story().beats(10)
    with_tone(story, 20, Tone.SHOCK)
    assert story.beats(40).now.level is Level.NORMAL


DISTURBANCES = st.sampled_from(
    [{"movement": True}, {"missing": True}, {"contact": Contact.ABSENT}, {"pulse_visible": False}]
)
SECONDS = st.integers(1, 20)
SWITCH = st.sampled_from([None, True, False])


@given(st.lists(st.tuples(SECONDS, DISTURBANCES, SECONDS, SWITCH, SWITCH), max_size=6))
def test_no_order_of_disturbances_makes_a_healthy_driver_a_danger(chapters):
    story = Story()
    for healthy_s, disturbance, disturbed_s, story.seated, story.steering in chapters:
        story.beats(healthy_s).silence(disturbed_s, **disturbance)
    assert not story.dangers


@given(
    st.lists(
        st.tuples(
            SECONDS,
            st.sampled_from([0, 25, 70, 70, 220]),
            st.sampled_from([0.4, 1.0]),
            st.just({}) | DISTURBANCES,
            st.booleans(),
        ),
        min_size=1,
        max_size=8,
    )
)
def test_whatever_happens_episodes_are_counted_and_every_alert_is_explained(chapters):
    story = Story()
    for seconds, bpm, strength, signal, restart in chapters:
        if bpm:
            story.beats(seconds, bpm, strength, **signal)
        else:
            story.silence(seconds, **signal)
        if restart and seconds > 15:
            story.restart()
    for before, alert in pairwise(story.alerts):
        began = alert.level is Level.DANGER and before.level is not Level.DANGER
        assert alert.episode == before.episode + began
        assert (alert.level is Level.NORMAL) == (alert.cause is Cause.NONE) == (not alert.evidence)
        assert alert.level is not Level.NORMAL or alert.since_last_beat_s < 5
