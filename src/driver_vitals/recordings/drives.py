"""One drive: its recording, and the pulse sources and controls that were recorded beside it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from driver_vitals.controls.events import Controls
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import ECG_CHANNELS, PPG_CHANNELS, SignalBlock
from driver_vitals.recordings.controls import read_controls
from driver_vitals.recordings.reader import BeatList, ReadOptions, SignalRecording, open_recording
from driver_vitals.recordings.text.clocks import DAY_S

Stream = Callable[[], Iterator[Any]]  # SignalBlocks or StrapReadings; each call starts anew

_OWN_CLOCK_S = 600.0  # a file whose time begins later than this does not count from its start
_TEXT_FLAGS = ("--encoding", "--decimal", "--date-order")


class Drive:
    """Everything is on the recording's clock, which starts at zero."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        beside: Sequence[Path] = (),
        controls: Path | None = None,
    ) -> None:
        self.recording = recording = open_recording(path, options)
        self.notes = list(recording.notes)
        # The other pulse sources by their channels, of which a strap has none; a bag's are apart.
        self.sources: dict[tuple[str, ...], Stream] = {}
        self.controls: Iterable[Controls] | None = None  # from a table
        if isinstance(recording, SignalRecording):
            for column in (recording.pulses, recording.strap):
                if column:
                    self._add(column, column.origin_s - recording.origin_s)
        for other in beside:
            with beside_flags():
                source = open_recording(other, text_options(options))
            self.notes += notes_on(other, source.notes)
            if isinstance(source, SignalRecording) and source.has_seat:
                cause = "no ECG, PPG, pressure or RR intervals; name its column ecg, ppg, abp or rr"
                raise InputError(f"{other}: {cause}")
            self._add(source, self._offset_s(source))
        if controls:
            with beside_flags():
                table = read_controls(controls, text_options(options))
            self.controls = table.on_drive(recording.origin_s, recording.duration_s)
            self.notes += notes_on(controls, table.notes)

    def _offset_s(self, source: SignalRecording | BeatList) -> float:
        """Where a file's time zero lies in the drive."""
        main, is_list = self.recording, isinstance(source, BeatList)
        first_s = source.origin_s + (source.times_s[0] if isinstance(source, BeatList) else 0.0)
        last_s = source.origin_s + source.duration_s
        for start_s in (main.origin_s, main.origin_s - DAY_S, main.origin_s + DAY_S):
            if first_s < start_s + main.duration_s and start_s < last_s:
                return source.origin_s - start_s
        if min(first_s, main.origin_s) > _OWN_CLOCK_S:
            cause = f"its times do not overlap those of {main.path.name}"
            raise InputError(f"{source.path}: {cause}; give time_s from the start of the drive")
        self.notes.append(f"{source.path.name} has another clock; both are taken to start together")
        return source.origin_s - first_s if is_list and first_s > _OWN_CLOCK_S else 0.0

    def _add(self, source: SignalRecording | BeatList, offset_s: float) -> None:
        if isinstance(source, BeatList):
            if () in self.sources or isinstance(self.recording, BeatList):
                raise InputError(f"{source.path}: a second list of beats; a drive takes one")
            self.sources[()] = partial(_moved_readings, source, offset_s)
            return
        used = {*getattr(self.recording, "channels", ()), *(c for key in self.sources for c in key)}
        channels = []
        for channel in source.channels:
            kind = next((k for k in (ECG_CHANNELS, PPG_CHANNELS) if channel in k), (channel,))
            if not (free := [name for name in kind if name not in used]):
                raise InputError(f"{source.path}: a drive takes at most {len(kind)} of {kind[0]}")
            channels.append(free[0])
            used.add(free[0])
        self.sources[tuple(channels)] = partial(_moved_blocks, source, tuple(channels), offset_s)


def text_options(options: ReadOptions) -> ReadOptions:
    """The flags about columns and rates describe the recording, not the files beside it."""
    return ReadOptions(
        encoding=options.encoding, decimal=options.decimal, date_order=options.date_order
    )


def notes_on(path: Path, notes: Iterable[str]) -> list[str]:
    """The notes on a file beside the recording, less advice that would not reach that file."""
    return [f"{path.name}: {re.sub('; [^;]*--.*', '', note)}" for note in notes]


@contextmanager
def beside_flags() -> Iterator[None]:
    """Replace advice to give a flag that does not reach a file beside the recording."""
    try:
        yield
    except InputError as error:
        cause, _, advice = str(error).rpartition("; ")
        if not cause or "--" not in advice or any(flag in advice for flag in _TEXT_FLAGS):
            raise
        raise InputError(
            f"{cause}; flags speak of the recording alone, so save this file as one table whose "
            "header names each column and its unit, such as time_s"
        ) from error


def _moved_readings(beats: BeatList, offset_s: float) -> Iterator[Any]:
    readings = (replace(r, time_s=r.time_s + offset_s) for r in beats.as_strap())
    return (reading for reading in readings if reading.time_s >= 0)


def _moved_blocks(
    signal: SignalRecording, channels: tuple[str, ...], offset_s: float
) -> Iterator[SignalBlock]:
    for block in signal.blocks():
        first = block.first_sample + round(offset_s * block.rate_hz)
        if len(samples := block.samples[max(0, -first) :]):
            yield SignalBlock(channels, block.rate_hz, max(0, first), samples)
