"""The names that docs/python.md makes public, used as a researcher would."""

import doctest
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import driver_vitals as dv
from driver_vitals.cli import main
from support.pages import DOCS, code_blocks

WITH_EXAMPLES = [
    *("analyze", "read_results", "Drive", "open_recording", "ReadOptions", "Chain", "SignalBlock"),
    *("ExtractorSettings", "PressureSettings", "RiskSettings", "Rule", "Detector"),
]


def test_the_package_imports_nothing_but_the_standard_library():
    code = (
        "import sys; before = set(sys.modules); import driver_vitals;"
        "print({m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "{'driver_vitals'}\n"


def test_the_page_lists_exactly_the_exported_names():
    table = (DOCS / "python.md").read_text().partition("## What is public")[2]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|.*", table, re.M)))
    assert sorted(listed) == sorted([*dv.__all__, "Adapter"])
    assert all(getattr(dv, name).__name__ == name for name in dv.__all__)
    assert set(dv.__all__) <= set(dir(dv))
    assert not hasattr(dv, "nothing_of_that_name")


def test_the_examples_in_the_docstrings_run(notebook):
    runner, tried = doctest.DocTestRunner(), set()
    names = [*dv.__all__, *(["Adapter"] if find_spec("driver_vitals_msgs") else [])]
    for name, owner in {"dv": dv, **{name: getattr(dv, name) for name in names}}.items():
        for test in doctest.DocTestFinder().find(owner, name, globs={"dv": dv, "np": np}):
            if runner.run(test).attempted:
                tried.add(name)
    assert not runner.failures
    assert tried >= set(WITH_EXAMPLES)


def test_the_examples_of_the_page_run(notebook, capsys):
    names = {}
    for block in code_blocks("python.md", "python"):
        exec(block, names)
    assert "PULSE_LOST" in capsys.readouterr().out
    labels = [axes.get_ylabel() for axes in names["figure"].axes]
    assert labels[:3] == ["alert", "responder", "heart rate\nbpm"] and "pressure\nmmHg" in labels
    assert (notebook / "results/seat/report.html").is_file()


def test_a_path_a_data_frame_and_the_command_give_the_same_tables(notebook):
    assert main(["analyze", "drive/seat.csv", "--out", "out", "--no-report"]) == 0
    expected = dv.read_results("out/seat")
    assert len(expected.beats) > 30 and expected.alerts.level.iloc[-1] == "danger"
    frame = pd.read_csv("drive/seat.csv", index_col="time_s")
    timed = frame.set_axis(pd.to_timedelta(frame.index, unit="s"))
    for recording in (notebook / "drive/seat.csv", frame, timed):
        drive = dv.analyze(recording)
        for name in ("beats", "vitals", "alerts", "responses"):
            pd.testing.assert_frame_equal(getattr(drive, name), getattr(expected, name))
    assert {path.name for path in notebook.iterdir()} <= {"drive", "out", "state"}


def test_controls_that_go_still_bring_a_check_and_a_stop(notebook):
    time_s = np.arange(0, 60, 0.05)
    wheel_deg = np.where(time_s < 10, 6 * np.sin(time_s * 2), 0).round(1)
    wheel_deg += np.random.default_rng(0).integers(0, 2, len(time_s)) / 10  # the sensor is alive
    controls = pd.DataFrame({"time_s": time_s, "steering_deg": wheel_deg, "speed_mps": 20.0})
    drive = dv.analyze("drive/seat.csv", controls=controls)
    story = ["monitoring", "checking", "warning", "decelerating"]
    assert drive.responses.state.tolist()[:4] == story
    assert drive.responses.time_s[3] == drive.summary["first_braking_s"] < 45


def test_a_drive_with_no_beat_has_the_usual_types_and_can_be_plotted(notebook):
    flat = pd.DataFrame({"lumbar": np.zeros(1000)})
    empty, usual = (
        dv.analyze(flat, reading=dv.ReadOptions(rate_hz=200)),
        dv.analyze("drive/beats.csv"),
    )
    assert empty.beats.empty
    for name in ("beats", "vitals", "alerts", "responses"):
        assert getattr(empty, name).dtypes.equals(getattr(usual, name).dtypes)
    assert empty.plot().axes


def test_mistakes_are_named(notebook):
    drive = dv.analyze("drive/beats.csv", out="out")
    (shutil.copytree("out/beats", notebook / "cut") / "vitals.csv").write_text("time_s\nsoon\n")
    for mistake, words in (
        (lambda: dv.analyze("nowhere.csv"), "nowhere.csv"),
        (lambda: dv.analyze(np.zeros(9)), "a path or a DataFrame"),
        (lambda: dv.analyze("drive/seat.csv", cuff="120/80"), "systolic, diastolic"),
        (lambda: dv.analyze("drive/seat.csv", cuff=(80, 120)), "cuff reading 80/120"),
        (lambda: dv.read_results("out"), "no summary.json"),
        (lambda: dv.read_results("cut"), "vitals.csv"),
        (lambda: drive.plot("pulse"), "hr_bpm"),
    ):
        with pytest.raises(dv.InputError, match=words):
            mistake()
