"""Runs one drive through the whole chain, and keeps what the alert did."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import inf

import numpy as np

from driver_vitals.biosignals.events import Beat
from driver_vitals.chain import Chain, Event
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.risk.events import Alert, Level
from driver_vitals.risk.settings import RiskSettings

_BEATS_AT_ONCE = 200


@dataclass
class Drive:
    """The alert's changes, and beside them those of a bare timer on the last beat."""

    changes: list[Alert] = field(default_factory=list)
    seconds: dict[Level, float] = field(default_factory=lambda: defaultdict(float))
    timer_spells_s: list[tuple[float, float]] = field(default_factory=list)

    @property
    def hours(self) -> float:
        return sum(self.seconds.values()) / 3600

    def count(self, level: Level) -> int:
        """How often the level began."""
        levels = [None, *(alert.level for alert in self.changes)]
        return sum(now is level and levels[i] is not level for i, now in enumerate(levels[1:]))

    def danger_from(self, time_s: float) -> Alert | None:
        """The DANGER in force at `time_s`, or else the next one."""
        ends_s = [*(alert.time_s for alert in self.changes[1:]), inf]
        spells = zip(self.changes, ends_s, strict=True)
        return next((x for x, end_s in spells if x.level is Level.DANGER and end_s > time_s), None)

    def delay_s(self, onset_s: float) -> float:
        danger = self.danger_from(onset_s)
        return inf if danger is None else max(danger.time_s - onset_s, 0.0)

    def timer_delay_s(self, onset_s: float) -> float:
        starts_s = (start_s for start_s, end_s in self.timer_spells_s if end_s > onset_s)
        return max(next(starts_s, inf) - onset_s, 0.0)


def watch_signal(block: SignalBlock) -> Drive:
    return watch_changes(Chain().process(block))


def watch_beats(beats_s: Floats) -> Drive:
    def events() -> Iterator[Event]:
        chain = Chain()
        for part in np.array_split(beats_s, 1 + len(beats_s) // _BEATS_AT_ONCE):
            yield from chain.process_beats(part)

    return watch_changes(events())


def watch_changes(events: Iterable[Event]) -> Drive:
    drive, now_s, beat_s, state = Drive(), 0.0, inf, None
    for event in events:
        if isinstance(event, Alert):
            now_s = event.time_s
            if state != (state := (event.level, event.cause, event.condition)):
                drive.changes.append(event)
        elif isinstance(event, Beat):
            _time_silence(drive, beat_s, event.time_s)
            beat_s = event.time_s
    _time_silence(drive, beat_s, now_s)
    ends_s = [*(alert.time_s for alert in drive.changes[1:]), now_s]
    for alert, end_s in zip(drive.changes, ends_s, strict=True):
        drive.seconds[alert.level] += end_s - alert.time_s
    return drive


def _time_silence(drive: Drive, beat_s: float, end_s: float) -> None:
    if (start_s := beat_s + RiskSettings.pulse_lost_s) < end_s:
        drive.timer_spells_s.append((start_s, end_s))
