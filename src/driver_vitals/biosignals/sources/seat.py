"""The seat as one source among others."""

from collections import deque
from dataclasses import replace
from math import inf, isnan, nan

from driver_vitals.biosignals.events import Beat, Contact, PulseWave, SignalQuality, Vitals
from driver_vitals.biosignals.measures.variability import DOUBTFUL_QUALITY
from driver_vitals.biosignals.sources.events import SEAT, SourceKind, SourceState
from driver_vitals.biosignals.sources.source import LATE_S, NO_DATA, Look, Source

SOUND_BEATS, SOUND_SURE = 5, 4  # a pulse is sound while this many of the last beats are plain
PLAIN_QUALITY = 0.8  # the road now and then gives a beat that is merely not doubtful
SILENT_AFTER_S = 2.5
FOLLOWED_S = 6.0  # a silence counts only if that many sure beats came in this long before it
CALM_BEFORE_S = 1.5  # and no movement came from this long before it
LOUDER, NOISE_STEP = 1.5, 0.2  # noise that rises by this factor explains lost beats; step a beat
QUIET_PULSE_LEVEL = 0.7  # a pulse that the detector merely misses leaves a level of 1 or more


class SeatSource(Source):
    """Its state serves the other sources. Whether the seat alone proves an arrest, rules decide."""

    def __init__(self) -> None:
        super().__init__(SEAT, SourceKind.SEAT)
        self.vitals = Vitals(-inf, NO_DATA)  # at the latest tick
        self._ticks: deque[Vitals] = deque()
        self._plain: deque[bool] = deque(maxlen=SOUND_BEATS)
        self._sure_s: deque[float] = deque(maxlen=2 * SOUND_BEATS)
        self._seen_s = self._heard_s = self._disturbed_s = -inf
        self._noise_level = nan  # while the beats were found

    def add(self, vitals: Vitals) -> None:
        self._ticks.append(vitals)
        self.reached_s = vitals.time_s

    @property
    def next_s(self) -> float:
        return self._ticks[0].time_s if self._ticks else inf

    def look_at(self, time_s: float) -> Look:
        self.vitals = self._vitals_at(time_s)
        signal, beats = self.vitals.signal, self.vitals.beats
        for beat in beats:
            self._plain.append(beat.quality >= PLAIN_QUALITY)
            if beat.quality >= DOUBTFUL_QUALITY:
                self._heard_s = beat.time_s
                self._noise_level += NOISE_STEP * (signal.noise_level - self._noise_level)
                if isnan(self._noise_level):
                    self._noise_level = signal.noise_level
            self._sure_s.append(beat.time_s if beat.quality >= DOUBTFUL_QUALITY else -inf)
        state = self._state(signal, time_s)
        lasted_s = self.lasted_s(state, time_s)
        if state is SourceState.SILENT:
            lasted_s = time_s - self._heard_s
        return Look(state, lasted_s, signal, beats)

    def _vitals_at(self, time_s: float) -> Vitals:
        """The tick's own vitals or, where they are late, the last ones with no wave."""
        vitals = self.vitals
        beats: tuple[Beat, ...] = ()
        while self._ticks and self._ticks[0].time_s <= time_s:
            vitals = self._ticks.popleft()
            beats += vitals.beats
            self._seen_s = vitals.time_s
        if vitals.time_s == time_s:
            return vitals if beats == vitals.beats else replace(vitals, beats=beats)
        if time_s - self._seen_s > LATE_S:
            return Vitals(time_s, NO_DATA)
        return replace(vitals, time_s=time_s, beats=beats, wave=PulseWave(time_s))

    def _state(self, signal: SignalQuality, time_s: float) -> SourceState:
        is_off = signal.missing or signal.contact == Contact.ABSENT
        if is_off or signal.movement:
            self._disturbed_s = time_s
            self._plain.clear()
            return SourceState.OFF if is_off else SourceState.UNCLEAR
        if not signal.locked:
            return SourceState.SEARCHING
        if time_s - self._heard_s < SILENT_AFTER_S:
            return SourceState.PULSE if sum(self._plain) >= SOUND_SURE else SourceState.UNCLEAR
        self._plain.clear()
        is_proven = (
            sum([self._heard_s - x < FOLLOWED_S for x in self._sure_s]) >= SOUND_SURE
            and self._disturbed_s < self._heard_s - CALM_BEFORE_S
        )
        if signal.pulse_visible:
            is_quiet = signal.pulse_level < QUIET_PULSE_LEVEL
        else:  # too noisy to prove a silence, but no noisier than when the beats were found
            is_quiet = signal.noise_level < LOUDER * self._noise_level
        return SourceState.SILENT if is_proven and is_quiet else SourceState.UNCLEAR
