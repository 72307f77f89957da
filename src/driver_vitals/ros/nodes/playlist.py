"""The `playback` node's parameters, and the cues of the recording that they name."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from driver_vitals.biosignals.events import Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.bags.inputs import (
    CONTROLS_TOPIC,
    PULSE_TOPIC,
    SEAT_TOPIC,
    STRAP_TOPIC,
    WAVES_TOPIC,
)
from driver_vitals.recordings.cues import Cue, bag_cues, signal_cues
from driver_vitals.recordings.drives import Drive
from driver_vitals.recordings.options import SECONDS_PER
from driver_vitals.recordings.reader import BeatList, ReadOptions
from driver_vitals.ros.source import PERIOD_S

MAX_BLOCK_S = 0.5


@dataclass(frozen=True)
class PlaybackSettings(Settings):
    path: str = setting("", "Bag or recording to play.")
    loop: bool = setting(False, "Start again at the end.")
    start_s: float = setting(0.0, "Seconds to skip at the start.", 0)
    clock: bool = setting(False, "Publish the recording's time on /clock, for use_sim_time.")
    kind: str = setting(
        "auto", "Play a seat signal, or bedside waveforms.", choices=("auto", "seat", "bedside")
    )
    topic: str = setting("", "The topic of a bag that holds the signal.")
    rate_hz: float = setting(0.0, "Sampling rate of a recording that states none.", 0)
    channels: str = setting("", "Comma-separated ROLE=COLUMN, such as lumbar=CH3.")
    time_column: str = setting("", "Time column by name or number, or none.")
    time_unit: str = setting("", "Unit of the time column.", choices=("", *SECONDS_PER))
    encoding: str = setting("", "Encoding of a text file, such as cp932.")
    decimal: str = setting("", "Decimal mark of a text file.", choices=("", "point", "comma"))
    date_order: str = setting("", "How to read 01/02/2024.", choices=("", "dmy", "mdy"))
    sheet: str = setting("", "The sheet of a workbook, or the table in a ZIP archive.")
    controls: str = setting("", "A table of the controls, played beside a file.")
    beside: str = setting(
        "", "Comma-separated files of an ECG, a PPG or a strap, played beside it."
    )

    def read_options(self, kind: str) -> ReadOptions:
        given: dict[str, Any] = {
            item.name: getattr(self, item.name, "") for item in fields(ReadOptions)
        }
        channels = tuple(filter(None, map(str.strip, self.channels.split(","))))
        return replace(ReadOptions(**given), kind=kind, channels=channels)


Cues = Callable[[], Iterator[Cue]]  # each call reads the recording from its start


def open_cues(settings: PlaybackSettings, step_s: float) -> tuple[Cues, tuple[str, ...]]:
    """The recording's cues, in blocks that suit a step of `step_s`, and notes for the user."""
    if not settings.path:
        raise InputError("set the parameter path to a bag or a recording")
    path, block_s = Path(settings.path).expanduser(), min(max(step_s, PERIOD_S), MAX_BLOCK_S)
    options = settings.read_options("bedside" if settings.kind == "bedside" else "seat")
    beside = [
        Path(name.strip()).expanduser() for name in settings.beside.split(",") if name.strip()
    ]
    controls = Path(settings.controls).expanduser() if settings.controls else None
    drive = Drive(path, options, beside, controls)
    if (bag := drive.recording.bag) and (beside or controls):
        raise InputError(f"{path}: a bag is replayed with its own inputs; drop beside and controls")
    if bag:
        return lambda: bag_cues(bag.inputs(), bag.role, block_s), tuple(drive.notes)
    if options.kind == "bedside" and "abp" not in getattr(drive.recording, "channels", ("abp",)):
        raise InputError(f"{path}: no arterial pressure; name its column with channels abp=COLUMN")
    return lambda: _file_cues(drive, options.kind, block_s), tuple(drive.notes)


def _file_cues(drive: Drive, kind: str, block_s: float) -> Iterator[Cue]:
    recording, on_waves = drive.recording, tuple[str, ...]()
    signals: dict[str, Iterable[Any]] = {CONTROLS_TOPIC: drive.controls or ()}
    others = {channels: stream() for channels, stream in drive.sources.items()}
    if isinstance(recording, BeatList):
        if others or recording.readings:
            signals[STRAP_TOPIC] = recording.as_strap()
        else:
            signals["vitals"] = _vitals(recording)
    else:
        if waves := recording if kind == "bedside" else recording.bedside:
            signals[WAVES_TOPIC], on_waves = waves.blocks(), waves.channels
        if recording.has_seat:
            signals[SEAT_TOPIC] = recording.blocks()
        else:
            others[recording.channels] = recording.blocks()
    more = [
        (PULSE_TOPIC, _without(stream, on_waves)) if channels else (STRAP_TOPIC, stream)
        for channels, stream in others.items()
        if not channels or set(channels) - set(on_waves)
    ]
    return signal_cues(signals, block_s, more)


def _without(blocks: Iterable[SignalBlock], channels: tuple[str, ...]) -> Iterator[SignalBlock]:
    """The extractor hears `waveforms` too, so no channel of theirs is sent twice."""
    for block in blocks:
        kept = [i for i, name in enumerate(block.channels) if name not in channels]
        names = tuple(block.channels[i] for i in kept)
        yield replace(block, channels=names, samples=block.samples[:, kept])


def _vitals(beats: BeatList) -> Iterator[Vitals]:
    """A list of beats has no signal to extract them from, so it is played as vitals."""
    from driver_vitals.biosignals.beat_list import BeatListExtractor

    extractor = BeatListExtractor()
    for i in range(len(beats.times_s)):
        after_gap = None if beats.after_gap is None else beats.after_gap[i : i + 1]
        events = extractor.process(beats.times_s[i : i + 1], after_gap)
        yield from (event for event in events if isinstance(event, Vitals))
