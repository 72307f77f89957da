"""Lists of beats, trends and timed events, and the tables that we write."""

import io

import numpy as np
import pytest
import wfdb

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.reader import BeatList, ReadOptions, open_recording
from driver_vitals.recordings.text.tables import CsvWriter
from driver_vitals.recordings.timed_events import onto_drive, read_timed_events
from driver_vitals.recordings.trends import read_trend
from driver_vitals.risk.events import Level


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_text(text, encoding)
        return tmp_path / "table.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "time_s\n0\n0.8\n1.7\n2.5\n",
        "time_s\n0\n0,8\n\n1,7\n2,5",
        "0\n0.8\n1.7\n2.5\n",
        "time_s,interval_s,quality\n0,,1\n0.8,0.8,1\n1.7,0.9,1\n2.5,0.8,1\n",
        "Time (ms);Label\n0;N\n800;N\n1700;V\n2500;N\n",
        "time\n0 s\n0.8 s\n1.7 s\n2.5 s\n",
        "time_s,note\n0,\n0.8,\n1.7,\n2.5,\n",
        "n,time_s\n1,0\n2,0.8\n3,1.7\n4,2.5\n",
        "interval_s\n0.8\n0.9\n0.8\n",
        "RR\n800\n900\n800\n",
        "時刻\n23:59:59.0\n23:59:59.8\n00:00:00.7\n00:00:01.5\n",
        "timestamp\n1700000000000\n1700000000800\n1700000001700\n1700000002500\n",
    ],
)
def test_beats_are_read_from_times_or_intervals(saved, text):
    np.testing.assert_allclose(open_recording(saved(text)).times_s, [0, 0.8, 1.7, 2.5], atol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s\n1\n2\n1.5\n3\n", "line 4: the time goes back"),
        ("time\n0\n800\n1700\n", "--time-unit"),
        ("time_s\n0\n0.001\n0.002\n", "a signal needs a column of values"),
        ("interval_s\n0.8\n-1\n0.8\n", "line 3.*not positive"),
        ("n,interval_s,quality\n0,", "holds no intervals"),
        ("time_s\n1\n2\n3\n9e9\n", "over 31 days"),
    ],
)
def test_what_cannot_be_beats_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        open_recording(saved(text))


def test_wfdb_annotations_give_their_beats_and_not_their_other_marks(tmp_path):
    marks = np.array([100, 150, 300, 500])
    wfdb.wrann("holter", "atr", marks, ["N", "+", "V", "N"], fs=250, write_dir=str(tmp_path))
    assert open_recording(tmp_path / "holter.atr").times_s.tolist() == [0.4, 1.2, 2.0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time_s,hr_bpm,map_mmhg\n0,70,90.5\n60,0,91\n120,72,\n", "utf-8"),
        ("時刻,心拍数,平均血圧\n,bpm,mmHg\n23:59,70,90.5\n0:00,-,91\n0:01,72,\n", "cp932"),
        ("Ward 3\n\nTime (min);MAP;HR\n0;90,5;70\n1;91;n/a\n;;\n2;;72\n", "utf-16"),
        ("date time,HR,MAP\n31/01/2024 23:59,70,90.5\n01/02/2024 00:00,,91\n"
         "01/02/2024 00:01,72,0\n", "utf-8-sig"),
        ("日時,HR,MAP\n45366.41666667,70,90.5\n45366.41736111,,91\n45366.41805556,72,\n", "cp932"),
        ("time_s,hr,map\n0,70 bpm,90.5 mmHg\n60,,91 mmHg\n120,72 bpm,\nMean,71,90.8\n", "utf-8"),
    ],
)  # fmt: skip
def test_a_trend_is_read_however_the_monitor_exports_it(saved, text, encoding):
    trend = read_trend(saved(text, encoding))
    assert trend.time_s.tolist() == [0, 60, 120]
    np.testing.assert_array_equal(trend.columns["hr_bpm"], [70, np.nan, 72])
    np.testing.assert_array_equal(trend.columns["map_mmhg"], [90.5, 91, np.nan])


def test_a_trend_converts_kilopascals_and_keeps_other_columns(saved):
    trend = read_trend(saved("time_s,MAP (kPa),rmssd_ms\n0,12,35\n60,12,36\n"))
    assert trend.columns["map_mmhg"][0] == pytest.approx(90, abs=0.1)
    assert trend.columns["rmssd_ms"].tolist() == [35, 36]


def test_a_trend_that_may_step_in_minutes_or_seconds_asks(saved):
    path = saved("time,map_mmhg\n0,90\n1,91\n2,92\n")
    with pytest.raises(InputError, match="--time-unit"):
        read_trend(path)
    assert read_trend(path, ReadOptions(time_unit="min")).time_s.tolist() == [0, 60, 120]


def test_a_trend_whose_header_is_garbled_asks_for_the_code_page(saved):
    path = saved("time_s,心拍数\n0,70\n60,71\n", "gbk")
    with pytest.raises(InputError, match="--encoding"):
        read_trend(path)
    assert read_trend(path, ReadOptions(encoding="gbk")).columns["hr_bpm"].tolist() == [70, 71]


def test_a_trend_given_as_a_signal_points_to_predict(saved):
    with pytest.raises(InputError, match="predict"):
        open_recording(saved("time_s,hr_bpm,map_mmhg\n0,70,90\n60,71,91\n"))


def test_events_have_kinds_in_one_spelling_durations_and_ratings(saved):
    text = "kind,start,end,trial,快適\nStop,10,14,1,3\nhorn,30,36,2,\nstop.,50,52,3,7\nStop,70,71\n"
    events = read_timed_events(saved(text, "cp932"), ReadOptions())
    assert events.kinds == ["Stop", "horn", "Stop", "Stop"]
    assert events.duration_s.tolist() == [4, 6, 2, 1]
    assert list(events.ratings) == ["快適"]


def test_text_in_an_unknown_code_page_is_not_guessed(saved):
    path = saved("time_s,kind\n10,Überholen\n", "cp1252")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read_timed_events(path, ReadOptions())
    assert read_timed_events(path, ReadOptions(encoding="cp1252")).kinds == ["Überholen"]


@pytest.mark.parametrize("time_s", [[10.0, 90.0], [86390.0, 70.0]])
def test_events_on_the_recordings_own_clock_land_on_the_drive(saved, time_s):
    text = "time\n23:59:50\n00:01:10\n" if time_s[0] > 100 else "time_s\n10\n90\n"
    events = read_timed_events(saved(text), ReadOptions())
    assert onto_drive(events.time_s, origin_s=86380, duration_s=100).tolist() == [10, 90]


def test_written_text_never_becomes_a_formula():
    file = io.StringIO()
    CsvWriter(file, ["time_s", "a", "b", "c"]).write([86400.125, "=1+1", np.nan, Level.DANGER])
    assert file.getvalue().splitlines()[1] == "86400.125,'=1+1,,danger"


def test_the_public_signals_and_beat_lists_open_with_no_flags(data):
    for path in [*data.glob("vibration/*.csv"), *data.glob("road/*"), data / "rhythm/cudb/cu01"]:
        if "breathing" not in path.name:
            recording = open_recording(path)
            assert isinstance(recording, BeatList) == (".beats" in path.name or not path.suffix)
            assert recording.duration_s > 15
