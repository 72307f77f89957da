"""How firmly the back rests on the sensor, judged by the size of the breathing wave.

A failing heart shrinks the pulse alone. A back that leaves the seat shrinks the breathing with it.
"""

from collections import deque
from math import isfinite, nan
from statistics import median

from driver_vitals.biosignals.events import TICK_S, Vitals
from driver_vitals.risk.limits import LATEST_BEATS, LEAST_PULSES, SHALLOW_RANK, SWING_S, USUAL_BEATS


class BackContact:
    def __init__(self) -> None:
        self._wave: deque[float] = deque(maxlen=round(SWING_S / TICK_S) + 1)
        self._usual: deque[float] = deque(maxlen=USUAL_BEATS)
        self._latest: deque[float] = deque()
        self._swings: deque[float] = deque(maxlen=USUAL_BEATS)  # of any size or origin
        self._breathes = False
        self._shallow = 0.0

    def process(self, vitals: Vitals) -> None:
        breathing = vitals.wave.breathing
        if not len(breathing) or not isfinite(value := breathing.item(-1)):
            self._wave.clear()
            return
        self._wave.append(value)
        # Counted in beats, so that a silence leaves the usual swing as it was.
        for beat in vitals.beats:
            self._breathes |= vitals.breathing_rate_per_min > 0
            if isfinite(swing := self._swing()):
                self._swings.append(swing)
                self._latest.append(swing if swing > LEAST_PULSES * beat.amplitude else 0.0)
            if len(self._latest) > LATEST_BEATS:
                self._usual.append(self._latest.popleft())
                self._shallow = sorted(self._usual)[int(SHALLOW_RANK * len(self._usual))]

    def is_under(self, share: float) -> bool:
        """Whether breathing has shrunk to this share. Never, where the sensor showed none."""
        if not (self._breathes and self._usual):
            return False
        return self._swing() < share * self._shallow

    def is_kept(self, share: float) -> bool:
        """Whether the sensor shows breathing, and that has kept this share of its size."""
        return self._breathes and 0 < self._shallow <= self._swing() / share

    def has_shrunk(self, share: float) -> bool:
        """Whether the slowest content has shrunk to this share, be it breathing or not."""
        return bool(self._swings) and self._swing() < share * median(self._swings)

    def _swing(self) -> float:
        wave = self._wave
        return max(wave) - min(wave) if len(wave) == wave.maxlen else nan
