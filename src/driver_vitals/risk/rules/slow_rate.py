"""A rate too slow to keep a driver conscious."""

from collections import deque
from itertools import pairwise
from statistics import median

from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import DOUBTFUL_QUALITY, SLOW_BPM
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings


class SlowRate(Rule):
    """An unbroken run of long intervals, in none of which a beat could have hidden."""

    def __init__(self, settings: RiskSettings) -> None:
        super().__init__(settings)
        self._run_s: deque[float] = deque(maxlen=round(settings.sustained_s * SLOW_BPM / 60) + 1)
        self.finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        if seen.unwatched:
            self.interrupt()
        for beat in seen.vitals.beats:
            if beat.quality < DOUBTFUL_QUALITY:
                self.interrupt()
            else:
                self.add(beat.time_s)
        signal = seen.vitals.signal
        if seen.disturbed or not (signal.pulse_visible or signal.beats_only):
            self.interrupt()
        return self.finding

    def interrupt(self) -> None:
        """Beats may have gone unseen."""
        self._run_s.clear()
        self.finding = None

    def add(self, time_s: float) -> None:
        run_s = self._run_s
        if run_s and time_s - run_s[-1] < 60 / SLOW_BPM:
            self.interrupt()
        run_s.append(time_s)
        if len(run_s) == run_s.maxlen:
            lasted_s = time_s - run_s[0]
            rate_bpm = 60 / median(b - a for a, b in pairwise(run_s))
            level, cause = Level.CAUTION, Cause.ODD_RHYTHM
            if rate_bpm < self.settings.very_slow_bpm:
                level, cause = Level.DANGER, Cause.VERY_SLOW_RATE
            evidence = f"{rate_bpm:.0f} bpm for {lasted_s:.0f} s"
            self.finding = Finding(level, cause, evidence, Condition.BRADYCARDIA)
