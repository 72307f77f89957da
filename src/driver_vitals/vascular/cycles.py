"""Cuts a stream of ECG, pressure and plethysmogram into cardiac cycles.

As in the 2006 paper, a cycle runs from R wave to R wave. Departure: an R wave counts only if a
pressure upstroke follows it, and an upstroke without one is dated by the last known lag, unless it
is so early and weak as to be the dicrotic wave. So a noisy ECG, or none, does no harm.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan

import numpy as np

from driver_vitals.core.signals import BEDSIDE_CHANNELS, Floats, SignalBlock
from driver_vitals.vascular.filters import ECG_DELAY_S, R_WAVE, Conditioner

MAX_CYCLE_S = 4.0
MIN_CYCLE_S = 0.2
SETTLING_S = 1.5  # of the high-pass filters
R_LEAD_S = (-0.05, 0.4)  # how far an R wave may lie before its upstroke
USUAL_LEAD_S = 0.15
_MARGIN_S = 0.5  # beyond the delay: confirms the last upstroke, and leaves room for derivatives
_PIECE_S = 4.0
_BUFFER_S = 30.0


@dataclass(frozen=True, eq=False)
class Cycle:
    """Columns of the cutter's buffer, good until the next cycle is asked for."""

    time_s: float
    rate_hz: float
    rows: Floats  # see `filters`; valid round the cycle as far as any delay and settling reach
    start: int
    end: int
    upstrokes: tuple[int, int] | None  # its own and the next; None for a stretch without pulses


class CycleCutter:
    """One stream's cycles. Each comes `max_delay_s` and half a second after the next upstroke."""

    def __init__(self, first: SignalBlock, filters: str, max_delay_s: float) -> None:
        self._rate_hz = first.rate_hz
        self._columns = [
            (column, first.channels.index(name))
            for column, name in enumerate(BEDSIDE_CHANNELS)
            if name in first.channels
        ]
        self._conditioner = Conditioner(first.rate_hz, filters)
        self._lookahead = self._samples(max_delay_s + _MARGIN_S)
        self._history = self._samples(MAX_CYCLE_S + SETTLING_S) + 3 * self._lookahead
        self._lead = self._samples(USUAL_LEAD_S)
        self._restart(first.first_sample)

    def cut(self, block: SignalBlock) -> Iterator[Cycle]:
        if lost := block.first_sample - self._next:
            # The start of a gap is played as NaN, so that it is marked; the rest is skipped.
            played = min(lost, self._history)
            yield from self._add(np.full((played, len(BEDSIDE_CHANNELS)), nan))
            if played < lost:
                self._restart(block.first_sample)
        samples = np.full((len(block.samples), len(BEDSIDE_CHANNELS)), nan)
        for column, source in self._columns:
            samples[:, column] = block.samples[:, source]
        yield from self._add(samples)

    def _samples(self, duration_s: float) -> int:
        return round(duration_s * self._rate_hz)

    def _restart(self, sample: int) -> None:
        self._rows = np.full((4, self._samples(_BUFFER_S)), nan)
        self._next, self._origin = sample, sample - self._history
        self._r_waves: deque[int] = deque()
        self._upstrokes: deque[tuple[int, bool]] = deque()  # each with whether it is an echo
        self._start = sample + self._samples(SETTLING_S + _MARGIN_S)  # of the open cycle
        self._upstroke: int | None = None

    def _add(self, samples: Floats) -> Iterator[Cycle]:
        size = self._samples(_PIECE_S)
        for at in range(0, len(samples), size):
            piece = samples[at : at + size]
            used = self._next - self._origin
            if used + len(piece) > self._rows.shape[1]:
                self._rows[:, : self._history] = self._rows[:, used - self._history : used]
                self._origin, used = self._next - self._history, self._history
            peaks = self._conditioner.process(piece, self._rows, used)
            for kind, column, is_echo in peaks.tolist():
                if kind == R_WAVE:
                    self._r_waves.append(self._origin + column - self._samples(ECG_DELAY_S))
                else:
                    self._upstrokes.append((self._origin + column, bool(is_echo)))
            self._next += len(piece)
            yield from self._ready_cycles()

    def _ready_cycles(self) -> Iterator[Cycle]:
        while True:
            latest = self._start + self._samples(MAX_CYCLE_S)
            pulsed = bool(self._upstrokes) and self._upstrokes[0][0] <= latest
            if (self._upstrokes[0][0] if pulsed else latest) + self._lookahead > self._next:
                return
            if not pulsed:
                yield self._cycle(latest, None)
                self._start, self._upstroke = latest, None
                self._take_r_waves(latest - self._samples(R_LEAD_S[1]))
                continue
            upstroke, is_echo = self._upstrokes.popleft()
            if upstroke < self._start + self._samples(MIN_CYCLE_S):
                continue
            if (end := self._r_wave_of(upstroke, is_echo)) is None:
                continue
            if self._upstroke is not None:
                yield self._cycle(end, (self._upstroke - self._origin, upstroke - self._origin))
            self._start, self._upstroke = end, upstroke

    def _r_wave_of(self, upstroke: int, is_echo: bool) -> int | None:
        """Where the upstroke's cycle starts; None if it belongs to the cycle before."""
        least, most = map(self._samples, R_LEAD_S)
        earliest = self._start + self._samples(MIN_CYCLE_S)
        leads = [upstroke - r for r in self._take_r_waves(upstroke - least) if r >= earliest]
        if leads := [lead for lead in leads if lead <= most]:
            self._lead = min(leads, key=lambda lead: abs(lead - self._lead))
        elif is_echo:
            return None
        return max(upstroke - self._lead, earliest)

    def _take_r_waves(self, until: int) -> list[int]:
        taken = []
        while self._r_waves and self._r_waves[0] <= until:
            taken.append(self._r_waves.popleft())
        return taken

    def _cycle(self, end: int, upstrokes: tuple[int, int] | None) -> Cycle:
        columns = self._start - self._origin, end - self._origin
        return Cycle(self._start / self._rate_hz, self._rate_hz, self._rows, *columns, upstrokes)
