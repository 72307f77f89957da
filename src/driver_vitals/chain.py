"""The stages of the live graph, chained with no ROS."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Generic, TypeVar

from driver_vitals.biosignals.beat_list import BeatListExtractor, Flags
from driver_vitals.biosignals.events import TICK_S, Beat, Vitals
from driver_vitals.biosignals.extractor import ExtractorSettings
from driver_vitals.biosignals.measures.body_trends import BodyTrender, BodyTrends
from driver_vitals.biosignals.sources.events import SEAT, PulseSources, StrapReading
from driver_vitals.biosignals.sources.fusion import Fused, Fusion, Input, names_of, seat_part
from driver_vitals.controls.events import Driving
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.pressure.estimator import PressureEstimator, PressureSettings
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureWave
from driver_vitals.risk.events import Alert, Risk
from driver_vitals.risk.inference import RiskInference, RiskSettings
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition

Event = (
    Beat
    | PulseSources
    | Vitals
    | BodyTrends
    | BloodPressure
    | PressureWave
    | Risk
    | Drowsiness
    | KnownCondition
    | Alert
)
T = TypeVar("T", Input, Driving)

SEAT_PATIENCE_S = 1.0  # a seat that lags further behind another source is not waited for
FINISHED_AT_ONCE_S = 60.0


class Chain:
    """Beats, pressure and risk from pulse sources or from beat times, as the nodes find them.

    Parameters
    ----------
    extractor, pressure, risk : settings, optional
        The settings of each stage.

    Examples
    --------
    >>> chain = dv.Chain()
    >>> for block in dv.open_recording("drive/seat.csv").blocks():
    ...     for event in chain.process(block):
    ...         if isinstance(event, dv.Alert):
    ...             latest = event
    >>> latest.level.name
    'DANGER'
    >>> chain.close()
    """

    def __init__(
        self,
        extractor: ExtractorSettings | None = None,
        pressure: PressureSettings | None = None,
        risk: RiskSettings | None = None,
    ) -> None:
        self._fusion = Fusion(extractor)
        self.extractor = self._fusion.extractor
        self.pressure = PressureEstimator(pressure or PressureSettings())
        self.risk = RiskInference(risk or RiskSettings())
        self._beat_list, self._trender = BeatListExtractor(), BodyTrender()
        self._attached: list[_Ahead[Input]] = []
        self._driving: _Ahead[Driving] = _Ahead(())

    def attach(self, items: Iterable[SignalBlock | StrapReading]) -> None:
        """Add an ECG, PPG, pressure or strap on the drive's clock. It is read as far as needed."""
        self._attached.append(stream := _Ahead[Input](items))
        self._read(stream, stream.next_s)  # it is listed from the first tick, whenever it begins

    def attach_driving(self, driving: Iterable[Driving]) -> None:
        """Add what a `ControlsMonitor` makes of the controls, which the drowsiness index uses."""
        self._driving = _Ahead(driving)

    def process(self, block: SignalBlock | StrapReading) -> list[Event]:
        """Take the next block of any channels, or a strap's reading. Returns the new events."""
        end_s = block.end_s if isinstance(block, SignalBlock) else block.time_s
        self._read_attached(end_s + TICK_S)  # a tick may close on the sample before its end
        found: list[Fused] = [*self._fusion.add(block)]
        if isinstance(block, SignalBlock) and (seat := seat_part(block)):
            self._trender.add(seat)
        if reached_s := self._fusion.reached_s:
            until_s = reached_s.get(names_of(block)[0], -inf)
            if SEAT in reached_s and SEAT not in names_of(block):
                until_s = block.time_s - SEAT_PATIENCE_S
            found += self._fusion.release(until_s)
        return self._judge(found)

    def process_beats(self, times_s: Floats, after_gap: Flags | None = None) -> list[Event]:
        """Take the next beat times, and marks on those before which beats were left out."""
        return self._judge(self._beat_list.process(times_s, after_gap))

    def finish(self) -> Iterator[list[Event]]:
        """Judge what the attached sources hold beyond the last block, a minute at a time."""
        while (next_s := min([x.next_s for x in self._attached], default=inf)) < inf:
            self._read_attached(next_s + FINISHED_AT_ONCE_S)
            until_s = min(next_s + FINISHED_AT_ONCE_S, max(self._fusion.reached_s.values()))
            yield self._judge(self._fusion.release(until_s))
        if reached_s := self._fusion.reached_s:
            yield self._judge(self._fusion.release(max(reached_s.values())))

    def calibrate(self, reading: CuffReading) -> None:
        """Take a cuff reading, from which the following pressures are reckoned."""
        self.pressure.calibrate(reading)

    def close(self) -> None:
        """Save the driver's baseline, where a driver is named."""
        self.risk.close()

    def _read_attached(self, until_s: float) -> None:
        for stream in self._attached:
            self._read(stream, until_s)

    def _read(self, stream: "_Ahead[Input]", until_s: float) -> None:
        for item in stream.until(until_s):
            if SEAT in names_of(item):
                raise InputError("only an ECG, a PPG, a pressure or a strap can be attached")
            self._fusion.add(item)

    def _judge(self, found: Sequence[Fused]) -> list[Event]:
        events: list[Event] = []
        sources = None
        for event in found:
            events.append(event)
            if isinstance(event, PulseSources):
                sources = event
            elif isinstance(event, Vitals):
                self._judge_tick(event, sources, events)
                sources = None
        return events

    def _judge_tick(
        self, vitals: Vitals, sources: PulseSources | None, events: list[Event]
    ) -> None:
        if trends := self._trender.process(vitals):
            events.append(trends)
        if self._driving.next_s <= vitals.time_s:
            for driving in self._driving.until(vitals.time_s):
                self.risk.observe_driving(driving)
        estimates = self.pressure.process(vitals)
        events += estimates
        pressures = [item for item in estimates if isinstance(item, BloodPressure)]
        *risks, alert = self.risk.process(vitals, pressures, sources)
        if risks:
            events += risks
            events += self.risk.notices()
        events.append(alert)


class _Ahead(Generic[T]):
    """A stream whose next item can be looked at."""

    def __init__(self, items: Iterable[T]) -> None:
        self._items: Iterator[T] = iter(items)
        self._next: T | None = next(self._items, None)

    @property
    def next_s(self) -> float:
        return inf if self._next is None else self._next.time_s

    def until(self, time_s: float) -> Iterator[T]:
        while self._next is not None and self._next.time_s <= time_s:
            yield self._next
            self._next = next(self._items, None)
