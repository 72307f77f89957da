"""Heart rate and variability from the best source of the moment."""

from collections.abc import Sequence
from math import inf

from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.measures.variability import Rhythm
from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.biosignals.sources.source import Source

# By how exactly each dates a beat.
RANKS = (SourceKind.ECG, SourceKind.STRAP, SourceKind.PRESSURE, SourceKind.PPG, SourceKind.SEAT)
TAKE_OVER_S = 5.0  # a better source must have been sound this long to displace a sound one
SAME_BEAT = 0.6  # of an interval: the new source's beat within this of the last is that beat again


class BestSource:
    """One series of intervals, each measured within one source, so that a change leaves no step."""

    def __init__(self) -> None:
        self.source: Source | None = None
        self.rhythm = Rhythm()
        self._last_s, self._last_source = -inf, ""
        self._count = 0

    def process(self, sources: Sequence[Source], states: Sequence[SourceState]) -> tuple[Beat, ...]:
        """Choose, and return the tick's beats. Sizes are left out: each source has its own unit."""
        self.source = source = self._choose(sources, states)
        beats = []
        for beat in source.look.beats:
            gap_s = SAME_BEAT * beat.interval_s if source.name != self._last_source else 0.0
            if beat.time_s > self._last_s and not beat.time_s < self._last_s + gap_s:
                beats.append(Beat(beat.time_s, self._count, beat.interval_s, beat.quality))
                self.rhythm.add(beat)
                self._count += 1
                self._last_s, self._last_source = beat.time_s, source.name
        return tuple(beats)

    def _choose(self, sources: Sequence[Source], states: Sequence[SourceState]) -> Source:
        pairs = list(zip(sources, states, strict=True))
        sound = [source for source, state in pairs if state is SourceState.PULSE]
        current = self.source
        if current in sound:
            settled = [x for x in sound if x.look.state_s >= TAKE_OVER_S]
            return min([current, *settled], key=_rank)
        if sound:
            return min(sound, key=_rank)
        usable = [x for x, state in pairs if state not in (SourceState.OFF, SourceState.FAULT)]
        return current if current and current in usable else min(usable or sources, key=_rank)


def _rank(source: Source) -> int:
    return RANKS.index(source.kind)
