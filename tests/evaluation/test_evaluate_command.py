"""`driver-vitals evaluate` on a user's recording and on the suites of vital signs."""

import numpy as np
import pytest

from driver_vitals.cli import main
from driver_vitals.comparison.agreement import Agreement
from driver_vitals.simulation.seat import render_seat
from support.bedside import write_record

BEATS_S = np.arange(0.5, 70, 0.8) + 0.02 * np.sin(np.arange(87))


def evaluate(*arguments):
    return main(["evaluate", *map(str, arguments)])


def row(text, name):
    """The cells after `name` in the first table row that starts with it."""
    line = next(line for line in text.splitlines() if line.startswith(f"| {name}"))
    return [cell.strip() for cell in line.split("|")[2:-1]]


def write_table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return path


@pytest.fixture(scope="module")
def seat(tmp_path_factory):
    block = render_seat(BEATS_S, rate_hz=250, breaths_per_min=17)
    return write_record(tmp_path_factory.mktemp("drive") / "seat.csv", block)


def test_the_limits_of_agreement_are_the_bias_and_two_deviations():
    agreement = Agreement.of([11, 22, 33, np.nan], [10, 20, 30, 40])
    assert (agreement.count, agreement.bias, agreement.mean_absolute_error) == (3, 2, 2)
    assert agreement.limits == pytest.approx((0.04, 3.96))
    assert Agreement.of([], []).cells() == ["0", "-", "-", "-"]


def test_a_recording_is_scored_against_beats_and_trends(seat, tmp_path, capsys):
    beats = write_table(tmp_path / "ecg.csv", "time_s", BEATS_S)
    trends = write_table(
        tmp_path / "trends.csv", "time_s,breaths_per_min,sbp_mmhg", [40, 60], [17, 17], [130, 130]
    )
    references = ["--reference", beats, "--reference", trends]
    assert evaluate(seat, *references, "--cuff", "120/80", "--out", tmp_path / "out") == 0
    printed = capsys.readouterr().out
    f1, interval_error_ms = map(float, row(printed, "seat")[:2])
    assert f1 > 0.97
    assert interval_error_ms < 8
    assert float(row(printed, "Breathing")[1]) < 1
    assert float(row(printed, "Systolic")[2]) == pytest.approx(-10, abs=5)
    assert (tmp_path / "out/scores.md").read_text() in printed
    assert (tmp_path / "out/agreement.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "out/seat/report.html").is_file()


def test_another_detectors_beats_are_scored_each_against_its_own_reference(tmp_path, capsys):
    found = {"a": BEATS_S + 0.2, "b": np.delete(BEATS_S, range(20, 60, 4))}
    for name, beats_s in found.items():
        write_table(tmp_path / f"{name}.csv", "time_s", beats_s)
        write_table(tmp_path / f"{name}.true.csv", "time_s", BEATS_S)
    inputs = [tmp_path / f"{name}.csv" for name in ("a", "absent", "b")]
    assert evaluate(*inputs, "--reference", "{dir}/{stem}.true.csv") == 2
    printed, errors = capsys.readouterr()
    assert row(printed, "a ") == ["1.000", "0.0", "81", "0", "0"]
    assert row(printed, "b ") == ["0.934", "0.0", "71", "10", "0"]
    assert row(printed, "mean")[0] == "0.967"
    assert "absent.csv" in errors
    assert len(list(tmp_path.glob("[!.]*"))) == 4


def test_pressures_without_a_cuff_reading_cannot_be_compared(seat, tmp_path, capsys):
    reference = write_table(tmp_path / "cuff.csv", "time_s,sbp_mmhg", [30, 60], [120, 120])
    assert evaluate(seat, "--reference", reference) == 2
    assert "give --cuff" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("seat.csv", "a recording needs --reference"),
        ("--reference beats.csv", "name the recording"),
        ("breathing --data nowhere", "nowhere: no such folder"),
        ("breathing --data .", "no *.breathing.csv"),
        ("pressure --data .", "no WFDB records"),
        ("pressure --cuff 120/80", "not for suites"),
        ("seat.csv --reference beats.csv --quick", "are for suites"),
    ],
)
def test_a_mistake_is_named(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert evaluate(*arguments.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_suites_of_vital_signs_hold_their_figures(data, tmp_path, capsys):
    suites = ["breathing", "variability", "pressure"]
    assert evaluate(*suites, "--quick", "--data", data, "--out", tmp_path) == 0
    printed = capsys.readouterr().out
    assert float(row(printed, "bed_bcg_0")[-1]) < 1.5
    assert float(row(printed, "LF/HF")[-1]) > 0.8
    ours_mmhg, held_mmhg = row(printed, "simulator")[2].strip(")").split(" (")
    assert float(ours_mmhg) < float(held_mmhg)
    assert {path.stem for path in tmp_path.glob("*.png")} == set(suites)
