"""The baseline, the four states and the gate."""

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.evaluation.vascular.synthetic import wall_record
from driver_vitals.learning.runtime import shipped_path
from driver_vitals.vascular import training
from driver_vitals.vascular.classifier import STATES, Classifier
from driver_vitals.vascular.events import Tone
from driver_vitals.vascular.monitor import VascularMonitor, VascularSettings
from support.bedside import REST, changed_at, pieces

ON_REQUEST = VascularSettings(baseline_from_s=-1)


@pytest.mark.parametrize(
    ("pressure", "pleth", "tone"),
    [
        (1.0, 1.0, Tone.STABLE),
        (3.0, 3.0, Tone.STABLE),
        (0.35, 0.35, Tone.SHOCK),
        (1.1, 0.4, Tone.VASOCONSTRICTED),
        (0.9, 2.5, Tone.VASODILATED),
    ],
)
def test_a_change_from_the_baseline_shows_in_the_ratios_and_the_state(pressure, pleth, tone):
    beats = VascularMonitor().process(changed_at(30, 50, pressure, pleth))
    first, last = beats[0], beats[-1]
    assert first.tone == Tone.UNKNOWN
    assert np.isnan([first.stiffness_ratio, first.p_shock]).all()
    assert last.stiffness_ratio == pytest.approx(pressure / pleth, rel=0.05)
    assert last.pulse_pressure_ratio == pytest.approx(pressure, rel=0.05)
    assert last.pleth_ratio == pytest.approx(pleth, rel=0.05)
    assert (last.tone, last.held, last.simulated_model) == (tone, False, True)
    assert sum(getattr(last, f"p_{state}") for state in STATES) == pytest.approx(1)


def test_the_last_answer_is_held_while_the_finger_is_disturbed():
    record = changed_at(30, 60, pressure=0.35, pleth=0.35)
    shaking = np.random.default_rng(0).normal(scale=3, size=20 * 250)
    record.samples[28 * 250 : 48 * 250, 2] += shaking
    beats = VascularMonitor().process(record)
    poor = [beat for beat in beats if beat.r2 < 0.9]
    answer = next(beat for beat in reversed(beats) if beat.time_s < poor[0].time_s)
    assert len(poor) > 10
    assert {(b.held, b.tone, b.p_stable) for b in poor[:10]} == {
        (True, Tone.STABLE, answer.p_stable)
    }
    assert (beats[-1].held, beats[-1].tone) == (False, Tone.SHOCK)


def test_a_baseline_on_request_can_be_set_taken_anew_and_dropped():
    monitor = VascularMonitor(ON_REQUEST)
    rest, stiff, still_stiff, last = pieces(changed_at(26, 100, pleth=0.4), 25 * 250)
    with pytest.raises(InputError, match="held 0"):
        monitor.set_baseline()
    assert monitor.process(rest)[-1].tone == Tone.UNKNOWN
    monitor.set_baseline()
    assert monitor.process(stiff)[-1].tone == Tone.VASOCONSTRICTED
    monitor.set_baseline()
    assert monitor.process(still_stiff)[-1].tone == Tone.STABLE
    monitor.reset_baseline()
    assert {beat.tone for beat in monitor.process(last)} == {Tone.UNKNOWN}


def test_a_new_stream_is_not_judged_against_the_old_ones_baseline():
    monitor = VascularMonitor()
    assert monitor.process(wall_record(REST, 30))[-1].tone == Tone.STABLE
    assert monitor.process(changed_at(0, 30, 0.35, 0.35))[-1].tone == Tone.STABLE


def test_the_shipped_model_is_what_its_recipe_builds(tmp_path):
    training.rebuild(tmp_path / "again.onnx")
    ratios, labels = training.simulate_states(100, seed=5)
    shipped, again = (
        np.argmax([list(model.posteriors(row).values()) for row in ratios], axis=1)
        for model in (Classifier(), Classifier(tmp_path / "again.onnx"))
    )
    assert np.mean(shipped == labels) > 0.9
    assert np.mean(shipped == again) > 0.97


def test_a_model_of_something_else_is_refused():
    with pytest.raises(InputError, match="the model needs"):
        Classifier(shipped_path("4min"))
