"""`analyze` with controls, and with pulse sources other than the seat."""

import json

import numpy as np
import pytest

from driver_vitals.recordings.drives import Drive
from driver_vitals.recordings.reader import ReadOptions
from support.exports import BEATS_S, RR_MS, UNIX_S, ecg, ppg, rows
from support.recordings import analyze, rows_of, write_drive, write_table


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def test_a_wheel_that_goes_still_is_asked_about_and_then_stopped_for(tmp_path):
    time_s = np.arange(0, 90, 0.05)
    noise = np.random.default_rng(0).normal(0, 0.02, len(time_s))
    steering = 6 * np.sin(1.5 * np.minimum(time_s, 30)) + noise
    write_table(
        tmp_path / "run.wheel.csv", time_s=time_s, steering_deg=steering, speed_mps=20 + noise
    )
    beats = write_table(tmp_path / "run.csv", time_s=BEATS_S[BEATS_S < 90])
    assert analyze(beats, "--controls", "{dir}/{stem}.wheel.csv", "--no-report") == 0
    changes = rows_of(tmp_path / "out/run/response.csv")
    assert [row["state"] for row in changes[:4]] == [
        "monitoring",
        "checking",
        "warning",
        "decelerating",
    ]
    assert float(changes[1]["time_s"]) > 30


def test_an_ecg_and_a_ppg_give_the_heart_rate_with_no_flags(tmp_path):
    path = write_table(
        tmp_path / "wheel.csv", time_s=np.arange(5000) / 250, ecg=ecg(20), ppg=ppg(20)
    )
    assert analyze(path, "--no-report") == 0
    summary = summary_of(tmp_path / "out/wheel")
    assert (summary["channels"], summary["dangers"]) == (["ecg", "pleth"], 0)
    assert summary["mean_hr_bpm"] == pytest.approx(70, abs=2)


def test_a_ppg_in_a_file_of_its_own_refutes_a_silent_seat(tmp_path):
    drive = write_drive(tmp_path / "drive.csv", 55, collapse_s=40)
    finger = write_table(tmp_path / "finger.csv", time_s=np.arange(3500) / 50, ppg=ppg(70, 50))
    for flags, dangers in (((), 1), (("--beside", finger), 0)):
        analyze(drive, "--no-report", *flags)
        summary = summary_of(tmp_path / "out/drive")
        assert (summary["dangers"], summary["duration_s"]) == (dangers, 55)


def test_a_strap_is_placed_by_the_clock_that_it_shares_and_keeps_its_contact(tmp_path):
    (main := tmp_path / "ecg.csv").write_text("timestamp,ecg\n" + rows("{unix_ms},{v}", ecg()))
    lines = [f"{UNIX_S + t},{RR_MS[t]},true\n" for t in range(-2, 2)] + [f"{UNIX_S + 2},,false\n"]
    (strap := tmp_path / "strap.csv").write_text("timestamp,rr,contact\n" + "".join(lines))
    readings = list(Drive(main, ReadOptions(), [strap]).sources[()]())
    assert [reading.time_s for reading in readings] == pytest.approx([0, 1, 2], abs=1e-3)
    assert [(r.contact.name, len(r.intervals_s)) for r in readings[1:]] == [
        ("PRESENT", 1),
        ("ABSENT", 0),
    ]


def test_advice_on_a_file_beside_the_recording_names_no_flag_that_misses_it(tmp_path, capsys):
    beats = write_table(tmp_path / "run.csv", time_s=BEATS_S)
    wheel = write_table(tmp_path / "wheel.csv", time=[0, 1, 2], steering_deg=[1, 2, 1])
    assert analyze(beats, "--controls", wheel) == 2
    message = capsys.readouterr().err
    assert "wheel.csv: column 1 (time) steps by 1" in message
    assert "--time-unit" not in message
