"""`driver-vitals vascular`, as a researcher uses it."""

import pandas as pd
import pytest

from driver_vitals.cli import main
from driver_vitals.evaluation.vascular.synthetic import wall_record, windkessel_record
from driver_vitals.vascular.baseline import RATIOS
from driver_vitals.vascular.comparison import paired_test
from support.bedside import REST, changed_at, write_record


def vascular(out, *arguments):
    return main(["vascular", *map(str, arguments), "--out", str(out)])


def test_a_record_becomes_a_table_of_beats_and_a_report(tmp_path, capsys):
    assert vascular(tmp_path / "out", write_record(tmp_path / "a.csv", wall_record(REST, 30))) == 0
    beats = pd.read_csv(tmp_path / "out/a/beats.csv")
    assert list(beats)[:6] == ["time_s", "stiffness", "viscosity", "inertia", "r2", "tau_s"]
    assert beats.stiffness.median() == pytest.approx(REST.stiffness, rel=0.05)
    assert beats.simulated_model.all()
    assert "trained on simulated data" in capsys.readouterr().out
    assert "Lissajous" in (tmp_path / "out/a/report.html").read_text()


def test_a_wfdb_record_without_pressure_values_runs_and_says_so(data, tmp_path, capsys):
    assert vascular(tmp_path, data / "bedside/b215l", "--no-report") == 0
    assert set(pd.read_csv(tmp_path / "b215l/beats.csv").status) == {"missing"}
    assert "no pulse" in capsys.readouterr().out


def test_a_bad_record_is_named_and_the_others_are_still_measured(tmp_path, capsys):
    short = write_record(tmp_path / "short.csv", wall_record(REST, 2))
    good = write_record(tmp_path / "good.csv", windkessel_record(0.3, 10))
    seat = tmp_path / "seat.csv"
    seat.write_text(good.read_text().replace("abp", "pleth"))
    assert vascular(tmp_path / "out", short, seat, good, "--no-report") == 2
    errors = capsys.readouterr().err
    assert "short.csv: too short" in errors
    assert "seat.csv: no arterial pressure" in errors
    assert [folder.name for folder in (tmp_path / "out").iterdir()] == ["good"]


def test_sitting_and_standing_are_compared_at_matched_lengths(tmp_path):
    def records(name, taus_s, interval_s):
        return [
            write_record(
                tmp_path / f"{name}{person}.csv",
                windkessel_record(tau_s, 25, 125, 0.3, person, interval_s),
            )
            for person, tau_s in enumerate(taus_s)
        ]

    sitting = records("sitting", (0.26, 0.3, 0.23), 1.0)
    standing = records("standing", (0.15, 0.2, 0.16), 0.8)
    assert vascular(tmp_path, *sitting, "--against", *standing, "--no-report") == 0
    pairs = pd.read_csv(tmp_path / "comparison.csv")
    analysed_s = pairs.first_fall_s * pairs.first_analysed_length
    assert list(analysed_s) == pytest.approx(list(pairs.second_fall_s), rel=1e-4)
    assert (pairs.first_analysed_length < 0.9).all()
    assert list(pairs.first_tau_s) == pytest.approx([0.26, 0.3, 0.23], rel=0.05)
    assert pd.read_csv(tmp_path / "paired_test.csv").p[0] < 0.05


def test_the_paired_test_gives_the_papers_verdict_on_its_table_2():
    sitting_ms = [257.23, 174.42, 405.82, 182.02, 276.38, 226.48, 176.69]
    standing_ms = [148.78, 194.19, 173.74, 146.57, 223.47, 147.82, 127.75]
    t, p = paired_test(sitting_ms, standing_ms)
    assert t > 0
    assert 0.01 < p < 0.05


def test_conditions_of_unlike_numbers_of_people_are_refused(tmp_path, capsys):
    assert vascular(tmp_path, "a.csv", "b.csv", "--against", "c.csv") == 2
    assert "--against needs 2 records" in capsys.readouterr().err


def test_a_model_trained_on_ones_own_labels_takes_the_shipped_ones_place(tmp_path):
    """These users call a fall of the pulse by a third a shock, which the shipped model does not."""
    record = write_record(tmp_path / "a.csv", changed_at(45, 80, pressure=0.7, pleth=0.7))
    assert vascular(tmp_path, record, "--no-report") == 0
    beats = pd.read_csv(tmp_path / "a/beats.csv")
    assert beats.tone.iloc[-1] == "stable"
    beats["label"] = ["Shock" if time_s > 45 else "Stable" for time_s in beats.time_s]
    beats.to_csv(tmp_path / "labelled.csv", index=False)
    model = str(tmp_path / "own.onnx")
    training = ["series", str(tmp_path / "labelled.csv"), "--channels", ",".join(RATIOS)]
    assert main(["train", *training, "--out", model]) == 0
    assert vascular(tmp_path, record, "--no-report", "--model", model) == 0
    own = pd.read_csv(tmp_path / "a/beats.csv").dropna(subset="p_shock")
    assert (own.tone == beats.label.str.lower()[own.index]).mean() > 0.9
    assert not own.simulated_model.any()
