"""Files written by each format's own library."""

import edfio
import h5py
import numpy as np
import pytest
import scipy.io
import soundfile
import wfdb
from nptdms import ChannelObject, TdmsWriter

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.reader import ReadOptions, open_recording
from support.recordings import samples_of

RATE_HZ, NAMES = 500, ["left", "right", "lumbar"]
VALUES = np.random.default_rng(0).uniform(-0.9, 0.9, (70_000, 3))  # more than one chunk
CHANNELS = dict(zip(NAMES, VALUES.T, strict=True))


def wav(path):
    soundfile.write(path, VALUES, RATE_HZ)


def hea(path):
    wfdb.wrsamp(
        path.stem, RATE_HZ, ["mV"] * 3, NAMES, VALUES, fmt=["16"] * 3, write_dir=path.parent
    )


def edf(path):
    edfio.Edf([edfio.EdfSignal(x, RATE_HZ, label=name) for name, x in CHANNELS.items()]).write(path)


def tdms(path):
    with TdmsWriter(path) as writer:
        for part in np.split(VALUES, 7):
            step = {"wf_increment": 1 / RATE_HZ}
            channels = [ChannelObject("Run", f"Dev1/ai{i}", part[:, i], step) for i in range(3)]
            writer.write_segment(channels)


def mat(path):
    scipy.io.savemat(path, {"Fs": RATE_HZ, "data": VALUES, "driver": "A"})


def mat_struct(path):
    time_s = np.arange(len(VALUES)) / RATE_HZ
    scipy.io.savemat(path, {"drive": {"t": time_s, **CHANNELS}}, do_compression=True)


def mat_hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["fs"], file["data"] = [[float(RATE_HZ)]], VALUES.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


WRITERS = [wav, hea, edf, tdms, mat, mat_struct, mat_hdf5]


def written(folder, write):
    write(path := folder / f"drive.{write.__name__.partition('_')[0]}")
    return path


@pytest.mark.parametrize("write", WRITERS)
def test_each_format_gives_the_signal_with_no_flags(tmp_path, write):
    recording = open_recording(written(tmp_path, write))
    assert (list(recording.channels), recording.rate_hz) == (NAMES, RATE_HZ)
    assert recording.duration_s == len(VALUES) / RATE_HZ
    np.testing.assert_allclose(samples_of(recording), VALUES, atol=1e-4)


@pytest.mark.parametrize("write", WRITERS)
def test_a_damaged_file_is_refused_by_name(tmp_path, write):
    path = written(tmp_path, write)
    path.write_bytes(b"\x07\x93" * 20 + path.read_bytes()[40:200])
    with pytest.raises(InputError, match=path.name):
        samples_of(open_recording(path))


@pytest.mark.parametrize("write", [wav, edf, tdms])
@pytest.mark.filterwarnings("ignore:.*(Incomplete|truncated|data records)")
def test_a_recording_that_was_cut_off_gives_what_is_there(tmp_path, write):
    path = written(tmp_path, write)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4 + 1])
    samples = samples_of(open_recording(path))
    assert len(samples) >= 0.7 * len(VALUES)
    np.testing.assert_allclose(samples, VALUES[: len(samples)], atol=1e-4)


def test_a_wfdb_record_shorter_than_its_header_is_refused(tmp_path):
    path = written(tmp_path, hea)
    path.with_suffix(".dat").write_bytes(bytes(6000))
    with pytest.raises(InputError, match="the signal file ends"):
        samples_of(open_recording(path))


@pytest.mark.parametrize("name", ["drive", "drive.dat"])
def test_a_wfdb_record_opens_by_any_of_its_names(tmp_path, name):
    written(tmp_path, hea)
    assert list(open_recording(tmp_path / name).channels) == NAMES


def test_sound_from_a_sound_card_is_brought_down_with_a_note(tmp_path):
    tone = np.sin(2 * np.pi * 20 * np.arange(48_000) / 48_000)
    soundfile.write(tmp_path / "heart.WAV", 0.5 * tone, 48_000)
    recording = open_recording(tmp_path / "heart.WAV")
    assert recording.notes == ("resampled from 48000 Hz to 1000 Hz",)
    np.testing.assert_allclose(samples_of(recording)[:, 0], 0.5 * tone[24::48], atol=2e-3)


def test_a_matlab_file_with_no_rate_asks_for_it(tmp_path):
    scipy.io.savemat(path := tmp_path / "drive.mat", {"apw": VALUES[:, 0]})
    with pytest.raises(InputError, match="--rate"):
        open_recording(path)
    assert open_recording(path, ReadOptions(rate_hz=200)).rate_hz == 200


def test_reference_instruments_keep_their_own_rates_beside_the_seat(tmp_path):
    signals = [
        edfio.EdfSignal(np.arange(10.0 * rate_hz) / rate_hz, rate_hz, label=label)
        for label, rate_hz in [("APW", 1000), ("ECG II", 500), ("ABP", 125), ("Pleth", 125)]
    ]
    edfio.Edf(signals).write(tmp_path / "drive.edf")
    seat = open_recording(tmp_path / "drive.edf")
    assert (seat.channels, seat.rate_hz) == (("lumbar",), 1000)
    assert (seat.bedside.channels, seat.bedside.rate_hz) == (("ecg", "abp", "pleth"), 500)
    clocks_s = samples_of(seat.bedside)
    np.testing.assert_allclose(clocks_s[:, 1], clocks_s[:, 0], atol=0.01)


def test_pressure_that_is_too_slow_to_use_does_not_cost_the_seat_signal(tmp_path):
    signals = [
        edfio.EdfSignal(VALUES[:, 0], RATE_HZ, label="lumbar"),
        edfio.EdfSignal(VALUES[:140, 0], 1, label="BP"),
    ]
    edfio.Edf(signals).write(tmp_path / "drive.edf")
    seat = open_recording(tmp_path / "drive.edf")
    assert seat.bedside is None
    assert seat.notes[0].startswith("no vascular measures: sampled at 1 Hz")
