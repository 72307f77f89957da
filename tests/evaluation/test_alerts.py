from math import inf

import numpy as np
import pytest

from driver_vitals.evaluation.alerts.drives import Drive, watch_beats
from driver_vitals.evaluation.alerts.suite import run_suite
from driver_vitals.risk.events import Alert, Level


def test_a_danger_that_ended_before_the_onset_is_no_catch():
    levels = {0: 1, 10: 3, 12: 3, 20: 1, 38: 3, 50: 0}
    drive = Drive([Alert(time_s, Level(level)) for time_s, level in levels.items()])
    assert drive.count(Level.DANGER) == 2
    assert [drive.delay_s(onset_s) for onset_s in (15, 30, 55)] == [0, 8, inf]


def test_the_bare_timer_takes_a_dropout_for_a_collapse():
    drive = watch_beats(np.r_[0:60, 100:161].astype(float))
    assert drive.timer_delay_s(59) == pytest.approx(4.75)
    assert drive.count(Level.DANGER) == 0
    assert drive.seconds[Level.UNAVAILABLE] == pytest.approx(38, abs=2)


def test_the_quick_suite_catches_collapses_and_raises_no_false_danger(data, tmp_path):
    collapses, _, cut_off, diseases, real, rendered = run_suite(data, tmp_path, quick=True)
    assert float(collapses.rows[-1][3].rstrip("%")) >= 90
    assert all(float(row[4]) <= 6 and row[5] == "0" for row in cut_off.rows)
    assert {row[3] for row in diseases.rows} == {"100%"}
    assert {row[3] for row in (*real.rows, *rendered.rows)} == {"0"}
    assert (tmp_path / "alerts_against_noise.png").stat().st_size > 0
