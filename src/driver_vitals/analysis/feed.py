"""Feeds a recording to the chain, with everything that was recorded beside it."""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, inf
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.chain import Chain, Event
from driver_vitals.controls.events import Controls
from driver_vitals.controls.monitor import ControlsMonitor
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.pressure.events import CuffReading
from driver_vitals.recordings.drives import Drive
from driver_vitals.recordings.reader import BeatList, ReadOptions, SignalRecording
from driver_vitals.response.events import Check, Outcome, Response, State
from driver_vitals.risk.events import Alert
from driver_vitals.vascular.events import VascularBeat

_BEATS_AT_ONCE = 256
_GAP_AT_ONCE_S = 600.0  # the ticks of a longer gap would fill memory
_BEDSIDE_STEP_S = 1.0  # how late the risk stage may hear of a vascular beat

Aside = tuple[float, Callable[[], None]]  # when the chain is told something, and the telling


@dataclass(frozen=True, eq=False)
class Step:
    end_s: float
    events: list[Event]
    block: SignalBlock | None = None


class Feed:
    """One drive. `vascular`, `responses` and `checks` fill while `steps` runs, if they are kept."""

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        keep: bool,
        beside: Sequence[Path] = (),
        controls: Path | None = None,
    ) -> None:
        self._drive = Drive(path, options, beside, controls)
        self.recording, self.notes = self._drive.recording, self._drive.notes
        self.signal = self.recording if isinstance(self.recording, SignalRecording) else None
        self.seat = self.signal if self.signal and self.signal.has_seat else None
        self.channels = list(self.signal.channels) if self.signal else []  # all, once `steps` began
        self.vascular: list[VascularBeat] = []
        self.responses: list[tuple[float, Response]] = []  # each change of a recorded responder
        self.checks: list[tuple[float, Check]] = []  # each start and end of its checks
        self.on_steering: Callable[[bool], None] = lambda active: None  # hears a bag's switch
        self.tap: Callable[[Iterable[Any]], Iterable[Any]] = iter  # sees each further source
        self._keep, self._bag = keep, self.recording.bag

    def controls(self) -> Iterator[Controls]:
        """Those of the table, else the bag's own, from their start."""
        if self._drive.controls is not None:
            return iter(self._drive.controls)
        return self._bag.controls() if self._bag else iter(())

    def use_cuff_readings(self, chain: Chain) -> None:
        """Calibrate with the readings in a bag. One that the live run refused is left out."""
        for reading in self._bag.cuff_readings() if self._bag else ():
            try:
                chain.calibrate(CuffReading(*reading))
            except InputError as error:
                self.notes.append(f"the cuff reading at {reading[0]:.0f} s is not used: {error}")

    def steps(self, chain: Chain) -> Iterator[Step]:
        monitor = ControlsMonitor()
        chain.attach_driving(itertools.chain.from_iterable(map(monitor.process, self.controls())))
        sources = self._bag.pulse_streams() if self._bag else {}
        sources |= {channels: stream() for channels, stream in self._drive.sources.items()}
        for channels, stream in sources.items():
            self.channels += channels
            chain.attach(self.tap(stream))
        if isinstance(self.recording, SignalRecording):
            return self._to_the_end(self._signal_steps(self.recording, chain), chain)
        if sources or self.recording.readings:
            return self._to_the_end(self._strap_steps(self.recording, chain), chain)
        return _beat_steps(self.recording, chain)

    def _to_the_end(self, steps: Iterator[Step], chain: Chain) -> Iterator[Step]:
        """A bag's other sources may outlast the first. A file beside the recording may not."""
        end_s = 0.0
        for step in steps:
            end_s = step.end_s
            yield step
        for events in () if self._drive.sources else chain.finish():
            end_s = max([end_s, *(event.time_s for event in events if isinstance(event, Alert))])
            yield Step(end_s, events)

    def _signal_steps(self, signal: SignalRecording, chain: Chain) -> Iterator[Step]:
        sources = self._vascular_asides(signal, chain), self._recorded_asides(chain)
        asides = heapq.merge(*sources, key=itemgetter(0))
        empty = set(signal.channels)
        for block in _between(_with_short_gaps(signal), asides):
            columns = zip(block.channels, block.samples.T, strict=True)
            empty -= {name for name, x in columns if name in empty and np.isfinite(x).any()}
            yield Step(block.end_s, chain.process(block), block)
        self.notes += [f"the channel {name} holds no values" for name in sorted(empty)]

    def _strap_steps(self, beats: BeatList, chain: Chain) -> Iterator[Step]:
        readings = ((reading.time_s, reading) for reading in beats.as_strap())
        for time_s, item in heapq.merge(self._recorded_asides(chain), readings, key=itemgetter(0)):
            if isinstance(item, StrapReading):
                yield Step(time_s, chain.process(item))
            elif callable(item):
                item()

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

    def _recorded_asides(self, chain: Chain) -> Iterator[Aside]:
        """The vehicle's switches in a bag. The responder's states are gathered on the way."""

        def tell_steering(active: bool) -> None:
            chain.risk.observe_steering(active)
            self.on_steering(active)

        tell = {"seat_occupied": chain.risk.observe_seat, "steering_active": tell_steering}
        topics = [*tell, *(("alert", "response", "check") if self._keep else ())]
        judged_s = None
        for time_s, topic, message in self._bag.beside(topics) if self._bag else ():
            if topic in tell:
                yield time_s, partial(tell[topic], message.data)
            elif topic == "alert":
                judged_s = time_s
            else:  # in a fast run the signal is far ahead of the alert that the responder acts on
                self._gather(time_s if judged_s is None else judged_s, topic, message)

    def _gather(self, time_s: float, topic: str, message: Any) -> None:
        if topic == "check":
            if message.active != (bool(self.checks) and self.checks[-1][1].active):
                check = Check(message.active, cause=message.cause, outcome=Outcome(message.outcome))
                self.checks.append((time_s, check))
        elif not self.responses or self.responses[-1][1].state != message.state:
            state, speed_mps = State(message.state), message.speed_mps
            self.responses.append(
                (time_s, Response(state, cause=message.cause, speed_mps=speed_mps))
            )


def _beat_steps(beats: BeatList, chain: Chain) -> Iterator[Step]:
    for start in range(0, len(beats.times_s), _BEATS_AT_ONCE):
        rows = slice(start, start + _BEATS_AT_ONCE)
        after_gap = None if beats.after_gap is None else beats.after_gap[rows]
        yield Step(
            float(beats.times_s[rows][-1]), chain.process_beats(beats.times_s[rows], after_gap)
        )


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
