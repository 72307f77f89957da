"""Marks a channel that hears nothing but its own amplifier, as after a broken wire.

A heart that stops leaves the cabin and the breathing in the signal. A wire that breaks takes them
away too: the floor between the beats falls, to white noise or to next to nothing.
"""

import math

import numpy as np

from driver_vitals.biosignals.numerics import SPECTRUM_SAMPLES, spectrum, spectrum_basis
from driver_vitals.biosignals.resampling import FLAT, MISSING, Faults
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_HOP = SPECTRUM_SAMPLES // 2  # samples
_HOPS = 4  # are judged together, so that a break shows within 3 s
_GROUPS_HZ = np.array([3, 13, 23, 33, 65])  # where groups of bins begin; none holds mains hum
_GROUP_HZ = 10
_UNEVEN = math.log(3.2)  # white noise keeps its groups, and its seconds, within this log ratio
_SLOW_OVER_WHITE = math.log(8.0)  # slow content beyond this is breathing, or the road
_SLOW_GONE = math.log(0.01)  # unless it is this much less than before
_FALLEN, _VANISHED = math.log(0.3), math.log(0.002)  # of the floor: if white; of any colour
_REVIVAL = 0.7  # further log ratio that it takes, so that chance revives no dead channel
_FRAME, _FLOOR_RANK, _STEP = 25, 0.2, 0.03  # the floor follows this quantile of frames' log power
_SETTLED_HOPS, _DELAY_HOPS = 12, 8  # the floor is compared with what it was 4 s ago
# For white noise of unit variance: the mean log power of a bin, and the power of a frame.
_WHITE_BIN, _WHITE_FRAME = math.log(6 / SPECTRUM_SAMPLES) - np.euler_gamma, 6.0 * _FRAME

_STATE = np.dtype(
    [
        ("past", "f8", SPECTRUM_SAMPLES),
        ("levels", "f8", (_HOPS, len(_GROUPS_HZ))),  # as log variances of white noise
        ("means", "f8", _HOPS),
        ("usual", "f8", (_DELAY_HOPS, 2)),  # the floor and the slow content, likewise
        *((name, "i8") for name in ("count", "heard", "hops", "is_dead")),
    ]
)


class DeadChannelGuard:
    def __init__(self, channels: int, rate_hz: float) -> None:
        """`rate_hz` is the sensor's own, which bounds the band in which its noise is white."""
        self._states = np.zeros(channels, _STATE)
        self._groups = int(np.sum(0.43 * rate_hz >= _GROUPS_HZ + _GROUP_HZ))

    def process(self, values: Floats, faults: Faults, start: int, stop: int) -> None:
        """Add FLAT to the faults of a dead channel's samples."""
        _guard(values, faults, start, stop, self._states, spectrum_basis(), self._groups)


@kernel
def _guard(
    values: Floats,
    faults: Faults,
    start: int,
    stop: int,
    states: np.ndarray,
    basis: Floats,
    groups: int,
) -> None:
    for channel in range(len(states)):
        state = states[channel]
        past = state["past"]
        for i in range(start, stop):
            place = state["count"] % _HOP
            past[_HOP + place] = values[channel, i]
            state["count"] += 1
            state["heard"] = 0 if faults[channel, i] & (MISSING | FLAT) else state["heard"] + 1
            faults[channel, i] |= FLAT * state["is_dead"]
            if place == _HOP - 1:
                _measure(state, basis)
                if state["heard"] > (_HOPS + 1) * _HOP:
                    _judge(state, groups)
                for n in range(_HOP):
                    past[n] = past[_HOP + n]


@kernel
def _measure(state: np.void, basis: Floats) -> None:
    turn, power = state["count"] // _HOP % _HOPS, np.empty(_GROUPS_HZ[-1] + _GROUP_HZ)
    spectrum(state["past"], basis, power)
    state["means"][turn] = state["past"][_HOP:].sum() / _HOP
    for group in range(len(_GROUPS_HZ)):
        level = -_WHITE_BIN
        for hz in range(_GROUPS_HZ[group], _GROUPS_HZ[group] + _GROUP_HZ):
            level += math.log(power[hz] + 1e-300) / _GROUP_HZ
        state["levels"][turn, group] = level


@kernel
def _judge(state: np.void, groups: int) -> None:
    by_group, by_hop = np.zeros(groups), np.zeros(_HOPS)
    for hop in range(_HOPS):
        for group in range(groups):
            by_group[group] += state["levels"][hop, group] / _HOPS
            by_hop[hop] += state["levels"][hop, group] / groups
    slow = math.log(state["means"].var() * _HOP + 1e-300)
    if state["hops"] >= _SETTLED_HOPS:
        before, slack = state["usual"][state["hops"] % _DELAY_HOPS], _REVIVAL * state["is_dead"]
        level, is_slow_gone = by_group.max(), slow - before[1] < _SLOW_GONE + slack
        is_white = max(level - by_group.min(), by_hop.max() - by_hop.min()) < _UNEVEN + slack
        is_white &= is_slow_gone or slow - level < _SLOW_OVER_WHITE + slack
        has_vanished = is_slow_gone and level - before[0] < _VANISHED + slack
        state["is_dead"] = has_vanished or (is_white and level - before[0] < _FALLEN + slack)
    if not state["is_dead"]:
        _learn(state, slow, by_group.max())


@kernel
def _learn(state: np.void, slow: float, between_lines: float) -> None:
    hops, usual, past = state["hops"], state["usual"], state["past"]
    floor, usual_slow = usual[(hops - 1) % _DELAY_HOPS, 0], usual[(hops - 1) % _DELAY_HOPS, 1]
    step = max(_STEP, 1 / (hops + 1))
    for first in range(_HOP, 2 * _HOP, _FRAME):
        power = 1e-300
        for n in range(first, first + _FRAME):  # a band-pass from 10 to 40 Hz
            power += (
                past[n] + past[n - 1] + past[n - 2] - past[n - 3] - past[n - 4] - past[n - 5]
            ) ** 2
        level = min(math.log(power / _WHITE_FRAME), between_lines)  # an engine is no floor
        floor = floor + step * (1 - (level < floor) / _FLOOR_RANK) if hops else level
    usual[hops % _DELAY_HOPS, 0] = floor
    usual[hops % _DELAY_HOPS, 1] = usual_slow + step * (slow - usual_slow)
    state["hops"] += 1
