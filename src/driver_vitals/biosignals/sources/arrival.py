"""The pulse arrival time: from an ECG's R peak to the same beat's mechanical pulse."""

from collections import deque
from collections.abc import Sequence
from math import inf, nan
from statistics import median

from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.biosignals.sources.source import Source

ARRIVAL_RANGE_S = (0.0, 0.8)  # a finger's pulse takes 0.3 s, and a monitor's filters add to it
DECIDED_AFTER_S = 0.75  # by then the ECG has reported the beat too
BEATS, FEWEST_BEATS = 9, 3
STALE_S = 5.0
_PULSES = (SourceKind.PRESSURE, SourceKind.PPG, SourceKind.SEAT)  # the sharpest upstroke first


class ArrivalTime:
    """Keeps to one lead and one pulse while both last, since each pair has its own delay."""

    def __init__(self) -> None:
        self._pair: tuple[Source, Source] | None = None
        self._delays_s: deque[float] = deque(maxlen=BEATS)
        self._paired_s = self._chosen_s = -inf
        self._result = nan, ""

    def process(
        self, time_s: float, sources: Sequence[Source], states: Sequence[SourceState]
    ) -> tuple[float, str]:
        """The median delay of the last beats, and the name of the pulse's source."""
        if time_s - max(self._paired_s, self._chosen_s) > STALE_S:
            sound = [x for x, st in zip(sources, states, strict=True) if st is SourceState.PULSE]
            self._choose(time_s, sound)
        if self._pair is None:
            return self._result
        ecg, pulse = self._pair
        for beat in pulse.sure:
            if self._paired_s < beat.time_s <= time_s - DECIDED_AFTER_S:
                delays_s = [beat.time_s - peak.time_s for peak in ecg.sure]
                delay_s = min([x for x in delays_s if x > ARRIVAL_RANGE_S[0]], default=inf)
                if delay_s < ARRIVAL_RANGE_S[1] and not delay_s > beat.interval_s:
                    self._paired_s = beat.time_s
                    self._delays_s.append(delay_s)
                    if len(self._delays_s) >= FEWEST_BEATS:
                        self._result = median(self._delays_s), pulse.name
        return self._result

    def _choose(self, time_s: float, sound: list[Source]) -> None:
        leads = [source for source in sound if source.kind is SourceKind.ECG]
        pulses = [source for kind in _PULSES for source in sound if source.kind is kind]
        self._pair, self._result = None, (nan, "")
        self._delays_s.clear()
        if leads and pulses:
            self._pair, self._chosen_s = (leads[0], pulses[0]), time_s
