"""`driver-vitals analyze` as its contract has it."""

import io
import json
from functools import partial

import numpy as np
import pytest
from tqdm import tqdm

from driver_vitals.analysis.folders import result_folders
from driver_vitals.chain import Chain
from driver_vitals.commands import analyze as command
from driver_vitals.risk.events import Alert
from support.bedside import changed_at, write_record
from support.recordings import (
    analyze,
    beat_times_s,
    page_data,
    rows_of,
    seat_signal,
    write_drive,
    write_table,
)

RESULTS = {"beats.csv", "vitals.csv", "alerts.csv", "response.csv", "summary.json", "report.html"}


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def test_a_collapse_gives_the_six_files_with_their_columns(tmp_path):
    assert analyze(write_drive(tmp_path / "drive.csv", 70, collapse_s=40), "--cuff", "120/80") == 0
    folder = tmp_path / "out" / "drive"
    assert set(contents(folder)) == RESULTS
    beats, alerts = rows_of(folder / "beats.csv"), rows_of(folder / "alerts.csv")
    assert list(beats[0])[:3] == ["time_s", "interval_s", "quality"]
    assert list(alerts[0])[:3] == ["time_s", "level", "cause"]
    assert float(beats[-1]["sbp_mmhg"]) == pytest.approx(120, abs=15)
    assert (alerts[0]["level"], alerts[-1]["level"]) == ("unavailable", "danger")
    summary = summary_of(folder)
    assert 41 < summary["first_danger_s"] < 55
    assert summary["mean_hr_bpm"] == pytest.approx(60 / 0.85, abs=3)
    levels = ("unavailable", "normal", "caution", "danger")
    assert sum(summary[f"{level}_s"] for level in levels) == pytest.approx(70)
    spans = page_data(folder / "report.html")["spans"]
    states = [text for strip, *_, text in spans if strip == "Responder"]
    assert states == ["monitoring", "warning", "decelerating", "holding"]


def test_the_alerts_are_the_chains_changes_at_the_time_of_each_decision(tmp_path):
    beats_s = np.r_[beat_times_s(60), np.arange(60, 100, 0.25)]
    analyze(write_table(tmp_path / "holter.csv", time_s=beats_s), "--no-report")
    expected = []
    for event in Chain().process_beats(beats_s):
        if isinstance(event, Alert):
            state = event.level.name.lower(), event.cause.name.lower()
            if not expected or expected[-1][1:] != state:
                expected.append((event.time_s, *state))
    rows = rows_of(tmp_path / "out/holter/alerts.csv")
    assert [(float(row["time_s"]), row["level"], row["cause"]) for row in rows] == expected
    assert len(expected) > 1
    assert len(rows_of(tmp_path / "out/holter/beats.csv")) == len(beats_s)


def test_no_report_changes_no_table_and_removes_an_earlier_report(tmp_path):
    analyze(drive := write_drive(tmp_path / "drive.csv"))
    expected = contents(tmp_path / "out/drive")
    del expected["report.html"]
    analyze(drive, "--no-report")
    assert contents(tmp_path / "out/drive") == expected


def test_a_bad_cell_late_in_a_file_leaves_earlier_results_whole(tmp_path, capsys):
    analyze(drive := write_drive(tmp_path / "drive.csv"))
    before, lines = contents(tmp_path / "out/drive"), drive.read_text().splitlines()
    lines[7000] += "x"
    drive.write_text("\n".join(lines))
    capsys.readouterr()
    assert analyze(drive) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert f"{drive}: line 7001, column 2 (signal):" in message
    assert contents(tmp_path / "out/drive") == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cuff", "120"], "--cuff 120: give systolic/diastolic"),
        (["--cuff", "80/120"], "--cuff 80/120: "),
        (["--rate", "-5"], "--rate must be a positive"),
        (["--rate", "0"], "--rate must be a positive"),
        (["--jobs", "0"], "--jobs must be at least 1"),
        (["--encoding", "morse"], "--encoding morse"),
        (["--events", "{dir}/none.csv"], "none.csv: no such file"),
        (["--reference", "{dir}/{stem}.csv"], "neither beat times nor"),
    ],
)
def test_a_bad_flag_gets_one_message_and_no_results(tmp_path, capsys, flags, message):
    assert analyze(write_drive(tmp_path / "drive.csv", 5), *flags) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out/drive").exists()


def test_a_long_gap_is_unavailable_and_moves_no_later_beat(tmp_path):
    time_s, signal = seat_signal(beats_s := beat_times_s(60), 60)
    drive = write_table(tmp_path / "gap.csv", time_s=time_s + 1300 * (time_s >= 30), signal=signal)
    assert analyze(drive) == 0
    summary = summary_of(tmp_path / "out/gap")
    assert (summary["duration_s"], summary["dangers"]) == (1360, 0)
    assert summary["unavailable_s"] > 1290
    last_s = float(rows_of(tmp_path / "out/gap/beats.csv")[-1]["time_s"])
    assert np.abs(1300 + beats_s - last_s).min() < 0.15


def test_an_empty_column_is_named_and_never_a_healthy_driver(tmp_path, capsys):
    time_s = np.arange(3000) / 100
    assert analyze(write_table(tmp_path / "dead.csv", time_s=time_s, signal=time_s * np.nan)) == 0
    assert "holds no values" in capsys.readouterr().err
    assert summary_of(tmp_path / "out/dead")["unavailable_s"] == 30


def test_a_reference_gives_the_errors_and_their_plots(tmp_path):
    drive = write_drive(tmp_path / "drive.csv", 60)
    write_table(tmp_path / "drive.ecg.csv", time_s=beat_times_s(60))
    belt = write_table(tmp_path / "belt.csv", time_s=[40, 50], breaths_per_min=[17, 17])
    analyze(drive, "--reference", "{dir}/{stem}.ecg.csv", "--reference", belt)
    summary = summary_of(tmp_path / "out/drive")
    assert summary["beat_f1"] > 0.98
    assert summary["error_interval_ms"] < 5
    assert summary["error_breaths_per_min"] == pytest.approx(2, abs=0.7)  # the truth is 15
    assert len(page_data(tmp_path / "out/drive/report.html")["plots"]) >= 4


@pytest.mark.parametrize("with_seat", [True, False])
def test_a_lasting_shock_on_the_reference_instruments_is_a_caution(tmp_path, with_seat):
    record, drive = changed_at(40, 80, pressure=0.4, pleth=0.3), tmp_path / "drive.csv"
    if with_seat:
        time_s, seat = seat_signal(beat_times_s(80), 80, record.rate_hz)
        instruments = dict(zip(record.channels, record.samples.T, strict=True))
        write_table(drive, time_s=time_s, lumbar=seat, **instruments)
    else:
        write_record(drive, record)
    assert analyze(drive) == 0
    [shock] = [r for r in rows_of(tmp_path / "out/drive/alerts.csv") if r["cause"] == "shock_state"]
    assert 55 < float(shock["time_s"]) < 70
    page = (tmp_path / "out/drive/report.html").read_text(encoding="utf-8")
    for title in ("Arterial stiffness", "Vascular state", "Windkessel time", "Lissajous figure"):
        assert f'class="absent"><h3>{title}' not in page
        assert f"<h3>{title}" in page


def test_a_pressure_line_that_goes_flat_for_good_does_not_stay_normal(tmp_path):
    drive = write_record(tmp_path / "drive.csv", changed_at(40, 80, pressure=0.0, pleth=0.0))
    assert analyze(drive, "--no-report", "--channel", "ecg=none") == 0
    *_, before, last = rows_of(tmp_path / "out/drive/alerts.csv")
    assert (before["level"], last["level"]) == ("normal", "unavailable")
    assert float(last["time_s"]) < 50
    assert float(rows_of(tmp_path / "out/drive/beats.csv")[-1]["time_s"]) < 41


def test_a_terminal_sees_the_progress(tmp_path, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(command, "tqdm", partial(tqdm, mininterval=0))
    monkeypatch.setattr(command.tqdm, "write", tqdm.write, raising=False)
    analyze(write_drive(tmp_path / "drive.csv"), "--no-report")
    assert "drive.csv: 100%" in terminal.getvalue()


def test_inputs_of_one_stem_get_folders_of_their_own(tmp_path):
    inputs = [tmp_path / name for name in ("a/seat.csv", "b/Seat.wav", "seat-2.csv", "seat.edf")]
    names = [folder.name for folder in result_folders(inputs, tmp_path / "out")]
    assert names == ["seat", "Seat-3", "seat-2", "seat-4"]


def test_results_never_replace_an_input(tmp_path):
    beats = write_table(tmp_path / "out/beats/beats.csv", time_s=beat_times_s(20))
    before = beats.read_bytes()
    assert analyze(beats, "--no-report", out=tmp_path / "out") == 0
    assert beats.read_bytes() == before
