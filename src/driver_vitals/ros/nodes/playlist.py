"""The `playback` node's parameters, and the cues of the recording that they name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from pathlib import Path

from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.recordings.bags.own import SEAT_TOPIC, WAVES_TOPIC
from driver_vitals.recordings.cues import Cue, bag_cues, signal_cues
from driver_vitals.recordings.options import SECONDS_PER
from driver_vitals.recordings.reader import BeatList, ReadOptions, open_recording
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

    def read_options(self, kind: str) -> ReadOptions:
        given = {item.name: getattr(self, item.name) for item in fields(ReadOptions)}
        channels = tuple(filter(None, map(str.strip, self.channels.split(","))))
        return replace(ReadOptions(**given), kind=kind, channels=channels)


Cues = Callable[[], Iterator[Cue]]  # each call reads the recording from its start


def open_cues(settings: PlaybackSettings, step_s: float) -> tuple[Cues, tuple[str, ...]]:
    """The recording's cues, in blocks that suit a step of `step_s`, and notes for the user."""
    if not settings.path:
        raise InputError("set the parameter path to a bag or a recording")
    path, block_s = Path(settings.path).expanduser(), min(max(step_s, PERIOD_S), MAX_BLOCK_S)
    if settings.kind != "auto":
        return _open(path, settings.read_options(settings.kind), block_s)
    try:
        return _open(path, settings.read_options("seat"), block_s)
    except InputError as error:
        try:
            return _open(path, settings.read_options("bedside"), block_s)
        except InputError:
            raise error from None


def _open(path: Path, options: ReadOptions, block_s: float) -> tuple[Cues, tuple[str, ...]]:
    recording = open_recording(path, options)
    if isinstance(recording, BeatList):
        return lambda: _beat_cues(recording), ()
    if bag := recording.bag:
        return lambda: bag_cues(bag.inputs(), bag.role, block_s), recording.notes
    if options.kind == "seat":
        signals = {SEAT_TOPIC: recording, WAVES_TOPIC: recording.bedside}
    elif "abp" in recording.channels:
        signals = {WAVES_TOPIC: recording}
    else:
        raise InputError(f"{path}: no arterial pressure among {', '.join(recording.channels)}")

    def cues() -> Iterator[Cue]:
        return signal_cues({topic: s.blocks() for topic, s in signals.items() if s}, block_s)

    return cues, recording.notes


def _beat_cues(beats: BeatList) -> Iterator[Cue]:
    """A list of beats has no signal to extract them from, so it is played as vitals."""
    from driver_vitals.biosignals.beat_list import BeatListExtractor

    extractor = BeatListExtractor()
    for times_s in beats.times_s.reshape(-1, 1):
        events: list[Beat | Vitals] = extractor.process(times_s)
        yield from (Cue(e.time_s, "vitals", e) for e in events if isinstance(e, Vitals))
