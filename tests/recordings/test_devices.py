"""Invented signals under the headers that real devices and apps write."""

import json

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.trends import read_trend
from support.exports import BEATS_S, RATE_HZ, RR_MS, UNIX_S, iso, opened, rows, seat
from support.recordings import samples_of

VALUES = seat()
SEAT = ("lumbar",)


def labchart(titles, template, step="0.004"):
    head = f"Interval=\t{step} s\nExcelDateTime=\t4.53e+04\t03/15/24 10:00:00.000\n"
    head += f"TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\t{titles}\n"
    return head + "Range=\t10.000 V\t500.0 mV\nTopValue=\t*\t56.44\n" + rows(template, VALUES)


def labview(names, template, values=VALUES, step="0.004000"):
    head = "LabVIEW Measurement\t\nSeparator\tTab\nTime\t10:00:00.5\n***End_of_Header***\t\n\t\n"
    head += f"Channels\t1\t\nSamples\t1000\t\nY_Unit_Label\tg\t\nDelta_X\t{step}\t\n"
    return head + f"***End_of_Header***\t\t\nX_Value\t{names}\tComment\n" + rows(template, values)


def opensignals(sensors, template):
    columns = ["nSeq", "I1", "O1", *(f"A{i + 1}" for i in range(len(sensors)))]
    device = {"sensor": sensors, "column": columns, "sampling rate": RATE_HZ}
    head = f"# OpenSignals Text File Format\n# {json.dumps({'00:07': device})}\n# EndOfHeader\n"
    return head + rows("{seq}\t1\t0\t" + template + "\t", VALUES)


def acqknowledge(heading, template):
    head = (
        "run 1.acq\n4 msec/sample\n2 channels\nRSP - RSP100C resp\nVolts\nECG (.05 - 35 Hz)\nmV\n"
    )
    return head + heading + rows(template, VALUES)


def shimmer(names, units, template):
    names = "".join(f"S_PPG_{name}_CAL\t" for name in ["TimestampSync_Unix", *names])
    return f'"sep=\t"\n{names}\nms\t{units}\t\n' + rows("{unix_ms:.1f}\t" + template + "\t", VALUES)


EXG = ", ".join(f"EXG Channel {i}" for i in range(4))
OPENBCI = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 250.0 Hz\n"
EXPORTS = {
    "LabChart": (labchart("Flow\tSeat", "{t:.3f}\t0.1\t{v}"), SEAT),
    "LabChart with no times": (labchart("Flow\tECG", "0.1\t{v}"), ("ecg",)),
    "LabChart with dates": (labchart("Flow\tSeat", "03/15/24\t{t:.3f}\t0.1\t{v}"), SEAT),
    "LabChart with a comment": (
        labchart("Flow\tSeat", "{t:.3f}\t0.1\t{v}").replace("\n1.004", "\t#* horn \n1.004"),
        SEAT,
    ),
    "LabChart in German": (labchart("Flow\tSeat", "{t:.3f}\t0.1\t{v}").replace(".", ","), SEAT),
    "LabVIEW with no times": (labview("Voltage", "\t{v}"), SEAT),
    "LabVIEW in German": (labview("Voltage", "\t{v}").replace(".", ","), SEAT),
    "LabVIEW with comments": (labview("Voltage", "{t:.6f}\t{v}\tOK"), SEAT),
    "LabVIEW with a time for each": (
        labview("Temp\tX_Value\tScg", "{t:.6f}\t21\t{t:.6f}\t{v}"),
        SEAT,
    ),
    "LabVIEW in segments": (
        "".join(labview("Voltage", "{t:.6f}\t{v}", part) for part in np.split(VALUES, 4)),
        SEAT,
    ),
    "OpenSignals": (opensignals(["ACC"], "{v}"), SEAT),
    "OpenSignals with an ECG": (opensignals(["EDA", "ECG"], "300\t{v}"), ("ecg",)),
    "AcqKnowledge": (acqknowledge("CH1\tCH2\t\n1000\t1000\t\n", "0.1\t{v}\t"), ("ecg",)),
    "AcqKnowledge with times": (
        acqknowledge("min,CH1,CH2,\n,1000 samples,1000 samples,\n", "{t:.2g},0.1,{v},"),
        ("ecg",),
    ),
    "AcqKnowledge with no numbers": (acqknowledge("", "0.1\t{v}"), ("ecg",)),
    "Shimmer": (
        shimmer(
            ["GSR_Range", "GSR_Skin_Conductance", "PPG_A13", "PPG_IBI", "PPGtoHR"],
            "no_units\tuS\tmV\tms\tBPM",
            "1\t2.5\t{v}\t-1\t-1",
        ),
        ("pleth",),
    ),
    "Polar ECG": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
        + rows("{clock};6000000{ns:011};{ms}.0;{v}", VALUES),
        ("ecg",),
    ),
    "Polar PPG": (
        "Phone timestamp;sensor timestamp [ns];channel 0;ambient\n"
        + rows("{clock};6000000{ns:011};{v};7", VALUES),
        ("pleth",),
    ),
    "ECG Logger": (
        "time,ecg,hr,rr\n"
        + rows(f"{UNIX_S // 10}{{ns:010}},{{v}},,", VALUES).replace(",,\n", ",70,857\n", 1),
        ("ecg",),
    ),
    "BioSPPy": (
        "# Simple Text Format\n# Sampling Rate (Hz):= 250.00\n# Labels:= ECG\n"
        + rows("{v}", VALUES),
        ("ecg",),
    ),
    "Shimmer Capture": (
        "Shimmer3\tShimmer3\tShimmer3\nTimestamp\tTimestamp\tECG_LL-RA\nRAW\tCAL\tCAL\n"
        "No unit\tmSecs\tmVolts\n" + rows("{i}31\t{ms}\t{v}", VALUES),
        ("ecg",),
    ),
    "Apple Watch": (
        "Name,A\nSample Rate,250 hertz\n\nLead,Lead I\nUnit,µV\n\n" + rows("{v}", VALUES),
        ("ecg",),
    ),
    "an Arduino with a greeting": ("Sensor ready\n" + rows("{ms},{v}", VALUES), SEAT),
}


@pytest.mark.parametrize("device", EXPORTS)
def test_an_export_gives_its_signal_with_no_flags(tmp_path, device):
    text, channels = EXPORTS[device]
    recording = opened(tmp_path, text)
    assert (recording.channels, recording.rate_hz) == (channels, RATE_HZ)
    np.testing.assert_array_equal(samples_of(recording)[:, 0], VALUES)


@pytest.mark.parametrize("header", ["", f"Sample Index, {EXG}, Timestamp\n"])
def test_openbci_asks_for_the_channel_and_keeps_its_rate_under_late_stamps(tmp_path, header):
    values = seat(12)
    stamps = UNIX_S + np.ceil(np.arange(len(values)) / 120) * 120 / RATE_HZ
    lines = (f"{i % 256}, {-v}, {v}, {v}, {v}, {stamps[i]:.3f}\n" for i, v in enumerate(values))
    text = OPENBCI + header + "".join(lines)
    recording = opened(tmp_path, text, channels=("lumbar=EXG Channel 1",))
    assert recording.rate_hz == RATE_HZ
    np.testing.assert_array_equal(samples_of(recording)[:, 0], values)
    with pytest.raises(InputError, match=r"5 \(EXG Channel 3\); give --chan"):
        opened(tmp_path, text)


def test_labchart_blocks_lie_a_second_apart_unless_their_rates_differ(tmp_path):
    block = labchart("Flow\tSeat", "{t:.3f}\t0.1\t{v}")
    expected = np.r_[VALUES, np.full(RATE_HZ, np.nan), VALUES]
    np.testing.assert_array_equal(samples_of(opened(tmp_path, block * 2))[:, 0], expected)
    with pytest.raises(InputError, match=r"line 1008: .*another rate.*split"):
        opened(tmp_path, block + labchart("Flow\tSeat", "{t:.3f}\t0.1\t{v}", "0.001"))


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("time,seconds_elapsed,z,y,x", f"{UNIX_S // 10}{{ns:010}},{{t}},{{v}},0.2,0.1"),
        (
            '"Time (s)","Acceleration x (m/s^2)","Acceleration y (m/s^2)",'
            '"Acceleration z (m/s^2)","Absolute acceleration (m/s^2)"',
            "{t:.9E},0.1,0.2,{v:.9E},9.8",
        ),
        ("time,gFx,gFy,gFz,TgF", "{t},0.1,0.2,{v},1.0"),
        ("time_ms,ax,ay,az,gx,gy,gz", "{ms},0.1,0.2,{v},1,2,3"),
    ],
)
def test_a_phones_axes_give_the_one_with_the_pulse(tmp_path, header, template):
    values = seat(8, 100)
    recording = opened(tmp_path, f"{header}\n" + rows(template, values, 100))
    assert np.corrcoef(samples_of(recording)[500:, 0], values[500:])[0, 1] > 0.99
    assert "accelerometer's axes" in " ".join(recording.notes)


def test_a_phone_whose_rate_wanders_is_interpolated(tmp_path):
    time_s = np.cumsum(np.repeat([0.004, 0.005, 0.004], 3000))
    lines = (f"{t:.6f},0,0,{np.sin(60 * t):.4f}\n" for t in time_s)
    recording = opened(tmp_path, "time_s,x,y,z\n" + "".join(lines))
    values = samples_of(recording)[2000:, 0]
    expected = np.sin(60 * (0.004 + (2000 + np.arange(len(values))) / recording.rate_hz))
    assert abs(np.corrcoef(values, expected)[0, 1]) > 0.99


def test_empaticas_pulse_wave_has_its_rate_in_its_second_line(tmp_path):
    recording = opened(tmp_path, f"{UNIX_S}.00\n64.000000\n" + rows("{v}", VALUES), "BVP.csv")
    assert (recording.channels, recording.rate_hz) == (("pleth",), 64)
    np.testing.assert_array_equal(samples_of(recording)[:, 0], VALUES)
    with pytest.raises(InputError, match="EDA or temperature"):
        opened(tmp_path, f"{UNIX_S}.00\n4.000000\n" + rows("{v}", VALUES))


def beat_rows(template, stamps_s=BEATS_S):
    pairs = enumerate(zip(stamps_s, RR_MS, strict=True))
    return "".join(
        template.format(i=i, t=t, clock=iso(t), ms=ms, s=ms / 1000) + "\n" for i, (t, ms) in pairs
    )


ARRIVALS_S = np.ceil(BEATS_S) + 0.04 * np.sin(np.ceil(BEATS_S)) ** 2
HRM = "[Params]\nVersion=106\nInterval={}\n\n[HRZones]\n0\n0\n\n[HRData]\n"
KUBIOS = (
    "Kubios HRV - Results\nMean RR (ms):,857.1,\n" + "  Time-varying:,1,2\n" * 600
    + "RR INTERVAL DATA and SPECTRUM ESTIMATES\n,SAMPLE 1,\n,RR Data,,FFT spectrum,\n"
    + ",Time,RR interval,Frequency,PSD,\n,(s),(s),(Hz),(ms^2/Hz),\n\n"
)  # fmt: skip
LISTS = {
    "one a line": beat_rows("{ms}"),
    "one a line in seconds": beat_rows("{s}"),
    "one a line in German": beat_rows("{s:.3f}").replace(".", ","),
    "numbered": beat_rows("{i} {ms}"),
    "Kubios's two columns": beat_rows("{t:.3f}\t{s}"),
    "Kubios's results": KUBIOS + beat_rows(" ,{t:.3f},{s},0.1,55.2,") + " , , ,0.4,1.5,\n" * 200,
    "Polar .hrm": HRM.format(238) + beat_rows("{ms}"),
    "Polar Flow": "duration,offline\n" + beat_rows("{ms},false"),
    "Polar Sensor Logger": "Phone timestamp;RR-interval [ms]\n"
    + beat_rows("{clock};{ms}", ARRIVALS_S),
    "Polar Verity Sense": "Phone Data RX timestamp;PP-interval [ms];error estimate [ms];blocker;"
    "contact;contact;hr [bpm]\n" + beat_rows("{clock};{ms};9;0;1;1;70", np.ceil(BEATS_S / 5) * 5),
    "HRV Logger": "date, rr, since start\n" + beat_rows("{clock:.19} +0100, {ms}, {t:.0f}"),
    "Empatica": f"{UNIX_S}.000000, IBI\n" + beat_rows("{t:.6f},{s:.6f}"),
    "several in a cell": "time,hr,rr\n"
    + "".join(f"{t},70,{RR_MS[np.ceil(BEATS_S) == t]}\n" for t in range(1, 110)),
    "no header, beside the rate": beat_rows("{t:.0f},70,{ms}"),
    "whole seconds": "time_s,rr_s\n" + beat_rows("{t:.0f},{s}"),
    "whole minutes": "time,rr_s\n" + beat_rows("{clock:.16},{s}"),
    "the interval after each time": "time_s,rr_ms\n"
    + beat_rows("{t:.3f},{ms}", BEATS_S - RR_MS / 1000),
}


@pytest.mark.parametrize("app", LISTS)
def test_a_list_gives_its_intervals_exactly(tmp_path, app):
    beats = opened(tmp_path, LISTS[app])
    np.testing.assert_allclose(np.diff(beats.times_s) * 1000, RR_MS, atol=0.01)
    assert beats.after_gap is None or not beats.after_gap.any()


@pytest.mark.parametrize(("stamps_s", "lost"), [(BEATS_S, 2), (ARRIVALS_S, 12)])
def test_lost_beats_leave_a_gap_that_is_no_interval(tmp_path, stamps_s, lost):
    lines = beat_rows("{t:.3f},{s}", stamps_s).splitlines(keepends=True)
    beats = opened(tmp_path, "time_s,ibi\n" + "".join(lines[:50] + lines[50 + lost :]))
    intervals_ms = np.diff(beats.times_s)[~beats.after_gap[1:]] * 1000
    np.testing.assert_allclose(intervals_ms, np.delete(RR_MS, np.s_[50 : 50 + lost]), atol=0.01)
    assert beats.times_s[-1] == pytest.approx(BEATS_S[-1], abs=0.3)


def test_polars_heart_rates_are_a_trend_and_no_intervals(tmp_path):
    with pytest.raises(InputError, match="predict"):
        opened(tmp_path, HRM.format(5) + "70\t0\n72\t0\n71\t0\n")
    trend = read_trend(tmp_path / "export.txt")
    assert (trend.time_s.tolist(), trend.columns["hr_bpm"].tolist()) == ([0, 5, 10], [70, 72, 71])
