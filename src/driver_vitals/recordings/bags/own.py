"""A signal in our own messages, and the other inputs that were recorded beside it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from driver_vitals.controls.events import Controls
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import IMU_CHANNEL, PULSE_CHANNELS, SEAT_CHANNELS, SignalBlock
from driver_vitals.recordings.bags.aligning import moved, on_leaders_axis, with_imu
from driver_vitals.recordings.bags.definitions import installed_definition
from driver_vitals.recordings.bags.inputs import (
    BLOCK_TYPE,
    CONTROLS_TOPIC,
    CUFF_TOPIC,
    FLAG_TOPICS,
    IMU_TOPIC,
    INPUT_TYPES,
    PULSE_TOPIC,
    SEAT_TOPIC,
    SOURCE_TOPICS,
    STRAP_TOPIC,
    STRAP_TYPE,
    SWITCH_TOPICS,
    WAVES_TOPIC,
    Input,
    continues,
    device_of,
    end_s,
    to_input,
)
from driver_vitals.recordings.bags.storage import NS_PER_S, Bag, header_ns
from driver_vitals.recordings.columns.timeline import MAX_GAP_S
from driver_vitals.recordings.formats.binary import CHUNK_ROWS
from driver_vitals.recordings.options import ReadOptions

__all__ = ["BLOCK_TYPE", "FLAG_TOPICS", "SWITCH_TOPICS", "BagSignal", "topic_for"]

_RESTART_GAP_S = 1.0  # at least, between two streams that are laid end to end
_PROBED_READINGS = 500
_GRAVITY_SHOWN_MPS2 = 5.0  # an IMU that reads less on every axis has taken gravity out


def topic_for(options: ReadOptions) -> str:
    return WAVES_TOPIC if options.kind == "bedside" else SEAT_TOPIC


class BagSignal:
    """`inputs` gives what was recorded; `blocks` lays the signal on one time axis from zero.

    The signal is the seat's or, in a bag with none, another pulse source's.
    """

    def __init__(self, bag: Bag, topic: str, options: ReadOptions) -> None:
        self.path, self.notes, self.origin_s = bag.path, tuple(bag.notes), 0.0
        self._bag, self._topic, self._is_bedside = bag, topic, options.kind == "bedside"
        self.role = _role_of(bag, topic, options)
        namespace = topic.rpartition("/")[0]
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
        self._device = device_of(first)
        self.channels: tuple[str, ...] = getattr(first.value, "channels", ())
        self.rate_hz: float = getattr(first.value, "rate_hz", 0.0)
        self.duration_s = bag.topics[topic].count * (end_s(first.value) - first.value.time_s)
        other_kind = PULSE_CHANNELS if self.role == SEAT_TOPIC else SEAT_CHANNELS
        if self.channels and set(self.channels) <= {*other_kind, IMU_CHANNEL}:
            held = ", ".join(self.channels)
            raise InputError(f"{self.path}: {topic} holds {held}, not a {options.kind} signal")
        if options.channels or options.rate_hz not in (0.0, self.rate_hz):
            raise InputError(
                f"{self.path}: {topic} states its channels ({', '.join(self.channels)}) and its "
                f"rate ({self.rate_hz:g} Hz); drop --channel and --rate"
            )
        self._imu_axis = self._choose_imu_axis(first, options.imu_axis)
        self.channels += (IMU_CHANNEL,) * bool(self._imu_axis)

    @cached_property
    def bedside(self) -> "BagSignal | None":
        """The reference waveforms, unless they were opened as such."""
        names = [] if self._is_bedside else self._named(WAVES_TOPIC)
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
        if self._imu_axis:
            inputs = self._on_one_axis([self._topic, *self._named(IMU_TOPIC)])
            return _joined(with_imu(inputs, self._imu_axis))
        return _joined(self.events())

    def events(self) -> Iterator[Any]:
        """The signal's own blocks or strap readings as they were sent, on the axis of `blocks`."""
        inputs = self._on_one_axis([self._topic])
        return (moved(item.value, shift_s) for item, shift_s in inputs if self._leads(item))

    def pulse_streams(self) -> dict[tuple[str, ...], Iterator[Any]]:
        """The other pulse sources on the axis of `blocks`, by their channels; a strap has none."""
        streams = {}
        for topic in SOURCE_TOPICS[1:]:
            items = self._inputs(self._named(topic))
            firsts = {
                device_of(item): item for item in islice(items, None if topic == PULSE_TOPIC else 1)
            }
            for device in firsts.keys() - {self._device}:
                streams[getattr(firsts[device].value, "channels", ())] = self._stream(device)
        return dict(sorted(streams.items(), key=lambda pair: pair[0]))

    def controls(self) -> Iterator[Controls]:
        """The recorded controls on the axis of `blocks`."""
        return self._stream((CONTROLS_TOPIC, ())) if self._named(CONTROLS_TOPIC) else iter(())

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
            if self._leads(item):
                reached_s = end_s(item.value) + shift_s
            elif item.topic == self.role:
                continue
            elif hasattr(item.value, "time_s"):
                yield item.value.time_s + shift_s, item.topic, item.value
            else:
                yield reached_s, item.topic, item.value

    def _named(self, role: str) -> list[str]:
        return [name for name in self._roles if self._roles[name] == role]

    def _leads(self, item: Input) -> bool:
        return device_of(item) == self._device

    def _stream(self, device: tuple[str, tuple[str, ...]]) -> Iterator[Any]:
        inputs = self._on_one_axis([self._topic, *self._named(device[0])])
        wanted = (pair for pair in inputs if device_of(pair[0]) in (device, self._device))
        return on_leaders_axis(wanted, self._leads)

    def _choose_imu_axis(self, first: Input, given: str) -> str:
        """By default the axis that carries gravity, along which the road shakes the seat most."""
        names = self._named(IMU_TOPIC)
        if given == "none" or not names or self.role != SEAT_TOPIC or IMU_CHANNEL in self.channels:
            return ""
        if given:
            return given
        probe = [message for _, _, message in islice(self._bag.messages(names), _PROBED_READINGS)]
        axes = np.array([[getattr(m.linear_acceleration, axis) for axis in "xyz"] for m in probe])
        axes = axes[np.isfinite(axes).all(axis=1)]
        if not len(axes) or abs(header_ns(probe[0]) - first.stamp_ns) > MAX_GAP_S * NS_PER_S:
            self.notes += (f"{names[0]} is not used: it has no values on the seat signal's clock",)
            return ""
        means = np.abs(axes.mean(axis=0))
        axis = "xyz"[
            int((means if means.max() > _GRAVITY_SHOWN_MPS2 else axes.std(axis=0)).argmax())
        ]
        self.notes += (f"the {axis} axis of {names[0]} is cancelled; --imu-axis changes that",)
        return axis

    def _on_one_axis(self, names: list[str]) -> Iterator[tuple[Input, float]]:
        """Each input with what must be added to its stream's time."""
        previous: Input | None = None
        shift_s = 0.0
        for item in self._inputs(names):
            if self._leads(item):
                start_s = item.value.time_s
                if previous is None:
                    shift_s = -start_s
                elif not continues(item.value, previous.value) or (
                    start_s - end_s(previous.value) > MAX_GAP_S
                ):
                    length_s = end_s(previous.value) - previous.value.time_s
                    pause_s = (item.stamp_ns - previous.stamp_ns) / NS_PER_S - length_s
                    pause_s = pause_s if _RESTART_GAP_S < pause_s < MAX_GAP_S else _RESTART_GAP_S
                    shift_s += end_s(previous.value) + pause_s - start_s
                previous = item
            yield item, shift_s

    def _inputs(self, names: list[str]) -> Iterator[Input]:
        for name, log_ns, message in self._bag.messages(names) if names else ():
            try:
                item = to_input(self._roles.get(name) or name.rpartition("/")[2], log_ns, message)
            except ValueError as error:
                place = f"{name}, recorded at {log_ns / NS_PER_S:.3f} s"
                raise InputError(f"{self.path}: {place}: {error}") from error
            if item:
                yield item


def _role_of(bag: Bag, topic: str, options: ReadOptions) -> str:
    if bag.topics[topic].type_name == STRAP_TYPE:
        return STRAP_TOPIC
    name = topic.rpartition("/")[2]
    return name if options.kind == "seat" and name in SOURCE_TOPICS[:3] else topic_for(options)


def _joined(blocks: Iterable[SignalBlock]) -> Iterator[SignalBlock]:
    def whole() -> SignalBlock:
        samples = np.concatenate([block.samples for block in run])
        return SignalBlock(run[0].channels, run[0].rate_hz, run[0].first_sample, samples)

    run: list[SignalBlock] = []
    for block in blocks:
        if run and not (
            block.continues(run[-1])
            and block.first_sample == run[-1].next_sample
            and block.first_sample - run[0].first_sample < CHUNK_ROWS
        ):
            yield whole()
            run = []
        run.append(block)
    if run:
        yield whole()
