"""`driver-vitals predict` on files as users have them."""

import csv

import numpy as np
import pytest

from driver_vitals.cli import main
from driver_vitals.learning.spec import ModelSpec
from support.trends import sinking, small_model, vitals_of, write_table

SINKING, STEADY = vitals_of(sinking()), vitals_of(np.full(90, 90))
CHANNELS = {"four vitals": tuple(SINKING), "mean pressure": ("map_mmhg",)}


@pytest.fixture
def predict(tmp_path, capsys):
    """The probability for one table, and what was said on standard error."""

    def run(columns, *flags, step_s=60, status=0):
        path = write_table(tmp_path / "trend.csv", columns, step_s)
        assert main(["predict", str(path), *flags]) == status
        printed = capsys.readouterr()
        rows = list(csv.DictReader(printed.out.splitlines()))
        return float(rows[0]["probability"] or "nan") if rows else None, printed.err

    return run


@pytest.fixture(params=CHANNELS.values(), ids=CHANNELS)
def ill(request):
    """A sinking patient, for each of the shipped models."""
    return {name: SINKING[name].copy() for name in request.param}


def test_each_file_gets_a_row_and_a_bad_one_does_not_stop_the_rest(tmp_path, capsys):
    tables = {"ill": SINKING, "bad": {"hr_bpm": [70, 71]}, "well": STEADY}
    files = [str(write_table(tmp_path / f"{name}.csv", x)) for name, x in tables.items()]

    assert main(["predict", *files]) == 2

    printed = capsys.readouterr()
    header, *rows = csv.reader(printed.out.splitlines())
    assert header == ["file", "probability", "positive"]
    assert [(row[0], row[2]) for row in rows] == list(zip(files, ["1", "", "0"], strict=True))
    assert f"{files[1]}: no numbers for map_mmhg; the file has hr_bpm" in printed.err


def test_the_risk_rises_as_the_pressure_falls(predict, ill):
    tables = (vitals_of(np.full(90, mmhg)) for mmhg in (100, 80, 70, 62, 50))
    found = [predict({name: table[name] for name in ill})[0] for table in tables]
    assert found == sorted(found)
    assert found[0] < 0.1 and found[-1] > 0.9


def test_the_columns_choose_the_model_unless_the_user_does(predict):
    hour = predict({"map_mmhg": SINKING["map_mmhg"]})
    assert hour == predict(SINKING, "--model", "1h")
    assert hour != predict(SINKING) == predict(SINKING, "--model", "4min")


def test_a_dead_channel_falls_back_to_the_one_hour_model_and_says_so(predict):
    probability, said = predict({**SINKING, "sbp_mmhg": np.zeros(90)})
    assert probability == predict(SINKING, "--model", "1h")[0]
    assert "the one-hour model was used" in said


def test_a_cuffs_two_values_stand_in_for_the_mean(predict):
    probability, said = predict({name: SINKING[name] for name in list(SINKING)[:3]})
    assert probability == pytest.approx(predict(SINKING)[0])
    assert "map_mmhg was estimated" in said


def test_zeros_empty_cells_flushes_and_absent_rows_are_the_same_gap(predict, ill):
    gap = np.isin(np.arange(90), [*range(40, 55), 85, 86])
    absent = {"time_s": 60 * np.flatnonzero(~gap), **{k: v[~gap] for k, v in ill.items()}}
    expected = predict(absent)
    for filler in (0, np.nan, 300):
        assert predict({k: np.where(gap, filler, v) for k, v in ill.items()}) == expected
    assert expected[0] == pytest.approx(predict(ill)[0], abs=0.1)


def test_zeros_at_the_end_are_no_collapse(predict, ill):
    probability, said = predict({name: np.append(STEADY[name], [0, 0, 0]) for name in ill})
    assert probability < 0.1
    assert "3 min from the end" in said


def test_a_line_that_has_long_been_dead_gets_no_answer(predict, ill):
    dead = {name: np.append(values, np.zeros(200)) for name, values in ill.items()}
    probability, said = predict(dead, status=2)
    assert np.isnan(probability)
    assert "trend.csv: no plausible reading" in said


@pytest.mark.parametrize("step_s", [1, 15, 30])
def test_a_faster_monitor_gives_the_same_answer(predict, ill, step_s):
    fast = {name: np.repeat(values, 60 // step_s) for name, values in ill.items()}
    assert predict(fast, step_s=step_s) == predict(ill)


def test_a_slower_monitor_is_interpolated(predict, ill):
    probability, said = predict({k: v[4::5] for k, v in ill.items()}, step_s=300)
    assert probability == pytest.approx(predict(ill)[0], abs=0.2)
    assert "300 s apart were interpolated" in said


@pytest.mark.parametrize("minutes", [1, 3, 12])
def test_a_short_file_is_answered_with_a_warning_when_very_short(predict, ill, minutes):
    low, said = predict({name: vitals_of(np.full(minutes, 52))[name] for name in ill})
    high, _ = predict({name: STEADY[name][:minutes] for name in ill})
    assert high < 0.5 < low
    assert ("under half" in said) == (minutes < 6)


def test_a_users_model_is_fed_its_own_channels_and_step(predict, tmp_path):
    spec = ModelSpec(("hr_bpm",), ("no", "yes"), step_s=120, window=2, horizon_s=240)
    network, _ = small_model(tmp_path / "own.onnx", spec)
    found, _ = predict({"hr_bpm": [99, 70, 72, 74, 76]}, "--model", str(tmp_path / "own.onnx"))
    assert found == pytest.approx(network.posteriors(np.array([[[71], [75]]]))[0, 1], abs=1e-5)


def test_a_damaged_model_ends_the_command_before_any_answer(predict, tmp_path):
    (tmp_path / "own.onnx").write_text("not a model")
    probability, said = predict(STEADY, "--model", str(tmp_path / "own.onnx"), status=2)
    assert probability is None
    assert "own.onnx: not a readable ONNX model" in said
