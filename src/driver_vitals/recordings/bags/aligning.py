"""Lays what a bag holds beside its leading signal on that signal's time axis."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import inf, isfinite
from typing import Any

from driver_vitals.core.signals import SignalBlock
from driver_vitals.recordings.bags.inputs import (
    CONTROLS_TOPIC,
    IMU_TOPIC,
    WAVES_TOPIC,
    Input,
    continues,
    end_s,
)
from driver_vitals.recordings.bags.storage import NS_PER_S, header_ns
from driver_vitals.sensor.imu import ImuAligner

Shifted = Iterable[tuple[Input, float]]  # each with what must be added to the leader's time

_MAX_WAITING = 200  # inputs that wait for the leader's next one, which may never come
_MAX_SKEW_S = 15.0  # between a device's clock and its stamps; a fast run's are 10 s coarse
_SAME_CLOCK_S = 1.0  # version 0.1.0 did not mark the waveforms that count as the seat does


def moved(event: Any, shift_s: float) -> Any:
    """A block, a strap's reading or a sample of the controls, that much later."""
    if isinstance(event, SignalBlock):
        return replace(event, first_sample=event.first_sample + round(shift_s * event.rate_hz))
    return replace(event, time_s=event.time_s + shift_s)


def on_leaders_axis(inputs: Shifted, leads: Callable[[Input], bool]) -> Iterator[Any]:
    """The events of one other device, in order and from time zero."""
    previous, offset_s, reached_s = None, 0.0, 0.0
    for item, leader, shifts_s in _with_next_leader(inputs, leads):
        now_s, time_s = leader.value.time_s + shifts_s[-1], item.value.time_s
        stamped_s = now_s + (item.stamp_ns - leader.stamp_ns) / NS_PER_S
        if not item.own_clock:
            # Round a restart, the order of recording does not tell which stream it belongs to.
            offset_s = min(shifts_s, key=lambda shift_s: abs(time_s + shift_s - now_s))
        elif (
            previous is None
            or not continues(item.value, previous)
            or (item.topic == CONTROLS_TOPIC and time_s == previous.time_s)
            or abs(time_s + offset_s - stamped_s) > _MAX_SKEW_S
        ):
            offset_s = stamped_s - time_s
            is_unmarked = item.topic == WAVES_TOPIC and previous is None
            if is_unmarked and abs(offset_s - shifts_s[-1]) < _SAME_CLOCK_S:
                offset_s = shifts_s[-1]
        previous = item.value
        if isfinite(time_s) and (event := moved(item.value, offset_s)).time_s >= reached_s:
            reached_s = end_s(event)
            yield event


def _with_next_leader(
    inputs: Shifted, leads: Callable[[Input], bool]
) -> Iterator[tuple[Input, Input, tuple[float, ...]]]:
    """Each other input, the leader's after it, and the leader's last two shifts."""
    waiting: list[Input] = []
    leader: Input | None = None
    shifts_s: tuple[float, ...] = ()
    for item, shift_s in inputs:
        if is_leader := leads(item):
            leader = item
            shifts_s = shifts_s if shifts_s[-1:] == (shift_s,) else (*shifts_s[-1:], shift_s)
        else:
            waiting.append(item)
        if leader and (is_leader or len(waiting) > _MAX_WAITING):
            yield from ((other, leader, shifts_s) for other in waiting)
            waiting = []
        del waiting[:-_MAX_WAITING]
    if leader:
        yield from ((other, leader, shifts_s) for other in waiting)


def with_imu(inputs: Shifted, axis: str) -> Iterator[SignalBlock]:
    """The seat's blocks with one axis of the IMU as a further channel, as the live node has it."""
    aligner, acceleration = ImuAligner(), 0.0
    for item, shift_s in inputs:
        if item.topic != IMU_TOPIC:
            yield from aligner.add_block(moved(item.value, shift_s), item.stamp_ns / NS_PER_S)
        elif isfinite(value := getattr(item.value.linear_acceleration, axis)):
            acceleration = value
            yield from aligner.add_reading(header_ns(item.value) / NS_PER_S, value)
    yield from aligner.add_reading(inf, acceleration)  # lets the last blocks go
