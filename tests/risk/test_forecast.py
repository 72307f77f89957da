"""The live forecast gives the model the rows that it was trained on."""

from math import isnan, nan
from pathlib import Path

import numpy as np
import pytest

from driver_vitals.biosignals.events import TICK_S, Beat, SignalQuality, Variability, Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.learning.prediction import forecast
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.recordings.trends import TrendTable
from driver_vitals.risk.scores.forecast import Forecaster
from support.trends import sinking, small_model, vitals_of

STEADY = vitals_of(np.full(8, 92))


def drive(forecaster, minutes, start_s=0, valid=lambda time_s: True, spike_mmhg=0):
    """Plays a table with a beat a second. Returns the probability after each of its minutes."""
    rows, found = np.column_stack(list(minutes.values())).tolist(), []
    for tick in range(round(len(rows) * 60 / TICK_S) + 1):
        minute, second = divmod(tick * TICK_S, 60)
        time_s = start_s + tick * TICK_S
        rate, *mmhg = rows[min(int(minute), len(rows) - 1)]
        mmhg = [value + spike_mmhg * (20 < second < 30) for value in mmhg]
        values = dict(zip(("systolic_mmhg", "diastolic_mmhg", "mean_mmhg"), mmhg, strict=True))
        beats = [BloodPressure(time_s, tick, valid(time_s), **values)] if second % 1 == 0.5 else []
        forecaster.add(Vitals(time_s, SignalQuality(), heart_rate_bpm=rate), beats)
        if minute and not second:
            found.append(forecaster.probability)
    return found


def test_a_sinking_driver_gets_the_answers_that_predict_gives_for_the_same_minutes():
    minutes, model = vitals_of(sinking(70)), Model(shipped_path("4min"))
    live = drive(Forecaster(), minutes)
    for count in (6, 30, 70):
        table = TrendTable(60.0 * np.arange(count), {k: v[:count] for k, v in minutes.items()})
        assert live[count - 1] == pytest.approx(forecast(Path(), table, model).probability)
    assert live[30] < model.spec.threshold < live[-1]


def test_there_is_no_forecast_before_the_sixth_minute():
    assert [isnan(found) for found in drive(Forecaster(), STEADY)] == [True] * 5 + [False] * 3


def test_without_a_cuff_reading_the_cuffless_model_answers_with_its_own_threshold():
    forecaster = Forecaster()
    found = drive(forecaster, STEADY, valid=lambda _: False)
    assert [isnan(probability) for probability in found] == [True] * 5 + [False] * 3
    assert found[-1] < forecaster.threshold == Model(shipped_path("cuffless")).spec.threshold
    drive(forecaster, STEADY)
    assert forecaster.threshold == Model(shipped_path("4min")).spec.threshold


def cuffless(rates_bpm, sizes, moved_s=nan):
    forecaster = Forecaster()
    for second in range(60 * len(sizes) + 1):
        minute = min(second // 60, len(sizes) - 1)
        beats = (Beat(second, second, amplitude=sizes[minute]),)
        signal = SignalQuality(movement=second == moved_s)
        forecaster.process(Vitals(second, signal, beats, heart_rate_bpm=rates_bpm[minute]), [])
    return forecaster.probability


def test_the_cuffless_forecast_is_that_of_predict_in_any_unit_of_size():
    random = np.random.default_rng(0)
    rates_bpm, sizes = random.normal(80, 3, 70), np.linspace(50, 30, 70) + random.normal(0, 2, 70)
    columns = {"hr_bpm": rates_bpm, "sbp_mmhg": 70 + sizes, "dbp_mmhg": np.full(70, 70.0)}
    table = TrendTable(60.0 * np.arange(70), columns)
    expected = forecast(Path(), table, Model(shipped_path("cuffless"))).probability
    assert cuffless(rates_bpm, sizes / 1000) == pytest.approx(expected)


def test_a_pulse_that_is_smaller_after_a_movement_is_not_a_weaker_one():
    rates_bpm, sizes = np.full(20, 70.0), np.repeat([2.0, 1.0], 10)
    steady = cuffless(rates_bpm, np.ones(20))
    assert cuffless(rates_bpm, sizes, moved_s=600) == pytest.approx(steady)
    assert cuffless(rates_bpm, sizes) > steady


def test_a_few_seconds_of_wrong_pressure_change_nothing():
    assert drive(Forecaster(), STEADY, spike_mmhg=-40)[-1] == drive(Forecaster(), STEADY)[-1]


def test_a_minute_with_hardly_any_signal_suspends_the_forecast_until_the_next():
    forecaster = Forecaster(shipped_path("4min"))
    found = drive(forecaster, STEADY, valid=lambda time_s: not 365 < time_s < 415)
    assert [isnan(probability) for probability in found[5:]] == [False, True, False]


@pytest.mark.parametrize("start_s", [0, 7200, 6e8], ids=["a jump back", "a break", "a leap"])
def test_the_rows_before_a_break_in_time_are_forgotten(start_s):
    forecaster = Forecaster()
    drive(forecaster, vitals_of(np.full(8, 55)))
    after = drive(forecaster, STEADY, start_s)
    assert after == pytest.approx(drive(Forecaster(), STEADY), nan_ok=True)


def test_a_model_of_interval_features_is_fed_at_its_own_step(tmp_path):
    spec = ModelSpec(("rmssd_ms",), ("no", "yes"), step_s=10, window=2, horizon_s=60)
    network, _ = small_model(tmp_path / "own.onnx", spec)
    forecaster = Forecaster(tmp_path / "own.onnx")
    for second, rmssd_ms in enumerate([70] * 10 + [76] * 10 + [nan]):
        variability = Variability(rmssd_ms=rmssd_ms)
        forecaster.add(Vitals(second, SignalQuality(), variability=variability), [])
    expected = network.posteriors(np.array([[[70], [76]]]))[0, 1]
    assert forecaster.probability == pytest.approx(expected)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (ModelSpec(("spo2",), ("no", "yes"), 60, horizon_s=60), "needs spo2"),
        (ModelSpec(("hr_bpm",), ("no", "yes"), 60), "no horizon"),
        (ModelSpec(("hr_bpm",), ("no", "yes"), 0.1, horizon_s=60), "at least 1 s"),
    ],
)
def test_a_model_that_does_not_fit_the_live_inputs_is_refused(tmp_path, spec, cause):
    small_model(tmp_path / "own.onnx", spec)
    with pytest.raises(InputError, match=f"own.onnx: .*{cause}"):
        Forecaster(tmp_path / "own.onnx")


def test_the_node_does_not_start_with_such_a_model(graph, tmp_path):
    small_model(tmp_path / "own.onnx", ModelSpec(("spo2",), ("no", "yes"), 60, horizon_s=60))
    assert graph.start("risk_inference", model=str(tmp_path / "own.onnx")).wait(120) == 2
    assert "the model needs spo2" in graph.log("risk_inference")
