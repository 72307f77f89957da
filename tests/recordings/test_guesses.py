"""A guess is checked against the values and noted. What cannot be checked is asked."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.reader import BeatList
from support.exports import BEATS_S, RATE_HZ, RR_MS, UNIX_S, ecg, iso, opened, ppg, rows, seat
from support.recordings import samples_of

COUNTS = np.rint(512 + 200 * seat(8)).astype(int)
BREATHING = np.sin(np.arange(4000) / 160).round(3)


@pytest.mark.parametrize("greeting", ["Sensor ready", "Start", "ECG", "ECG logger v2", "time"])
def test_a_greeting_does_not_make_a_decimal_of_a_clock_and_a_count(tmp_path, greeting):
    recording = opened(tmp_path, f"{greeting}\n" + rows("{ms},{v}", COUNTS))
    assert (recording.channels, recording.rate_hz) == (("lumbar",), RATE_HZ)
    assert "column 1 taken as the time in milliseconds" in recording.notes[0]
    assert "column 2 taken as the seat signal" in recording.notes[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,z\n" + rows("{t},{v}", seat(30, 50), 50), "sampled at 50 Hz"),
        ("time,z\n" + rows("{ms},{v}", seat(30, 50), 50), "sampled at 50 Hz"),
        ("time,z\n" + rows("{t},{v}", BREATHING, 2), "names no unit; give --time-unit"),
        ("time_s,resp\n" + rows("{t},{v}", seat()), r"no seat signal.*\(resp\).*--channel"),
        ("time_s,hr\n" + rows("{t},70", seat()), "predict"),
        ("time,HR,RR\n0,70,16\n60,71,15\n120,72,17\n", "predict"),
        ("time_s,CH1\n" + rows("{t},{v}", BREATHING), "slow wave.*--channel lumbar=2"),
        ("time_s,packet\n" + rows("{t},{seq}", seat()), "a signal needs a column of values"),
        ("time_s,height\n" + rows("{t},{v}", RR_MS / 800, 7 / 6), "sampled at 1.1"),
        (rows("{v}", COUNTS + 200), "--rate"),
        (rows("{v}", np.rint(600 + 200 * ppg(20, 100))), "--rate"),
        (rows("{t},{i}0,{v}", seat(), 300), "each look like the time.*--time-column"),
        ("time_s,left\n" + rows("{t},({v})", abs(seat())), r"line 2, column 2 \(left\).*not a num"),
    ],
    ids=lambda value: value[:24].split("\n")[0],
)
def test_what_cannot_be_checked_is_asked(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, text)


def test_a_unit_that_makes_a_fast_rate_needs_a_pulse_to_bear_it_out(tmp_path):
    lines = (f"{i / 2},{value}\n" for i, value in enumerate(seat(8, 2000)))
    assert opened(tmp_path, "time,z\n" + "".join(lines)).rate_hz == 2000


@pytest.mark.parametrize("rate_hz", [50, 250])
def test_a_nameless_pulse_wave_is_not_the_seat(tmp_path, rate_hz):
    text = "millis,value\n" + rows("{ms},{v}", ppg(10, rate_hz), rate_hz)
    recording = opened(tmp_path, text)
    assert (recording.channels, recording.rate_hz) == (("pleth",), rate_hz)
    assert "looks like a PPG" in recording.notes[0]


@pytest.mark.parametrize(
    ("header", "channels"),
    [
        ("ecg", ("ecg",)),
        ("PPG", ("pleth",)),
        ("II,V,PLETH,ABP,RESP", ("ecg", "ecg2", "pleth", "abp")),
        ("'MLII','V5'", ("ecg", "ecg2")),
        ("ECG_Raw,ECG_Clean,ECG_Rate,ECG_R_Peaks", ("ecg",)),
        ("red,ir", ("pleth", "pleth2")),
        ("ecg,acc_x,acc_y,acc_z", ("ecg",)),
        ("V", ("lumbar",)),
        ("pressure", ("lumbar",)),
    ],
)
def test_pulse_sources_are_known_by_name(tmp_path, header, channels):
    template = "{t}" + ",{v}" * len(header.split(","))
    assert opened(tmp_path, f"time_s,{header}\n" + rows(template, ecg())).channels == channels


def test_sources_beside_the_seat_are_kept_apart_and_can_be_left_out(tmp_path):
    text = "time_s,ecg,signal,ppg\n" + rows("{t},{v},{v},{v}", seat())
    recording = opened(tmp_path, text)
    assert (recording.channels, recording.pulses.channels) == (("lumbar",), ("ecg", "pleth"))
    assert opened(tmp_path, text, channels=("ecg=none",)).pulses.channels == ("pleth",)


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [
        (rows("{v}", RR_MS), {"rate_hz": 250}, "lumbar"),
        (rows("{v}", RR_MS - 500), {}, "rr"),
        ("time_s,belt\n" + rows("{t},{v}", seat()), {}, "lumbar"),
    ],
    ids=["intervals with a rate", "a racing heart", "a belt"],
)
def test_the_advice_of_a_refusal_works(tmp_path, text, options, kind):
    with pytest.raises(InputError, match=f"--channel.*{kind}"):
        opened(tmp_path, text, **options)
    last = text.partition("\n")[0].count(",") + 1
    found = opened(tmp_path, text, channels=(f"{kind}={last}",), **options)
    assert isinstance(found, BeatList) == (kind == "rr")


def test_an_interval_sampled_at_a_fixed_rate_is_no_racing_heart(tmp_path):
    time_s = np.arange(0, 100, 0.2)
    held = (f"{t:.1f},{RR_MS[np.searchsorted(BEATS_S, t)]}\n" for t in time_s)
    beats = opened(tmp_path, "time_s,rr_ms\n" + "".join(held))
    assert 60 / np.diff(beats.times_s).mean() == pytest.approx(70, abs=0.5)
    assert "sampled every 0.2 s" in beats.notes[0]


@pytest.mark.parametrize("name", ["R_peaks", "ecg_time", "PPG onsets"])
def test_beat_times_may_bear_their_sensors_name(tmp_path, name):
    beats = opened(tmp_path, f"{name}\n" + rows("{v}", BEATS_S))
    np.testing.assert_allclose(beats.times_s, BEATS_S)


@pytest.mark.parametrize("mark", ".,")
def test_intervals_over_a_second_may_have_a_thousands_mark(tmp_path, mark):
    beats = opened(tmp_path, f"RR\n987\n995\n1{mark}012\n968\n")
    np.testing.assert_allclose(np.diff(beats.times_s), [0.987, 0.995, 1.012, 0.968])


SAMPLES_S, SIGNAL = np.arange(560) / RATE_HZ, COUNTS[:560]
# Each clean file's columns by their headers, the true time of its rows, and the flags it needs.
CLEAN = [
    ({"time_s": SAMPLES_S, "signal": SIGNAL}, SAMPLES_S, {}),
    ({"time": SAMPLES_S, "value": SIGNAL / 100}, SAMPLES_S, {}),
    ({"millis": 4 * np.arange(560), "CH1": SIGNAL, "CH2": -SIGNAL}, SAMPLES_S, {}),
    ({"volts": SIGNAL / 1000}, SAMPLES_S, {"rate_hz": RATE_HZ}),
    ({"time_s": BEATS_S.round(3)}, BEATS_S, {}),
    ({"RR": RR_MS}, BEATS_S, {}),
    ({"time_s": BEATS_S.round(3), "rr_s": RR_MS / 1000}, BEATS_S, {}),
]
UNITS = {"time_s": "s", "time": "sec", "millis": "ms", "RR": "ms", "rr_s": "(s)"}
EXTRA_COLUMNS = [
    lambda time_s: np.arange(len(time_s)),
    lambda time_s: 1 + np.arange(len(time_s)) % 16,
    lambda time_s: (200 + np.arange(len(time_s))) % 256,
    lambda time_s: 70_000 + 2 * np.arange(len(time_s)),
    lambda time_s: 999 - np.arange(len(time_s)),
    lambda time_s: np.rint(1500 + 1000 * time_s).astype(int),
    lambda time_s: np.rint(65_000 + 1000 * time_s).astype(int) % 65_536,
    lambda time_s: (UNIX_S + time_s).astype(int),
    lambda time_s: np.rint(1000 * (UNIX_S + time_s)).astype(int),
    lambda time_s: [iso(t) for t in time_s],
    lambda time_s: [iso(t)[11:19] for t in time_s],
]
NAMES = ["", "n", "id", "count", "sample", "tick", "time", "timestamp", "clock", "t", "pc_time"]
BANNERS = ["Sensor ready", "Start", "# log 3", "Logger v1.2, ready", "rst:0x1 boot:0x13"]


def meaning(recording):
    if isinstance(recording, BeatList):
        return np.diff(recording.times_s).round(6).tolist()
    return recording.channels, recording.rate_hz, samples_of(recording).tolist()


@st.composite
def clean_and_cluttered(draw):
    columns, time_s, options = draw(st.sampled_from(CLEAN))
    headed, separator = draw(st.booleans()), draw(st.sampled_from(",;\t"))
    table = [[name, UNITS.get(name, "V"), *values] for name, values in columns.items()]

    def lines(with_units):
        head, units, *body = (separator.join(map(str, row)) for row in zip(*table, strict=True))
        return [head] * headed + [units] * with_units + body

    clean = lines(False)
    for extra in draw(st.lists(st.sampled_from(EXTRA_COLUMNS), max_size=2)):
        column = [draw(st.sampled_from(NAMES)), "-", *extra(time_s)]
        table.insert(draw(st.integers(0, len(table))), column)
    cluttered = lines(draw(st.booleans()))
    for banner in draw(st.lists(st.sampled_from(BANNERS), max_size=2)):
        cluttered.insert(draw(st.sampled_from([0, 0, 1, 2, 60, len(cluttered)])), banner)
    return "\n".join(clean) + "\n", "\n".join(cluttered) + "\n", options


@settings(max_examples=100)
@given(clean_and_cluttered())
def test_clutter_gives_the_clean_result_or_a_refusal(tmp_path_factory, files):
    (clean, cluttered, options), folder = files, tmp_path_factory.getbasetemp()
    expected = meaning(opened(folder, clean, **options))
    try:
        found = meaning(opened(folder, cluttered, **options))
    except InputError as error:
        assert re.match(r".*export\.txt: ", str(error))
    else:
        assert found == expected, cluttered[:200]
