"""The tutorials that need no ROS, run from their own pages."""

import re

import numpy as np
import pandas as pd
import pytest

import driver_vitals as dv
from driver_vitals.cli import main
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
from support.pages import DOCS, code_blocks
from support.tutorials import commands


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record_with_a_phone(path):
    """A simulated chest in phyphox's layout, on a tilted phone with an uneven clock."""
    stretch = VirtualDriver(DriverSettings("normal", model="heart")).advance(40.0)
    chest = stretch.seat.samples[:, 0]
    random = np.random.default_rng(0)
    times_s = np.cumsum(random.uniform(0.0045, 0.0055, 7900))
    felt = 9.81 + 0.05 * np.interp(times_s, np.arange(len(chest)) / stretch.seat.rate_hz, chest)
    axes = np.outer(felt, (0.1, 0.3, 0.95)) + random.normal(0, 0.003, (len(felt), 3))
    table = pd.DataFrame(axes, columns=[f"Acceleration {axis} (m/s^2)" for axis in "xyz"])
    table.insert(0, "Time (s)", times_s)
    table["Absolute acceleration (m/s^2)"] = np.linalg.norm(axes, axis=1)
    table.to_csv(path, index=False, float_format="%.9E")
    return 60 / np.median(np.diff([beat.time_s for beat in stretch.beats]))


def test_a_phone_gives_the_pulse(tmp_path):
    true_bpm = record_with_a_phone("Raw Data.csv")
    [analyze], [program] = commands("phone"), code_blocks("tutorials/phone.md", "python")
    assert main(analyze) == 0
    exec(program, names := {})
    assert names["rate_bpm"] == pytest.approx(true_bpm, abs=2)
    assert (tmp_path / "results/Raw Data/report.html").exists()


def test_the_simulated_drives_go_as_the_page_tells(tmp_path):
    for arguments in commands("simulated-drive"):
        assert main(arguments) == 0
    assert (tmp_path / "results/seat/report.html").exists()

    drive = dv.read_results("results/seat")
    page = (DOCS / "tutorials/simulated-drive.md").read_text()
    story = re.findall(r"^\| (\d+) s \| `(\w+)` \| `(\w+)` \|", page, re.M)
    assert len(story) == 5
    for about_s, level, state in story:
        by_then = f"time_s <= {int(about_s) + 2}"
        assert drive.alerts.query(by_then).level.iloc[-1] == level
        assert drive.responses.query(by_then).state.iloc[-1] == state

    asleep = dv.read_results("asleep_results/seat")
    assert "danger" not in set(asleep.alerts.level)
    assert "checking warning decelerating" in " ".join(asleep.responses.state)
