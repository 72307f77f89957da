"""What a player sends and when: any recording as one list of cues, in the order of playing."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.bags.own import (
    CUFF_TOPIC,
    IMU_TOPIC,
    SEAT_TOPIC,
    WAVES_TOPIC,
    Input,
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


def signal_cues(signals: dict[str, Iterable[SignalBlock]], block_s: float) -> Iterator[Cue]:
    """The cues of signals that share a time axis, by topic."""

    def pieces(topic: str) -> Iterator[Cue]:
        for block in signals[topic]:
            yield from (Cue(piece.end_s, topic, piece) for piece in _cut(block, block_s))

    skipped_s = reached_s = 0.0
    for cue in heapq.merge(*map(pieces, signals), key=lambda cue: cue.due_s):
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
    now_s = began_s = other_s = 0.0
    previous: SignalBlock | None = None
    for item in inputs:
        if item.topic == pacing_topic:
            block = item.value
            if previous and block.continues(previous):
                now_s += min(block.time_s - previous.end_s, MAX_SILENCE_S)
            else:
                began_s = now_s
            for piece in _cut(block, block_s):
                now_s += piece.end_s - piece.time_s
                stamp_ns = item.stamp_ns + round((piece.time_s - block.time_s) * NS_PER_S)
                yield Cue(now_s, item.topic, piece, stamp_ns)
            previous = block
        elif item.topic == CUFF_TOPIC:
            age_s = previous.end_s - item.value.time_s if previous else inf
            # Not before the estimator has seen that the stream is a new one.
            due_s = max(began_s + CUFF_EARLY_S, now_s - max(0.0, age_s) - CUFF_EARLY_S)
            yield Cue(due_s, item.topic, item.value)
        elif item.topic in (SEAT_TOPIC, WAVES_TOPIC):
            # The other signal sets the pace while the first is silent.
            other_s = max(other_s + item.value.end_s - item.value.time_s, now_s)
            now_s = max(now_s, other_s - MAX_SILENCE_S)
            yield Cue(now_s, item.topic, item.value, item.stamp_ns)
        else:
            early_s = IMU_EARLY_S if item.topic == IMU_TOPIC else 0.0
            yield Cue(max(began_s, now_s - early_s), item.topic, item.value)


def _cut(block: SignalBlock, block_s: float) -> Iterator[SignalBlock]:
    """Even pieces of at least `block_s`, as far as the block is that long."""
    length = len(block.samples)
    pieces = max(1, length // max(1, round(block_s * block.rate_hz)))
    for i in range(pieces):
        start, stop = i * length // pieces, (i + 1) * length // pieces
        first_sample = block.first_sample + start
        yield SignalBlock(block.channels, block.rate_hz, first_sample, block.samples[start:stop])
