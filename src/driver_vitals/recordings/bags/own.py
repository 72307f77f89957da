"""A signal in our own messages, and the other inputs that were recorded beside it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import (
    BEDSIDE_CHANNELS,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    SEAT_CHANNELS,
    SignalBlock,
)
from driver_vitals.recordings.bags.definitions import installed_definition
from driver_vitals.recordings.bags.storage import NS_PER_S, Bag, header_ns
from driver_vitals.recordings.columns.timeline import MAX_GAP_S
from driver_vitals.recordings.formats.binary import CHUNK_ROWS
from driver_vitals.recordings.options import ReadOptions

BLOCK_TYPE = "driver_vitals_msgs/msg/SignalBlock"
SEAT_TOPIC, WAVES_TOPIC, CUFF_TOPIC, IMU_TOPIC = "seat_signal", "waveforms", "cuff_reading", "imu"
SWITCH_TOPICS = ("seat_occupied", "steering_active")
FLAG_TOPICS = (*SWITCH_TOPICS, "external_danger")
# All that is replayed. The rest of a bag is output, which the nodes must work out afresh.
INPUT_TYPES = {
    SEAT_TOPIC: BLOCK_TYPE,
    WAVES_TOPIC: BLOCK_TYPE,
    CUFF_TOPIC: "driver_vitals_msgs/msg/CuffReading",
    IMU_TOPIC: "sensor_msgs/msg/Imu",
    **dict.fromkeys(FLAG_TOPICS, "std_msgs/msg/Bool"),
}
_RESTART_GAP_S = 1.0  # at least, between two streams that are laid end to end


@dataclass(frozen=True, slots=True)
class Input:
    topic: str  # a key of INPUT_TYPES
    value: Any  # a SignalBlock, else the decoded message
    stamp_ns: int  # of a block's first sample, else the time of recording


def topic_for(options: ReadOptions) -> str:
    return WAVES_TOPIC if options.kind == "bedside" else SEAT_TOPIC


class BagSignal:
    """`inputs` gives what was recorded; `blocks` lays the signal on one time axis from zero."""

    def __init__(self, bag: Bag, topic: str, options: ReadOptions) -> None:
        self.path, self.notes, self.origin_s = bag.path, tuple(bag.notes), 0.0
        self._bag, self._topic = bag, topic
        namespace = topic.rpartition("/")[0]
        self.role = topic_for(options)
        self._roles = {
            full: role
            for role, type_name in INPUT_TYPES.items()
            if role != self.role
            and (full := f"{namespace}/{role}") in bag.topics
            and bag.topics[full].type_name == type_name
        } | {topic: self.role}
        first = next(self._inputs([topic]), None)
        if first is None:
            raise InputError(f"{self.path}: {topic} holds no samples")
        self.channels: tuple[str, ...] = first.value.channels
        self.rate_hz: float = first.value.rate_hz
        self.duration_s = bag.topics[topic].count * len(first.value.samples) / self.rate_hz
        other_kind = BEDSIDE_CHANNELS if self.role == SEAT_TOPIC else SEAT_CHANNELS
        if set(self.channels) & set(other_kind):
            held = ", ".join(self.channels)
            raise InputError(f"{self.path}: {topic} holds {held}, not a {options.kind} signal")
        if options.channels or options.rate_hz not in (0.0, self.rate_hz):
            raise InputError(
                f"{self.path}: {topic} states its channels ({', '.join(self.channels)}) and its "
                f"rate ({self.rate_hz:g} Hz); drop --channel and --rate"
            )

    @cached_property
    def bedside(self) -> "BagSignal | None":
        """The reference waveforms beside a seat signal."""
        names = [name for name in self._named(WAVES_TOPIC) if name != self._topic]
        return BagSignal(self._bag, names[0], ReadOptions(kind="bedside")) if names else None

    def inputs(self) -> Iterator[Input]:
        return self._inputs(list(self._roles))

    def playable_topics(self) -> list[str]:
        """The inputs' names, if today's nodes can take the stored bytes as they are."""
        for name in self._roles:
            stored = self._bag.topics[name].definition
            installed = installed_definition(stored.type_name)
            if installed is None or installed.type_hash() != stored.type_hash():
                return []
        usual = self._topic.endswith(f"/{SEAT_TOPIC}")
        return sorted(self._roles) if usual and self._bag.whole else []

    def blocks(self) -> Iterator[SignalBlock]:
        """Long blocks. Where the stream began anew, the new one follows after a gap."""
        run: list[SignalBlock] = []
        for item, shift_s in self._on_one_axis([self._topic]):
            recorded = item.value
            first_sample = recorded.first_sample + round(shift_s * recorded.rate_hz)
            block = SignalBlock(recorded.channels, recorded.rate_hz, first_sample, recorded.samples)
            if run and not (
                block.continues(run[-1])
                and first_sample == run[-1].next_sample
                and first_sample - run[0].first_sample < CHUNK_ROWS
            ):
                yield _joined(run)
                run = []
            run.append(block)
        if run:
            yield _joined(run)

    def cuff_readings(self) -> list[tuple[float, float, float]]:
        """Time on the axis of `blocks`, systolic and diastolic pressure in mmHg."""
        names = self._named(CUFF_TOPIC)
        return [
            (item.value.time_s + shift_s, item.value.systolic_mmhg, item.value.diastolic_mmhg)
            for item, shift_s in (self._on_one_axis([self._topic, *names]) if names else ())
            if item.topic == CUFF_TOPIC
        ]

    def beside(self, topics: Iterable[str]) -> Iterator[tuple[float, str, Any]]:
        """The messages of other topics of the signal's namespace, timed on the axis of `blocks`.

        One with no `time_s` of its own gets the time that the signal had reached.
        """
        namespace = self._topic.rpartition("/")[0]
        names = [name for topic in topics if (name := f"{namespace}/{topic}") in self._bag.topics]
        reached_s = 0.0
        for item, shift_s in self._on_one_axis([self._topic, *names]) if names else ():
            if item.topic == self.role:
                reached_s = item.value.end_s + shift_s
            elif hasattr(item.value, "time_s"):
                yield item.value.time_s + shift_s, item.topic, item.value
            else:
                yield reached_s, item.topic, item.value

    def _named(self, role: str) -> list[str]:
        return [name for name in self._roles if self._roles[name] == role]

    def _on_one_axis(self, names: list[str]) -> Iterator[tuple[Input, float]]:
        """Each input with what must be added to its stream's time."""
        previous: Input | None = None
        shift_s = 0.0
        for item in self._inputs(names):
            if item.topic == self.role:
                block = item.value
                if previous is None:
                    shift_s = -block.time_s
                elif not block.continues(previous.value) or (
                    block.time_s - previous.value.end_s > MAX_GAP_S
                ):
                    length_s = previous.value.end_s - previous.value.time_s
                    pause_s = (item.stamp_ns - previous.stamp_ns) / NS_PER_S - length_s
                    pause_s = pause_s if _RESTART_GAP_S < pause_s < MAX_GAP_S else _RESTART_GAP_S
                    shift_s += previous.value.end_s + pause_s - block.time_s
                previous = item
            yield item, shift_s

    def _inputs(self, names: list[str]) -> Iterator[Input]:
        for name, log_ns, message in self._bag.messages(names):
            role = self._roles.get(name) or name.rpartition("/")[2]
            if INPUT_TYPES.get(role) != BLOCK_TYPE:
                yield Input(role, message, log_ns)
            elif len(message.samples):
                yield Input(role, self._block(name, log_ns, message), header_ns(message))

    def _block(self, name: str, log_ns: int, message: Any) -> SignalBlock:
        width, count, rate_hz = len(message.channels), len(message.samples), message.rate_hz
        if not width or count % width:
            cause = f"{count} samples do not fill {width} channels"
        elif not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            cause = f"the rate is {rate_hz:g} Hz, not {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g}"
        else:
            samples = np.array(message.samples, np.float64).reshape(-1, width)
            return SignalBlock(tuple(message.channels), rate_hz, message.first_sample, samples)
        raise InputError(f"{self.path}: {name}, recorded at {log_ns / NS_PER_S:.3f} s: {cause}")


def _joined(run: list[SignalBlock]) -> SignalBlock:
    samples = np.concatenate([block.samples for block in run])
    return SignalBlock(run[0].channels, run[0].rate_hz, run[0].first_sample, samples)
