"""A heart rate strap as a source. It shows intervals and no signal, so it hides its own noise."""

from collections import deque
from math import inf, isfinite, log, nan
from statistics import median

from driver_vitals.biosignals.events import Beat, Contact, SignalQuality
from driver_vitals.biosignals.sources.events import STRAP, SourceKind, SourceState, StrapReading
from driver_vitals.biosignals.sources.source import NO_DATA, Look, Source
from driver_vitals.core.errors import InputError

NOTIFIED_EVERY_S = 1.0
UNHEARD_S = 2.5  # with no notification for this long, the link is down
INTERVAL_RANGE_S = (0.2, 3.0)
# A missed beat doubles an interval and a false one splits it. Breathing moves it far less.
LIKE_RATIO = 1.3
# In atrial fibrillation the limit widens to this many of the driver's own median steps.
IRREGULAR_STEPS, IRREGULAR_RATIO, HABIT_BEATS = 4.0, 1.8, 40
SOUND_BEATS, SOUND_SURE = 5, 4  # a pulse is sound while this many of the last beats are sure
SILENT_AFTER_S = 2.25  # from the last beat to a notification that has none
PROVEN_WITHIN_S = 2.5  # the silence of an arrest begins this soon after a sound pulse
DOUBTFUL = 0.3  # the quality of a beat that is not sure


class StrapSource(Source):
    """Its silence is never sure by itself: a dry or shifted strap falls silent just the same."""

    def __init__(self) -> None:
        super().__init__(STRAP, SourceKind.STRAP)
        self._readings: deque[tuple[float, StrapReading]] = deque()
        self._intervals_s: deque[float] = deque(maxlen=SOUND_BEATS)
        self._steps: deque[float] = deque(maxlen=HABIT_BEATS)  # from the usual interval, as logs
        self._alike: deque[bool] = deque(maxlen=SOUND_BEATS)
        self._latest = StrapReading(-inf)
        self._notified_s = self._last_s = self._sound_s = self._off_s = -inf
        self._count = 0

    def add(self, reading: StrapReading, offset_s: float) -> None:
        if not isfinite(reading.time_s):
            raise InputError(f"a strap's reading needs a time, not {reading.time_s}")
        self.reached_s = reading.time_s + offset_s
        self._readings.append((self.reached_s, reading))

    @property
    def next_s(self) -> float:
        return self._readings[0][0] if self._readings else inf

    def look_at(self, time_s: float) -> Look:
        beats: list[Beat] = []
        while self._readings and self._readings[0][0] <= time_s:
            self._notified_s, self._latest = self._readings.popleft()
            if self._latest.contact != Contact.ABSENT:
                beats += self._beats(self._latest)
        state = self._state(time_s)
        lasted_s = self.lasted_s(state, time_s)
        if state is SourceState.OFF:
            return Look(state, lasted_s, NO_DATA)
        is_worn = self._sound_s > self._off_s
        if state is SourceState.SILENT or (state is SourceState.UNCLEAR and is_worn):
            lasted_s = time_s - self._sound_s
        is_sound = state is SourceState.PULSE
        signal = SignalQuality(
            float(is_sound),
            locked=self._sound_s > -inf,
            pulse_visible=is_sound,
            contact=self._latest.contact,
            beats_only=True,
        )
        # Some straps send a rate and no intervals. They hold it, so it testifies to nothing.
        rate_bpm = nan if self._count else self._latest.heart_rate_bpm
        return Look(state, lasted_s, signal, tuple(beats), rate_bpm if rate_bpm > 0 else nan)

    def _beats(self, reading: StrapReading) -> list[Beat]:
        intervals_s = [x for x in map(float, reading.intervals_s) if 0 < x < inf]
        if not intervals_s:
            return []
        # The intervals follow on from the last beat, as long as that fits their arrival.
        end_s, span_s = self._last_s + sum(intervals_s), sum(intervals_s)
        if self._notified_s - end_s > NOTIFIED_EVERY_S + min(intervals_s[-1], NOTIFIED_EVERY_S):
            end_s = self._notified_s - min(intervals_s[-1], NOTIFIED_EVERY_S) / 2
            self._alike.append(False)  # beats were left out
        time_s, beats = min(end_s, self._notified_s) - span_s, []
        for interval_s in intervals_s:
            time_s += interval_s
            is_sure = self._judge(interval_s)
            if time_s > self._last_s:
                self._last_s = time_s
                self._sound_s = time_s if is_sure else self._sound_s
                known_s = interval_s if interval_s <= INTERVAL_RANGE_S[1] else nan
                beats.append(Beat(time_s, self._count, known_s, 1.0 if is_sure else DOUBTFUL))
                self._count += 1
        return beats

    def _judge(self, interval_s: float) -> bool:
        usual_s = median(self._intervals_s) if self._intervals_s else nan
        self._intervals_s.append(interval_s)
        step, steps = abs(log(interval_s / usual_s)), self._steps
        own = IRREGULAR_STEPS * median(steps) if len(steps) >= SOUND_BEATS else 0.0
        limit = min(max(own, log(LIKE_RATIO)), log(IRREGULAR_RATIO))
        is_possible = INTERVAL_RANGE_S[0] <= interval_s <= INTERVAL_RANGE_S[1]
        self._alike.append(is_possible and step < limit)
        if isfinite(step):
            steps.append(step)
        return self._alike[-1] and sum(self._alike) >= SOUND_SURE

    def _state(self, time_s: float) -> SourceState:
        if time_s - self._notified_s > UNHEARD_S or self._latest.contact == Contact.ABSENT:
            self._off_s = time_s
            self._alike.clear()
            return SourceState.OFF
        if self._sound_s == -inf:
            return SourceState.SEARCHING
        if self._notified_s - self._sound_s < SILENT_AFTER_S and sum(self._alike) >= SOUND_SURE:
            return SourceState.PULSE
        is_silent = self._notified_s - self._last_s >= SILENT_AFTER_S
        is_abrupt = self._off_s < self._sound_s > self._last_s - PROVEN_WITHIN_S
        return SourceState.SILENT if is_silent and is_abrupt else SourceState.UNCLEAR
