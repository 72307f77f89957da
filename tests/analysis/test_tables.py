"""How the chain's and the responder's events become rows, strips and panels."""

from contextlib import ExitStack
from math import nan

import numpy as np
import pandas as pd

from driver_vitals.analysis import drive_report, responses
from driver_vitals.analysis.outputs import DriveTables, History
from driver_vitals.analysis.reference import Reference
from driver_vitals.analysis.traces import Waves
from driver_vitals.biosignals.events import SignalQuality, Vitals
from driver_vitals.biosignals.measures.body_trends import BodyTrends
from driver_vitals.biosignals.sources.events import (
    PulseSource,
    PulseSources,
    SourceKind,
    SourceState,
)
from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.core.signals import SignalBlock
from driver_vitals.response.events import Check, Outcome, Response, State
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition


def tick(second, with_sources):
    """The seat fails at 20 s, and an odd rhythm is known from 30 s to 40 s."""
    if with_sources:
        state = SourceState.PULSE if second < 20 else SourceState.FAULT
        seat = PulseSource("seat", SourceKind.SEAT, state, heart_rate_bpm=60.0)
        ecg = PulseSource("ecg", SourceKind.ECG, SourceState.PULSE, heart_rate_bpm=61.0)
        yield PulseSources(second, (seat, ecg), "ecg", second / 100)
    yield Vitals(second, SignalQuality())
    if second == 10:
        yield BodyTrends(second, chest_peak_slope_per_s=0.5)
    yield Drowsiness(second, second / 1000 if second > 5 else nan, 0.7)
    yield KnownCondition(second, Cause.ODD_RHYTHM if 30 <= second < 40 else Cause.NONE)
    yield Alert(second, Level.NORMAL)


def drive(folder, with_sources):
    history = History()
    with ExitStack() as files:
        tables = DriveTables(folder, 1.0, files, history)
        for second in range(1, 61):
            tables.add(tick(float(second), with_sources))
        tables.finish(60.0)
    return history, pd.read_csv(folder / "vitals.csv", index_col="time_s")


def bands(spans, strip):
    return [(span.start_s, span.end_s, span.text) for span in spans if span.strip == strip]


def test_each_row_of_the_vitals_holds_its_own_ticks_figures(tmp_path):
    _, vitals = drive(tmp_path, with_sources=True)
    assert vitals.drowsiness.dropna().to_dict() == {s: s / 1000 for s in range(6, 61)}
    assert vitals.arrival_time_s.to_dict() == {s: s / 100 for s in range(1, 61)}
    assert vitals.known_condition.dropna().to_dict() == dict.fromkeys(range(30, 40), "odd_rhythm")
    assert vitals.chest_peak_slope_per_s.dropna().index.tolist() == list(range(10, 41))


def test_sources_and_a_known_condition_get_rows_strips_and_panels(tmp_path):
    history, _ = drive(tmp_path, with_sources=True)
    rows = (tmp_path / "sources.csv").read_text().split()
    assert rows == ["time_s,source,state", "1,seat,pulse", "1,ecg,pulse", "20,seat,fault"]
    spans = drive_report.history_spans(history, 60.0)
    assert bands(spans, "seat") == [(1, 20, "seat: pulse"), (20, 60, "seat: fault")]
    assert bands(spans, "Known") == [(30, 40, "odd rhythm")]
    panels = {panel.title: panel for panel in drive_report.vital_panels(history, Reference())}
    rates = {line.name: set(line.values) for line in panels["Heart rate by source"].lines}
    assert rates == {"seat": {60}, "ecg": {61}}


def test_a_source_beside_the_seat_is_drawn_from_the_drives_start():
    ramp = np.arange(-150.0, 150)[:, None]
    blocks = [SignalBlock(("ecg",), 100, at - 150, ramp[at : at + 100]) for at in (0, 100, 200)]
    waves = Waves()
    assert list(waves.tap(blocks)) == blocks
    assert waves.channels["ecg"].values.tolist() == list(range(150))


def test_the_seat_alone_has_no_table_of_sources(tmp_path):
    drive(tmp_path, with_sources=False)
    assert not (tmp_path / "sources.csv").exists()


def test_a_bags_checks_and_responses_make_one_story(tmp_path):
    states = ((0, State.MONITORING), (35, State.WARNING), (40, State.DECELERATING))
    changes = responses.recorded_changes(
        [(time_s, Response(state, cause=state.name)) for time_s, state in states],
        [
            (10, Check(True, 1, cause="=still")),
            (12, Check(False, 1, outcome=Outcome.TOUCH)),
            (30, Check(True, 2, cause="doubt")),
            (35, Check(False, 2, outcome=Outcome.UNANSWERED)),
        ],
    )
    figures = responses.write_responses(tmp_path, changes)
    assert figures == {"checks": 2, "warnings": 1, "first_braking_s": 40}
    assert (tmp_path / "response.csv").read_text().splitlines() == [
        "time_s,state,cause",
        "0,monitoring,MONITORING",
        "10,checking,'=still",
        "12,monitoring,answered by a touch",
        "30,checking,doubt",
        "35,warning,WARNING",
        "40,decelerating,DECELERATING",
    ]


def test_the_controls_strip_has_a_band_for_each_change():
    driving = [Driving(second, Activity.DRIVING) for second in range(10)]
    driving += [Driving(second, Activity.NOT_DRIVING, Reason.STILL) for second in range(10, 20)]
    spans = responses.driving_spans(driving, 20)
    assert bands(spans, "Controls") == [(0, 10, "driving"), (10, 20, "not driving: still")]
    assert responses.driving_spans([], 20) == []
