"""Feeds a recording to the chain, with everything that was recorded beside the seat signal."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, inf, isfinite
from operator import itemgetter
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.events import TICK_S, Beat
from driver_vitals.chain import Chain, Event
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.events import CuffReading
from driver_vitals.recordings.columns.channels import SeatSignalMissing
from driver_vitals.recordings.reader import BeatList, ReadOptions, SignalRecording, open_recording
from driver_vitals.response.events import Response, State
from driver_vitals.vascular.events import VascularBeat

_BEATS_AT_ONCE = 256
_GAP_AT_ONCE_S = 600.0  # the ticks of a longer gap would fill memory
_BEDSIDE_STEP_S = 1.0  # how late the risk stage may hear of a vascular beat
_FROM_PRESSURE = (
    "no seat signal (--channel names one), so the beats are the arterial pressure's upstrokes, "
    "artefacts included, and a lost pulse cannot be told"
)

Aside = tuple[float, Callable[[], None]]  # when the chain is told something, and the telling


@dataclass(frozen=True, eq=False)
class Step:
    end_s: float
    events: list[Event]
    block: SignalBlock | None = None


class Feed:
    """One recording. `vascular` and `responses` fill while `steps` runs, if they are to be kept."""

    def __init__(self, path: Path, options: ReadOptions, keep: bool) -> None:
        self.notes: list[str] = []
        self.vascular: list[VascularBeat] = []
        self.responses: list[tuple[float, Response]] = []  # each change of a recorded responder
        self._keep = keep
        try:
            self.recording = open_recording(path, options)
            self.seat = self.recording if isinstance(self.recording, SignalRecording) else None
        except SeatSignalMissing:
            self.recording = open_recording(path, replace(options, kind="bedside"))
            self.seat = None
            self.notes.append(_FROM_PRESSURE)
        if isinstance(self.recording, SignalRecording):
            self.notes += self.recording.notes

    def use_cuff_readings(self, chain: Chain) -> None:
        """Calibrate with the readings in a bag. One that the live run refused is left out."""
        for reading in self.seat.bag.cuff_readings() if self.seat and self.seat.bag else ():
            try:
                chain.calibrate(CuffReading(*reading))
            except InputError as error:
                self.notes.append(f"the cuff reading at {reading[0]:.0f} s is not used: {error}")

    def steps(self, chain: Chain) -> Iterator[Step]:
        if isinstance(self.recording, BeatList):
            return _beat_steps(self.recording, chain)
        if self.seat is None:
            return self._pressure_steps(self.recording, chain)
        return self._seat_steps(self.seat, chain)

    def _seat_steps(self, seat: SignalRecording, chain: Chain) -> Iterator[Step]:
        sources = self._vascular_asides(seat, chain), self._recorded_asides(seat, chain)
        asides = heapq.merge(*sources, key=itemgetter(0))
        empty = set(seat.channels)
        for block in _between(_with_short_gaps(seat), asides):
            columns = zip(block.channels, block.samples.T, strict=True)
            empty -= {name for name, x in columns if name in empty and np.isfinite(x).any()}
            yield Step(block.end_s, chain.process(block), block)
        self.notes += [f"the channel {name} holds no values" for name in sorted(empty)]

    def _pressure_steps(self, bedside: SignalRecording, chain: Chain) -> Iterator[Step]:
        untold: deque[tuple[float, VascularBeat]] = deque()
        known_s = 0.0
        for known_s, beat in self._vascular_beats(bedside):
            pulses_s = [beat.time_s] if isfinite(beat.interval_s) else []
            yield Step(known_s, chain.process_beats(np.array(pulses_s)))
            # The chain runs on the beats' own times, and must not hear of a state early.
            untold.append((known_s, beat))
            while untold and untold[0][0] <= beat.time_s:
                chain.risk.observe_vascular(untold.popleft()[1])
        # Only a beat moves the chain's time on. One at the end shows it a last silence.
        end_s = max(bedside.duration_s, known_s)
        events = chain.process_beats(np.array([end_s]))
        yield Step(end_s, [event for event in events if not isinstance(event, Beat)])

    def _vascular_beats(self, bedside: SignalRecording) -> Iterator[tuple[float, VascularBeat]]:
        """Each beat with the time at which it was known."""
        from driver_vitals.vascular.monitor import VascularMonitor

        monitor = VascularMonitor()
        for block in bedside.blocks():
            step = round(_BEDSIDE_STEP_S * block.rate_hz)
            for start in range(0, len(block.samples), step):
                piece = _part(block, start, start + step)
                beats = monitor.process(piece)
                self.vascular += beats if self._keep else []
                yield from ((piece.end_s, beat) for beat in beats)

    def _vascular_asides(self, seat: SignalRecording, chain: Chain) -> Iterator[Aside]:
        for known_s, beat in self._vascular_beats(seat.bedside) if seat.bedside else ():
            yield known_s, partial(chain.risk.observe_vascular, beat)

    def _recorded_asides(self, seat: SignalRecording, chain: Chain) -> Iterator[Aside]:
        """The vehicle's switches in a bag. The responder's states are gathered on the way."""
        tell = {
            "seat_occupied": chain.risk.observe_seat,
            "steering_active": chain.risk.observe_steering,
        }
        topics = [*tell, *(("alert", "response") if self._keep else ())]
        judged_s = None
        for time_s, topic, message in seat.bag.beside(topics) if seat.bag else ():
            if topic in tell:
                yield time_s, partial(tell[topic], message.data)
            elif topic == "alert":
                judged_s = time_s
            elif not self.responses or self.responses[-1][1].state != message.state:
                # In a fast run the signal is far ahead of the alert that the responder acts on.
                response = Response(
                    State(message.state), cause=message.cause, speed_mps=message.speed_mps
                )
                self.responses.append((time_s if judged_s is None else judged_s, response))


def _beat_steps(beats: BeatList, chain: Chain) -> Iterator[Step]:
    for start in range(0, len(beats.times_s), _BEATS_AT_ONCE):
        times_s = beats.times_s[start : start + _BEATS_AT_ONCE]
        yield Step(float(times_s[-1]), chain.process_beats(times_s))


def _between(blocks: Iterable[SignalBlock], asides: Iterator[Aside]) -> Iterator[SignalBlock]:
    """Cut the blocks so that each aside is told once the last tick before it has been judged."""
    never: Aside = (inf, lambda: None)
    time_s, tell = next(asides, never)
    for block in blocks:
        start = 0
        while time_s < block.end_s:
            stop = ceil(time_s // TICK_S * TICK_S * block.rate_hz) - block.first_sample
            if stop > start:
                yield _part(block, start, stop)
                start = stop
            tell()
            time_s, tell = next(asides, never)
        if start < len(block.samples):
            yield _part(block, start, len(block.samples))
    for _, tell in asides:  # reading them to their end fills the report
        tell()


def _part(block: SignalBlock, start: int, stop: int) -> SignalBlock:
    samples = block.samples[start:stop]
    return SignalBlock(block.channels, block.rate_hz, block.first_sample + start, samples)


def _with_short_gaps(recording: SignalRecording) -> Iterator[SignalBlock]:
    """The blocks, with one missing sample now and then in a long gap."""
    reached = 0
    for block in recording.blocks():
        step = round(_GAP_AT_ONCE_S * block.rate_hz)
        missing = np.full((1, len(block.channels)), np.nan)
        for sample in range(reached + step, block.first_sample, step):
            yield SignalBlock(block.channels, block.rate_hz, sample, missing)
        reached = block.next_sample
        yield block
    if not reached:
        raise InputError(f"{recording.path}: the recording holds no samples")
