"""MDF, BDF, AcqKnowledge, WFDB frames, workbooks and archives."""

import gzip
import struct
import zipfile
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.controls import read_controls
from driver_vitals.recordings.reader import ReadOptions, open_recording
from driver_vitals.recordings.timed_events import read_timed_events
from support.exports import RATE_HZ, RR_MS, rows, seat
from support.recordings import samples_of

VALUES = seat()
TIME_S = np.arange(len(VALUES)) / RATE_HZ
TABLE = "time_s,signal\n" + rows("{t},{v}", VALUES)


def mdf(path, version="4.10"):
    from asammdf import MDF, Signal

    slow_s = np.delete(np.arange(200) / 50, np.s_[100:150]) + 7
    words = {"val_0": 0, "text_0": "off", "val_1": 1, "text_1": "on"}
    with MDF(version=version) as file:
        file.append([Signal(VALUES, TIME_S + 7, name="SCG", unit="V")])
        file.append(
            [
                Signal(slow_s, slow_s, name="SteeringWheelAngle", unit="°"),
                Signal(np.full(150, 72.0), slow_s, name="VehicleSpeed", unit="km/h"),
                Signal(np.ones(150, np.uint8), slow_s, name="LKA", conversion=words),
            ]
        )
        file.save(path).rename(path)


def mdf3(path):
    mdf(path, "3.30")


def bdf(path):
    edfio.Bdf([edfio.BdfSignal(VALUES, RATE_HZ, label="SCG")]).write(path)


def acq(path):
    """Version 2.0 of the format: a graph, one channel, no foreign data, doubles, no markers."""
    graph = struct.pack("<hIihhhd", 0, 30, 400, 1, 0, 0, 1000 / RATE_HZ).ljust(400, b"\0")
    channel = struct.pack("<ih40s22x20sidd4x", 112, 1, b"SCG", b"Volts", len(VALUES), 1, 0)
    path.write_bytes(
        graph + channel + struct.pack("<4h", 4, 0, 8, 1) + VALUES.tobytes() + bytes(99)
    )


def workbook(path, sheets=None):
    from openpyxl import Workbook

    start = datetime(2024, 3, 15, 23, 59, 59)
    stamped = [[start + timedelta(seconds=t), v] for t, v in zip(TIME_S, VALUES, strict=True)]
    book = Workbook()
    book.active.append(["Study 3, by A. Tester"])
    for name, table in (sheets or {"Run": [["Run 1"], [], ["Time", "Signal"], *stamped]}).items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(path)
    return path


def archive(path):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("meta/device.csv", "property,value\n")
        file.writestr("Gyroscope.csv", "time_s,x\n0,1\n")
        file.writestr("Accelerometer.csv", TABLE)


def gzipped(path):
    path.write_bytes(gzip.compress(TABLE.encode()))


FORMATS = {
    "run.mf4": mdf,
    "run.dat": mdf3,
    "run.bdf": bdf,
    "run.acq": acq,
    "run.xlsx": workbook,
    "run.zip": archive,
    "run.csv.gz": gzipped,
}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_signal_and_is_refused_by_name_when_damaged(tmp_path, name, capfd):
    FORMATS[name](path := tmp_path / name)
    before, recording = path.read_bytes(), open_recording(path)
    assert (recording.channels, recording.rate_hz) == (("lumbar",), RATE_HZ)
    np.testing.assert_allclose(samples_of(recording)[:, 0], VALUES, atol=1e-6)
    assert path.read_bytes() == before
    path.write_bytes(before[:8] + b"\x07\x93" * 200)
    with pytest.raises(InputError, match=f"{name}: not a readable"):
        samples_of(open_recording(path))
    assert capfd.readouterr() == ("", "")


def test_the_controls_in_an_mdf_file_share_its_clock_and_keep_their_gap(tmp_path):
    mdf(path := tmp_path / "run.mf4")
    samples = list(read_controls(path).on_drive(open_recording(path).origin_s, 4.0))
    known = [sample for sample in samples if np.isfinite(sample.steering_deg)]
    assert len(known) == 150
    assert [s.steering_deg for s in known] == pytest.approx([s.time_s + 7 for s in known])
    assert (known[0].speed_mps, known[0].lane_keeping) == (pytest.approx(20), True)


def test_wfdb_keeps_every_sample_of_a_frame(tmp_path):
    counts = np.rint(1000 * VALUES).reshape(-1, 4)
    np.column_stack([counts, np.zeros(len(counts))]).astype("<i2").tofile(tmp_path / "a.dat")
    signals = "a.dat 16x4 1000/mV 16 0 0 0 0 ECG\na.dat 16 1/bpm 16 0 0 0 0 HR\n"
    (tmp_path / "a.hea").write_text(f"a 2 62.5 {len(counts)}\n{signals}")
    recording = open_recording(tmp_path / "a.hea")
    assert (recording.channels, recording.rate_hz) == (("ecg",), RATE_HZ)
    np.testing.assert_allclose(samples_of(recording)[:, 0], VALUES, atol=1e-3)


def test_among_several_sheets_the_user_chooses(tmp_path):
    sheets = {name: [["RR"], *([int(ms)] for ms in RR_MS[:n])] for name, n in (("A", 9), ("B", 5))}
    path = workbook(tmp_path / "study.xlsx", sheets)
    with pytest.raises(InputError, match="give --sheet with one of 'A', 'B'"):
        open_recording(path)
    assert len(open_recording(path, ReadOptions(sheet="b")).times_s) == 6


def test_a_workbook_gives_events_and_names_the_row_of_a_bad_cell(tmp_path):
    table = [["time_s", "kind"], [10, "horn"], [20.5, "soft music"], [30, "horn"]]
    events = read_timed_events(workbook(tmp_path / "a.xlsx", {"E": table}), ReadOptions())
    assert (events.time_s.tolist(), events.kinds[1]) == ([10, 20.5, 30], "soft music")
    with pytest.raises(InputError, match=r"a\.xlsx: line 5, column 1 \(time_s\): '4o'"):
        read_timed_events(
            workbook(tmp_path / "a.xlsx", {"E": [*table, ["4o", "x"]]}), ReadOptions()
        )
