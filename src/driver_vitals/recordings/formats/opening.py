"""Opens a file of any format as a `Sheet`, each binary one through its own library."""

import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.formats.binary import CHUNK_ROWS, BinarySheet, spans
from driver_vitals.recordings.formats.containers import open_table
from driver_vitals.recordings.formats.matlab import MatlabSheet
from driver_vitals.recordings.formats.mdf import MAGICS, MdfSheet
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, named_column


class SoundSheet(BinarySheet):
    format_name = "sound"

    def _list_columns(self) -> Iterator[Column]:
        import soundfile

        try:
            with self.path.open("rb") as file:
                info = soundfile.info(file)
        except soundfile.LibsndfileError as error:
            raise ValueError(error.error_string) from error
        for i in range(info.channels):
            yield named_column(i + 1, "", length=info.frames, rate_hz=float(info.samplerate))

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        import soundfile

        with self.path.open("rb") as file:
            for block in soundfile.blocks(file, CHUNK_ROWS, always_2d=True):
                yield block[:, [column.number - 1 for column in columns]]


class WfdbSheet(BinarySheet):
    """A signal with several samples in a frame keeps them all."""

    format_name, names_leads = "WFDB", True

    def _list_columns(self) -> Iterator[Column]:
        import wfdb

        record = wfdb_record(self.path)
        header = wfdb.rdheader(record)
        # Only reading gives the names of a record in segments, or a length that is left out.
        top = wfdb.rdrecord(record, sampto=1 if header.sig_len else None, smooth_frames=False)
        self._whole = None if header.sig_len else top.e_p_signal
        self._per_frame = [count or 1 for count in top.samps_per_frame]
        for i, (name, unit) in enumerate(zip(top.sig_name, top.units, strict=True)):
            count, frames = self._per_frame[i], header.sig_len or top.sig_len
            yield named_column(
                i + 1, name or "", unit or "", frames * count, float(header.fs * count)
            )

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        import wfdb

        count = self._per_frame[columns[0].number - 1]
        frames, step = columns[0].length // count, max(1, CHUNK_ROWS // count)
        for start in range(0, frames, step):
            stop = min(start + step, frames)
            if self._whole is not None:
                signals = [signal[start * count : stop * count] for signal in self._whole]
            else:
                try:
                    record = wfdb.rdrecord(wfdb_record(self.path), start, stop, smooth_frames=False)
                except ValueError as error:
                    cause = f"the signal file ends or is damaged before sample {stop} of its header"
                    raise self.error(f"{cause} ({error})") from error
                signals = record.e_p_signal
            yield np.column_stack([signals[column.number - 1] for column in columns])


class EdfSheet(BinarySheet):
    format_name, names_leads = "EDF", True

    def _load(self) -> Any:
        import edfio

        return edfio.read_edf(self.path, lazy_load_data=True, header_encoding="latin-1")

    def _list_columns(self) -> Iterator[Column]:
        edf = self._load()
        if edf.reserved[3:5] == "+D" and not edf.is_continuous:
            kind = f"an {self.format_name}+D file"
            raise self.error(f"{kind} with interruptions; export each part by itself")
        for i, signal in enumerate(edf.signals):
            length = edf.num_data_records * signal.samples_per_data_record
            unit, rate_hz = signal.physical_dimension, float(signal.sampling_frequency)
            yield named_column(i + 1, signal.label, unit, length, rate_hz)

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        rate_hz, signals = columns[0].rate_hz, self._load().signals
        chosen = [signals[column.number - 1] for column in columns]
        for start, stop in spans(columns):
            yield np.column_stack(
                [s.get_data_slice(start / rate_hz, stop / rate_hz) for s in chosen]
            )


class BdfSheet(EdfSheet):
    """The 24-bit EDF of BioSemi and OpenBCI, which its library loads whole."""

    format_name = "BDF"
    _loaded: Any = None

    def _load(self) -> Any:
        import edfio

        self._loaded = self._loaded or edfio.read_bdf(self.path, header_encoding="latin-1")
        return self._loaded


class AcqSheet(BinarySheet):
    """BIOPAC's AcqKnowledge. The channels that are used are loaded whole."""

    format_name, names_leads = "AcqKnowledge", True

    def _list_columns(self) -> Iterator[Column]:
        import bioread

        logging.getLogger("bioread").setLevel(logging.CRITICAL)
        if (file := bioread.read_headers(str(self.path))) is None:
            raise ValueError("its header is damaged, or of an unknown version")
        for i, channel in enumerate(file.channels):
            rate_hz = round(float(channel.samples_per_second), 6)
            yield named_column(i + 1, channel.name, channel.units, channel.point_count, rate_hz)

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        import bioread

        wanted = [column.number - 1 for column in columns]
        channels = bioread.read(str(self.path), sorted(set(wanted))).channels
        for start, stop in spans(columns):
            yield np.column_stack([channels[i].data[start:stop] for i in wanted])


class TdmsSheet(BinarySheet):
    format_name = "TDMS"

    def _list_columns(self) -> Iterator[Column]:
        from nptdms import TdmsFile

        groups = TdmsFile.read_metadata(self.path).groups()
        channels = [c for g in groups for c in g.channels() if len(c) and c.dtype.kind in "iufM"]
        self._keys = [(channel.group_name, channel.name) for channel in channels]
        for i, channel in enumerate(channels):
            step_s = float(channel.properties.get("wf_increment", 0.0))
            # LabVIEW writes a step of 1 where it knows none.
            rate_hz = round(1 / step_s, 9) if step_s > 0 and step_s != 1 else 0.0
            unit = "s" if channel.dtype.kind == "M" else channel.properties.get("unit_string", "")
            yield named_column(i + 1, channel.name, str(unit), len(channel), rate_hz)

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        from nptdms import TdmsFile

        with TdmsFile.open(self.path) as file:
            keys = [self._keys[column.number - 1] for column in columns]
            for start, stop in spans(columns):
                parts = [file[group][name][start:stop] for group, name in keys]
                yield np.column_stack([_as_numbers(part) for part in parts])


_BY_MAGIC: dict[bytes, type[BinarySheet]] = {
    b"\xffBIOSEMI": BdfSheet,
    **dict.fromkeys(MAGICS, MdfSheet),
}
_BY_SUFFIX: dict[str, type[BinarySheet]] = {
    **dict.fromkeys((".wav", ".flac"), SoundSheet),
    **dict.fromkeys((".mf4", ".mdf"), MdfSheet),
    ".mat": MatlabSheet,
    ".edf": EdfSheet,
    ".bdf": BdfSheet,
    ".acq": AcqSheet,
    ".tdms": TdmsSheet,
}


def _as_numbers(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind == "M":
        return (values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return values


def wfdb_record(path: Path) -> str:
    """The name under which `wfdb` finds the record of a file. Absolute, so never a URL."""
    return os.path.abspath(path.with_suffix("") if path.is_file() else path)


def has_wfdb_header(path: Path) -> bool:
    return Path(wfdb_record(path) + ".hea").is_file()


def open_sheet(path: Path, options: ReadOptions, short_clock_is_hours: bool = False) -> Sheet:
    """The columns of a file, whose format is told by its first bytes or its suffix."""
    suffix = path.suffix.lower()
    if path.is_dir():
        raise InputError(f"{path}: a folder, not a recording; name the files in it")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{path}: the file is empty")
    if has_wfdb_header(path) and (suffix in (".hea", ".dat", ".mat") or not path.exists()):
        return WfdbSheet(path)
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    with path.open("rb") as file:
        magic = file.read(8)
    if kind := _BY_MAGIC.get(magic) or _BY_SUFFIX.get(suffix):
        return kind(path)
    return open_table(path, options, short_clock_is_hours)
