"""One signal, saved as loggers and spreadsheets save it, is always read as the same signal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.reader import ReadOptions, open_recording
from driver_vitals.recordings.text import plain_numbers, tables
from support.recordings import samples_of

RATE_HZ = 500
VALUES = np.random.default_rng(0).normal(0, 700, (1300, 3)).round(2)
HEADER = "time_s,left,right,lumbar\n"


def rows(template="{t:.3f},{a},{b},{c}", start_s=0.0):
    lines = []
    for i, (a, b, c) in enumerate(VALUES):
        t = start_s + i / RATE_HZ
        ms = round(t * 1000)
        clock = f"{ms // 3_600_000 % 24:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02}"
        fields = {"i": i, "t": t, "ms": ms, "clock": clock, "part": ms % 1000}
        lines.append(template.format(a=a, b=b, c=c, **fields) + "\n")
    return "".join(lines)


CLEAN = HEADER + rows()
JAPANESE = "運転実験 第2回\n\n時間,左,右,腰部\n秒,V,V,V\n" + rows()
SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Shift-JIS with a title and units": JAPANESE.encode("cp932"),
    "EUC-JP": JAPANESE.encode("euc_jp"),
    "Excel's Unicode text": JAPANESE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "a Western title": ("Prüfstand 3, 20 °C\n" + CLEAN).encode("cp1252"),
    "Western units": ("time_s,left_µV,right [µV],lumbar (µV)\n" + rows()).encode("cp1252"),
    "dashes for units": HEADER + ",-,-,-\n" + rows(),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER + rows('"{t:.3f}","{a}","{b}","{c}"').replace(".", ","),
    "thousands commas": HEADER + rows('{t:.3f},"{a:,}","{b:,}","{c:,}"'),
    "aligned with spaces": "# time left right lumbar\n" + rows("{t:8.3f} {a:9} {b:9} {c:9}"),
    "milliseconds": "Time [ms],Left,Right,Lumbar\n" + rows("{ms},{a},{b},{c}", 86.4),
    "milliseconds unnamed": "time,left,right,lumbar\n" + rows("{ms},{a},{b},{c}"),
    "an Arduino's millis": "millis,left,right,lumbar\n" + rows("{ms},{a},{b},{c}", 7),
    "Unix time": "timestamp,left,right,lumbar\n" + rows(start_s=1.7e9),
    "a clock past midnight": "時刻,左,右,腰\n" + rows("{clock}.{part:03},{a},{b},{c}", 86399),
    "ISO stamps": HEADER + rows("2024-05-01T{clock}.{part:03}+09:00,{a},{b},{c}", 36000),
    "date and clock apart": "Date,Time,L,R,Center\n"
    + rows("01/02/2024,{clock}.{part:03},{a},{b},{c}", 36000),
    "a logger with whole seconds": "ベンダ,GRAPHTEC\n測定間隔,2ms\n測定値\n"
    "番号,日付 時間,ms,CH1,CH2,CH3,Alarm\nNO.,Time,ms,V,V,V,A1\n"
    + rows("{i},2024/05/01 {clock},{part},{a:=+9},{b:=+9},{c:=+9},LLLL", 36000),
    "LabVIEW": "LabVIEW Measurement\t\nSeparator\tTab\nDate\t2024/05/01\n***End_of_Header***\t\n\n"
    "Channels\t3\t\t\nSamples\t1300\t1300\t1300\nX_Dimension\tTime\tTime\tTime\n"
    "X0\t0\t0\t0\nDelta_X\t0.002\t0.002\t0.002\n***End_of_Header***\t\t\t\n"
    "X_Value\tVoltage_0\tVoltage_1\tVoltage_2\tComment\n" + rows("{t:.6f}\t{a}\t{b}\t{c}"),
    "pandas with its index": "," + HEADER + rows("{i},{t:.3f},{a},{b},{c}"),
    "words for the sensor": "経過時間(秒),Left mic [V],seat_right_mv,腰部センサ\n" + rows(),
    "no header": rows(),
    "units in the cells": "time,left,right,lumbar\n" + rows("{ms} ms,{a} mV,{b}mV,{c} mV"),
    "other columns and order": "note,lumbar,temp,right,left,time_s\n"
    + rows("ok,{c},21.5,{b},{a},{t:.3f}"),
    "empty rows and comments": CLEAN.replace("\n1.000,", "\n\n,,,\n# bump\n" + HEADER + "1.000,"),
    "totals below": CLEAN + ",,,\nAverage,0.1,0.2,0.3\n***End of data***\n",
    "cut off in its last line": CLEAN + "2.600,1",
}


def opened(tmp_path, content, **options):
    path = tmp_path / "seat.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return open_recording(path, ReadOptions(**options))


@pytest.fixture(params=["cell by cell", "in fast chunks"])
def either_way(request, monkeypatch):
    if request.param == "in fast chunks":
        monkeypatch.setattr(plain_numbers, "_SHORTEST_CHARACTERS", 0)
        monkeypatch.setattr(tables, "_CHUNK_CHARACTERS", 9000)


@pytest.mark.parametrize("form", SAVED_AS)
def test_an_ordinary_variation_gives_the_clean_signal(tmp_path, form, either_way):
    recording = opened(tmp_path, SAVED_AS[form])
    assert recording.channels == ("left", "right", "lumbar")
    assert recording.rate_hz == RATE_HZ
    np.testing.assert_array_equal(samples_of(recording), VALUES)


@pytest.mark.parametrize("name", ["signal", "value", "sample", "hr", "体表脈波", "s", ""])
def test_the_one_column_beside_the_time_is_the_signal_whatever_its_name(tmp_path, name):
    recording = opened(tmp_path, f"time_s,{name}\n" + rows("{t:.3f},{a}"))
    assert recording.channels == ("lumbar",)
    np.testing.assert_array_equal(samples_of(recording), VALUES[:, :1])


@pytest.mark.parametrize(
    "content",
    [
        rows("{a}"),
        "APW\n" + rows("{a}").replace(".", ","),
        "sample,volts\n" + rows("{i},{a}"),
        rows("{i},{a}"),
    ],
)
def test_a_file_with_no_times_needs_the_rate(tmp_path, content):
    with pytest.raises(InputError, match="--rate"):
        opened(tmp_path, content)
    recording = opened(tmp_path, content, rate_hz=250)
    assert recording.rate_hz == 250
    np.testing.assert_array_equal(samples_of(recording), VALUES[:, :1])


@pytest.mark.parametrize(
    "title", ["Sampling rate [Hz],250", "# fs = 250 Hz", "サンプリング周波数,0.25,kHz"]
)
def test_a_rate_in_the_title_lines_stands_in_for_the_flag(tmp_path, title):
    recording = opened(tmp_path, f"{title}\n\nleft,right,lumbar\n" + rows("{a},{b},{c}"))
    assert recording.rate_hz == 250
    np.testing.assert_array_equal(samples_of(recording), VALUES)


@pytest.mark.parametrize("mark", ".,")
def test_whole_numbers_among_smaller_ones_show_their_thousands_mark(tmp_path, mark):
    counts = np.rint(VALUES[:, :1])
    lines = (f"{2 * i};{count:,.0f}\n".replace(",", mark) for i, [count] in enumerate(counts))
    recording = opened(tmp_path, "ms;signal\n" + "".join(lines))
    np.testing.assert_array_equal(samples_of(recording), counts)


def test_unix_milliseconds_at_1000_hz_are_not_taken_for_a_count(tmp_path):
    lines = (f"{1_700_000_000_000 + i},{value}\n" for i, value in enumerate(VALUES[:, 0]))
    assert opened(tmp_path, "timestamp,signal\n" + "".join(lines)).rate_hz == 1000


def test_channels_are_mapped_by_name_or_number(tmp_path):
    content = "time_s,door,seat back,floor\n" + rows()
    with pytest.raises(InputError, match=r"2 \(door\), 3 \(seat back\).*--channel"):
        opened(tmp_path, content)
    recording = opened(tmp_path, content, channels=("lumbar=Seat Back", "imu=4"))
    assert recording.channels == ("lumbar", "imu")
    np.testing.assert_array_equal(samples_of(recording), VALUES[:, 1:])


def test_numbered_channels_are_taken_in_order_with_a_note(tmp_path):
    recording = opened(tmp_path, "time_s,CH1,CH2,CH3\n" + rows())
    assert "taken as left, right, lumbar" in recording.notes[0]


@pytest.mark.parametrize("missing", ["", "NaN", "n/a", "#DIV/0!", "inf", "欠測"])
def test_a_missing_cell_is_a_missing_sample_and_shifts_nothing(tmp_path, missing, either_way):
    content = CLEAN.replace(f"\n1.000,{VALUES[500, 0]},", f"\n1.000,{missing},")
    expected = VALUES.copy()
    expected[500, 0] = np.nan
    np.testing.assert_array_equal(samples_of(opened(tmp_path, content)), expected)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "the file is empty"),
        (HEADER, {}, "no rows of numbers"),
        (b"PK\x03\x04", {}, "workbook"),
        (bytes(range(256)) * 9, {}, "not a text table"),
        (
            CLEAN.replace("\n1.000,", "\n1.000,x"),
            {},
            r"line 502, column 2 \(left\): 'x.*not a number",
        ),
        (CLEAN.replace("\n1.000,", "\n1.000,1,"), {}, "line 502: 5 cells"),
        (CLEAN.replace("\n1.000,", "\n1.000 ms,"), {}, "line 502.*another unit"),
        (CLEAN.replace("\n1.000,", "\n0.100,"), {}, "line 502: the time goes back"),
        (("時刻,左,右,腰部\n" + rows()).encode("gbk"), {}, "--encoding"),
        (CLEAN, {"rate_hz": 1000}, "says 500 Hz but --rate says 1000"),
        (CLEAN, {"channels": ("lumbar=neck",)}, "no column 'neck'"),
        (CLEAN, {"channels": ("neck=2",)}, "the role must be one of"),
        ("time,signal\n" + rows("{i},{a}"), {}, "--time-unit"),
        ("time_s,signal\n" + rows("{ms},{a}"), {}, "sampled at 0.5 Hz.*--time-unit"),
        ("ms;signal\n" + rows("{ms};1,{part:03}"), {}, "--decimal"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_refusal_names_the_file_the_place_and_the_cause(
    tmp_path, content, options, message, either_way
):
    with pytest.raises(InputError, match=r"seat\.csv: .*" + message):
        samples_of(opened(tmp_path, content, **options))


@given(st.text('0123456789.,;-e:"# \t\n\rtime_s', max_size=200), st.booleans())
def test_any_text_is_read_or_refused_and_never_crashes(tmp_path_factory, text, headed):
    try:
        recording = opened(tmp_path_factory.getbasetemp(), CLEAN[:90] * headed + text)
        assert recording.duration_s >= 0
        if hasattr(recording, "blocks"):
            samples_of(recording)
    except InputError as error:
        assert "seat.csv: " in str(error)
