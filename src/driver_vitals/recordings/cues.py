"""What a player sends and when: any recording as one list of cues, in the order of playing."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, starmap
from math import inf
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.bags.inputs import (
    CONTROLS_TOPIC,
    CUFF_TOPIC,
    IMU_TOPIC,
    SEAT_TOPIC,
    SOURCE_TOPICS,
    Input,
    continues,
    device_of,
    end_s,
)
from driver_vitals.recordings.bags.storage import NS_PER_S

MAX_SILENCE_S = 10.0  # a longer gap in the signal is not sat out
# A cuff reading must be there before the stream reaches its time, and IMU readings before the
# block that they belong to; otherwise the result would hang on the order of delivery.
CUFF_EARLY_S, IMU_EARLY_S = 1.0, 0.5
# More than a source runs ahead of the chain, and so than a reading is recorded after its time.
LOOKAHEAD_S = 60.0
MAX_LOOKAHEAD_CUES = 100_000  # for a bag that goes on after its signal has ended


@dataclass(frozen=True, slots=True)
class Cue:
    due_s: float  # playing time, which never steps back
    topic: str
    value: Any
    stamp_ns: int | None = None  # of a block's first sample; None if the recording has no clock
    own_clock: bool = False  # of a device beside the leading signal, which its stamps align


def signal_cues(
    signals: dict[str, Iterable[Any]],
    block_s: float,
    more: Iterable[tuple[str, Iterable[Any]]] = (),
) -> Iterator[Cue]:
    """The cues of streams that share a time axis, by topic. `more` may repeat a topic.

    What is beside a seat signal comes before the seat's block of the same stretch.
    """

    def pieces(topic: str, events: Iterable[Any]) -> Iterator[Cue]:
        is_early = topic != SEAT_TOPIC and SEAT_TOPIC in signals
        for event in events:
            for piece in _cut(event, block_s):
                yield Cue(piece.time_s if is_early else end_s(piece), topic, piece)

    streams = sorted([*signals.items(), *more], key=lambda stream: stream[0] == SEAT_TOPIC)
    skipped_s = reached_s = 0.0
    for cue in heapq.merge(*starmap(pieces, streams), key=lambda cue: cue.due_s):
        skipped_s += max(cue.value.time_s - reached_s - MAX_SILENCE_S, 0.0)
        reached_s = cue.due_s
        yield replace(cue, due_s=cue.due_s - skipped_s)


def bag_cues(inputs: Iterable[Input], pacing_topic: str, block_s: float) -> Iterator[Cue]:
    """The cues of a bag, paced by a signal's own samples and not by the speed of recording."""
    waiting: list[tuple[float, int, Cue]] = []
    order, damage = count(), None
    try:
        for cue in _timed(inputs, pacing_topic, block_s):
            heapq.heappush(waiting, (cue.due_s, next(order), cue))
            while waiting[0][0] < cue.due_s - LOOKAHEAD_S or len(waiting) > MAX_LOOKAHEAD_CUES:
                yield heapq.heappop(waiting)[-1]
    except InputError as error:
        damage = error  # what came before it is still played
    yield from (cue for _, _, cue in sorted(waiting))
    if damage:
        raise damage


def _timed(inputs: Iterable[Input], pacing_topic: str, block_s: float) -> Iterator[Cue]:
    now_s = began_s = 0.0
    previous: Any = None
    pacer, lasts = None, dict[Any, Any]()
    for item in inputs:
        pacer = pacer or (device_of(item) if item.topic == pacing_topic else None)
        if device_of(item) == pacer:
            block = item.value
            if previous and continues(block, previous):
                now_s += min(block.time_s - end_s(previous), MAX_SILENCE_S)
            else:
                began_s = now_s
            for piece in _cut(block, block_s):
                now_s += end_s(piece) - piece.time_s
                stamp_ns = item.stamp_ns + round((piece.time_s - block.time_s) * NS_PER_S)
                yield Cue(now_s, item.topic, piece, stamp_ns)
            previous = block
        elif item.topic == CUFF_TOPIC:
            age_s = end_s(previous) - item.value.time_s if previous else inf
            # Not before the estimator has seen that the stream is a new one.
            due_s = max(began_s + CUFF_EARLY_S, now_s - max(0.0, age_s) - CUFF_EARLY_S)
            yield Cue(due_s, item.topic, item.value)
        elif item.topic in (*SOURCE_TOPICS, CONTROLS_TOPIC):
            # Another stream sets the pace while the first is silent.
            last_s, other_s = lasts.get(device_of(item), (item.value.time_s, now_s))
            step_s = min(max(end_s(item.value) - last_s, 0.0), MAX_SILENCE_S)
            other_s = max(other_s + step_s, now_s)
            lasts[device_of(item)] = end_s(item.value), other_s
            now_s = max(now_s, other_s - MAX_SILENCE_S)
            yield Cue(now_s, item.topic, item.value, item.stamp_ns, item.own_clock)
        else:
            early_s = IMU_EARLY_S if item.topic == IMU_TOPIC else 0.0
            yield Cue(max(began_s, now_s - early_s), item.topic, item.value)


def _cut(block: Any, block_s: float) -> Iterator[Any]:
    """Even pieces of at least `block_s`, as far as the block is that long. Other events whole."""
    if not isinstance(block, SignalBlock):
        yield block
        return
    length = len(block.samples)
    pieces = max(1, length // max(1, round(block_s * block.rate_hz)))
    for i in range(pieces):
        start, stop = i * length // pieces, (i + 1) * length // pieces
        first_sample = block.first_sample + start
        yield SignalBlock(block.channels, block.rate_hz, first_sample, block.samples[start:stop])
