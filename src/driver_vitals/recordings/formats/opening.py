"""Opens a file of any format as a `Sheet`, each binary one through its own library."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.formats.binary import CHUNK_ROWS, BinarySheet, spans
from driver_vitals.recordings.formats.matlab import MatlabSheet
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Column, Sheet, named_column
from driver_vitals.recordings.text.tables import TextTable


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
    format_name = "WFDB"

    def _list_columns(self) -> Iterator[Column]:
        import wfdb

        record = wfdb_record(self.path)
        header = wfdb.rdheader(record)
        # Only reading gives the names of a record in segments, or a length that is left out.
        top = wfdb.rdrecord(record, sampto=1 if header.sig_len else None)
        self._whole = None if header.sig_len else top.p_signal
        for i, (name, unit) in enumerate(zip(top.sig_name, top.units, strict=True)):
            length = header.sig_len or top.sig_len
            yield named_column(i + 1, name or "", unit or "", length, float(header.fs))

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        import wfdb

        wanted = [column.number - 1 for column in columns]
        for start, stop in spans(columns):
            if self._whole is not None:
                yield self._whole[start:stop, wanted]
                continue
            try:
                yield wfdb.rdrecord(wfdb_record(self.path), start, stop).p_signal[:, wanted]
            except ValueError as error:
                cause = f"the signal file ends or is damaged before sample {stop} of its header"
                raise self.error(f"{cause} ({error})") from error


class EdfSheet(BinarySheet):
    format_name = "EDF"

    def _list_columns(self) -> Iterator[Column]:
        import edfio

        edf = edfio.read_edf(self.path, lazy_load_data=True, header_encoding="latin-1")
        if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise self.error("an EDF+D file with interruptions; export each part by itself")
        for i, signal in enumerate(edf.signals):
            length = edf.num_data_records * signal.samples_per_data_record
            unit, rate_hz = signal.physical_dimension, float(signal.sampling_frequency)
            yield named_column(i + 1, signal.label, unit, length, rate_hz)

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        import edfio

        rate_hz = columns[0].rate_hz
        signals = edfio.read_edf(self.path, lazy_load_data=True, header_encoding="latin-1").signals
        chosen = [signals[column.number - 1] for column in columns]
        for start, stop in spans(columns):
            yield np.column_stack(
                [s.get_data_slice(start / rate_hz, stop / rate_hz) for s in chosen]
            )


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
    """The columns of a file, whose format is told by its suffix."""
    suffix = path.suffix.lower()
    if path.is_dir():
        raise InputError(f"{path}: a folder, not a recording; name the files in it")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{path}: the file is empty")
    if has_wfdb_header(path) and (suffix in (".hea", ".dat", ".mat") or not path.exists()):
        return WfdbSheet(path)
    if not path.is_file():
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    if suffix == ".mat":
        return MatlabSheet(path)
    if suffix in (".wav", ".flac"):
        return SoundSheet(path)
    if suffix == ".edf":
        return EdfSheet(path)
    if suffix == ".tdms":
        return TdmsSheet(path)
    return TextTable(path, options, short_clock_is_hours)
