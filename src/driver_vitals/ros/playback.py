"""The `playback` node: the inputs in a bag, or any recording, on the graph's topics."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import dropwhile
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from driver_vitals.biosignals.events import TICK_S, Beat, Vitals
from driver_vitals.errors import InputError
from driver_vitals.pressure.events import CuffReading
from driver_vitals.recordings import bags
from driver_vitals.recordings.bags.own import (
    CUFF_TOPIC,
    IMU_TOPIC,
    SEAT_TOPIC,
    SWITCH_TOPICS,
    WAVES_TOPIC,
    BagSignal,
)
from driver_vitals.recordings.cues import Cue, bag_cues, signal_cues
from driver_vitals.recordings.options import SECONDS_PER
from driver_vitals.recordings.reader import BeatList, ReadOptions, open_recording
from driver_vitals.risk.events import Alert
from driver_vitals.ros import qos
from driver_vitals.ros.messages import NS_PER_S
from driver_vitals.ros.node import OK, WARN, Health
from driver_vitals.ros.source import PERIOD_S, STALL_S, PacedSource, PaceSettings
from driver_vitals.settings import Settings, setting
from driver_vitals.signals import SignalBlock

MAX_BLOCK_S = 0.5
MAX_BLOCKS_AHEAD = 500  # half of a reader's queue
# How far the alerts may lag when a message is sent. A switch has no stamp and counts from the
# latest tick, so it waits until the chain is where it was in the live run.
MAX_LAG_S = {
    **dict.fromkeys((*SWITCH_TOPICS, CUFF_TOPIC), 1.2 * TICK_S),
    IMU_TOPIC: 1.0,
    "vitals": 60.0,
}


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


class PlaybackNode(PacedSource):
    SETTINGS = (PlaybackSettings, PaceSettings)

    def __init__(self) -> None:
        super().__init__("playback")
        self._settings = self.declare(PlaybackSettings)
        self._read_cues, notes = open_cues(self._settings, PERIOD_S * self.pace.speed)
        for note in notes:
            self.get_logger().warning(f"{self._settings.path}: {note}")
        self._senders = self._make_senders()
        self._clock_publisher = self._settings.clock and self.create_publisher(
            Clock, "/clock", qos.DIAGNOSTICS
        )
        self._paused = False
        self._passes = 0
        self._latest_block: SignalBlock | None = None
        self._played_s = self._stream_s = self._alert_s = 0.0
        self._held_since_s = inf
        self._clock_origin_ns = self.now_ns()  # the recording's time at playing time zero
        self._rewind()
        self.listen("alert", self._follow_alert)
        self._offer("pause", lambda: setattr(self, "_paused", True))
        self._offer("resume", lambda: setattr(self, "_paused", False))
        self._offer("restart", self._rewind)

    def advance(self, duration_s: float) -> bool:
        if self._next and not self._paused:
            # Time spent waiting for the chain is not made up for afterwards.
            self._played_s = min(self._played_s, self._next.due_s) + duration_s
            self._send_due()
        if self._clock_publisher:
            clock = Clock()
            now_ns = max(self._clock_origin_ns + round(self._played_s * NS_PER_S), 0)
            clock.clock.sec, clock.clock.nanosec = divmod(now_ns, NS_PER_S)
            self._clock_publisher.publish(clock)
        if self._next is None and self._settings.loop:
            self._rewind()
        return self._next is not None

    def health(self) -> Health:
        health = super().health()
        if health.level != OK:
            return health
        values = {"time_s": round(self._stream_s, 2), "pass": self._passes}
        return Health(WARN, "paused", values) if self._paused else replace(health, values=values)

    def _rewind(self) -> None:
        start_s = self._settings.start_s
        self._cues = dropwhile(lambda cue: cue.due_s <= start_s > 0, self._read_cues())
        self._next = next(self._cues, None)
        if self._next is None:
            raise InputError(f"{self._settings.path}: nothing to play after {start_s:g} s")
        self._played_s = self._next.due_s if start_s else 0.0
        self._passes += 1

    def _follow_alert(self, alert: Alert) -> None:
        # Alerts of the pass before may still be on their way.
        if alert.time_s <= self._stream_s + TICK_S:
            self._alert_s, self._held_since_s = alert.time_s, inf
            if not self._paused:
                self._send_due()

    def _send_due(self) -> None:
        while self._next and self._next.due_s <= self._played_s and not self._holds(self._next):
            self._senders[self._next.topic](self._next)
            self._next = next(self._cues, None)

    def _holds(self, cue: Cue) -> bool:
        """Whether the chain is too far behind for this cue, and still worth waiting for."""
        if cue.topic == SEAT_TOPIC:
            max_lag_s = MAX_BLOCKS_AHEAD * (cue.value.end_s - cue.value.time_s)
        else:
            max_lag_s = MAX_LAG_S.get(cue.topic, inf)
        if self._stream_s - self._alert_s <= max_lag_s:
            return False
        if not self.count_publishers(self.resolve_topic_name("alert")):
            return False
        self._held_since_s = min(self._held_since_s, time.monotonic())
        return time.monotonic() - self._held_since_s < STALL_S

    def _reach(self, from_s: float, to_s: float, new_stream: bool) -> None:
        self._stream_s = to_s
        if new_stream:
            self._alert_s = from_s

    def _make_senders(self) -> dict[str, Callable[[Cue], None]]:
        publish_reading, publish_vitals = self.output(CUFF_TOPIC), self.output("vitals")
        publish_beat = self.output("beats", on_demand=True)

        def send_reading(cue: Cue) -> None:
            values = (getattr(cue.value, item.name) for item in fields(CuffReading))
            publish_reading(CuffReading(*values))

        def send_vitals(cue: Cue) -> None:
            self.origin_ns = self.now_ns() - round(cue.value.time_s * NS_PER_S)
            self._reach(cue.value.time_s, cue.value.time_s, cue.value.time_s < self._stream_s)
            for beat in cue.value.beats:
                publish_beat(beat)
            publish_vitals(cue.value)

        return {
            SEAT_TOPIC: self._send_block,
            WAVES_TOPIC: self._send_block,
            CUFF_TOPIC: send_reading,
            "vitals": send_vitals,
            IMU_TOPIC: self._forwarder(Imu, IMU_TOPIC),
            **{topic: self._forwarder(Bool, topic) for topic in SWITCH_TOPICS},
        }

    def _send_block(self, cue: Cue) -> None:
        block, stamp_ns = cue.value, cue.stamp_ns
        start_ns = round((cue.due_s - (block.end_s - block.time_s)) * NS_PER_S)
        if stamp_ns is not None:
            self._clock_origin_ns = stamp_ns - start_ns
        elif self._clock_publisher:
            stamp_ns = self._clock_origin_ns + start_ns
        self.send(block, cue.topic, stamp_ns)
        if cue.topic == SEAT_TOPIC:
            previous, self._latest_block = self._latest_block, block
            self._reach(block.time_s, block.end_s, not (previous and block.continues(previous)))

    def _forwarder(self, kind: Any, topic: str) -> Callable[[Cue], None]:
        publisher = self.create_publisher(kind, topic, qos.STREAM)
        return lambda cue: publisher.publish(_filled(kind(), cue.value))

    def _offer(self, name: str, action: Callable[[], None]) -> None:
        def serve(_: Any, response: Any) -> Any:
            action()
            response.success = True
            return response

        self.create_service(Trigger, f"~/{name}", serve)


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
    if bags.is_bag(path) and isinstance(bag := bags.open_bag(path, options), BagSignal):
        return lambda: bag_cues(bag.inputs(), bag.role, block_s), bag.notes
    recording = open_recording(path, options)
    if isinstance(recording, BeatList):
        return lambda: _beat_cues(recording), ()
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


def _filled(message: Any, stored: Any) -> Any:
    """`message` with the fields that a message from a bag has too."""
    for name in message.get_fields_and_field_types():
        value, present = getattr(stored, name, None), getattr(message, name)
        if hasattr(present, "get_fields_and_field_types"):
            _filled(present, value)
        elif value is not None:
            setattr(message, name, np.array(value) if isinstance(value, np.ndarray) else value)
    return message
