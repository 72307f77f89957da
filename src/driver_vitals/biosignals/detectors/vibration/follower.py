"""Follows one learned pulse: measures each beat that the tracker accepts, and learns from it."""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.biosignals.detectors.interface import LONGEST, SHORTEST, TICK
from driver_vitals.biosignals.detectors.vibration.absence import (
    HEARD_TICKS,
    AbsenceTest,
    remnant_score,
)
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors, neighbours
from driver_vitals.biosignals.detectors.vibration.beat_size import (
    growth,
    learn,
    look,
    measure,
    median_power,
)
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    BLIND,
    POWER,
    RECENT_TICKS,
    STRIDE,
    Bands,
    owned_lags,
)
from driver_vitals.biosignals.detectors.vibration.interference import count_bursts
from driver_vitals.biosignals.detectors.vibration.matched_filter import (
    MODEL_PLANES,
    REFINE_REACH,
    make_model,
    refined,
    weigh,
)
from driver_vitals.biosignals.detectors.vibration.silence_traits import silence_traits
from driver_vitals.biosignals.detectors.vibration.template import SUM_PLANES, estimate
from driver_vitals.biosignals.detectors.vibration.tracker import STEP, Tracker
from driver_vitals.biosignals.detectors.vibration.tuning import (
    FIRST_SIZES,
    LEAST_BEAT_LLR,
    LONE_LLR,
    MOST_BEAT_LLR,
    REMNANT_SCORE,
    SHAPE_MEMORY_BEATS,
    SIZE_MEMORY_S,
    SMALLEST_LEARNED,
    SURE_PROBABILITY,
    UNSTEADINESS,
)
from driver_vitals.biosignals.resampling import RATE_HZ

_LONE_RUN = 2  # beats that make no rhythm yet
_RUN_UP = 60 * STEP  # the tracker starts this far back, to have a rhythm by now
_OVERLAP = 40 * STEP  # from this far back it is the tracker that names the beats
_RINGING_TICKS = 2
_QUIET_TICKS = 6


class TrackedBeat(NamedTuple):
    at: float  # sample
    is_linked: bool  # no beat was passed over since the last one
    quality: float
    strength: float
    amplitude: float
    amplitude_noise: float


class Follower:
    def __init__(self, bands: Bands, gauge: int, anchors: Anchors, period: float, now: int) -> None:
        self._bands, self._gauge, self._period = bands, (gauge, gauge + 1), period
        cells, rows = len(bands.share), len(bands.noise)
        self._sums, self._shape = np.zeros((SUM_PLANES, cells)), np.zeros((3, cells))
        self._model, self._weights = np.zeros((MODEL_PLANES, cells)), np.zeros((3, cells), "f4")
        self._energy, self._residual = np.zeros(rows), np.full(rows, BLIND)
        self._unknown = np.full(rows, BLIND)
        self._noise = bands.noise.copy()  # as at the last tick, whatever the blocks' size
        self._shape[POWER] = median_power(bands.raw, anchors, cells)
        for _ in range(2):  # the second pass knows which beats are clean
            self._sums.fill(0.0)
            for beat, anchor in enumerate(anchors.tolist()):
                self._learn(anchor, owned_lags(*neighbours(anchors, beat), now - anchor), 1.0)
            self._remodel()
        self._bursts = np.zeros(rows)
        for tick in range(
            max(now // TICK - 16, int(anchors[0]) // TICK), now // TICK - HEARD_TICKS + 1
        ):
            count_bursts(bands.raw, self._model, anchors, tick, self._bursts)
        self._latest = np.full(4, -LONGEST)  # anchors
        self._absence = AbsenceTest(bands)
        for anchor in anchors[anchors < now - 2 * TICK].tolist():
            self._absence.learn(anchor)
        self.scale = 1.0  # the template's size relative to the driver's learned pulse
        self._sizes_seen = FIRST_SIZES
        self._tracker = Tracker(now - _RUN_UP, period)
        self._anchor, self._interval, self._is_sure = -LONGEST, LONGEST, False
        self._typical, self._temper, self._share = 0.0, 1.0, bands.share
        self._is_told = False  # the tracker's last beat was passed on
        weigh(self._model, bands.share, bands.noise, self._weights)

    @property
    def is_empty(self) -> bool:
        return not self._energy.any()

    def inherit_size(self, earlier: "Follower") -> None:
        """Go on measuring strength against the size that another follower learned."""
        bands = self._bands
        self.scale = earlier.scale * growth(bands.share, bands.noise, earlier._energy, self._energy)
        self._sizes_seen = earlier._sizes_seen
        self._absence.inherit(earlier._absence)

    def catch_up(self, anchors: Anchors, now: int) -> list[TrackedBeat]:
        """The beats up to now: the older of those discovered, and then the tracker's."""
        beats = []
        for beat, anchor in enumerate(anchors[anchors < now - _OVERLAP].tolist()):
            before, _ = neighbours(anchors, beat)
            is_linked = beat > 0 and before < 1.7 * self._period
            beats.append(self._measured(anchor, before, now, is_linked, 1.0))
        begin = beats[-1].at + max(SHORTEST, 0.6 * self._period) if beats else 0.0
        return beats + [beat for beat in self.process(now, is_settled=False) if beat.at > begin]

    def process(self, stop: int, is_settled: bool = True) -> list[TrackedBeat]:
        """The beats that are decided before sample `stop`."""
        bands = self._bands
        beats: list[TrackedBeat] = []
        while True:
            now, anchor, probability, evidence, run, is_linked = self._tracker.process(
                bands.raw, bands.white, self._share, self._model, self._weights, stop
            )
            if anchor < 0:
                return beats
            # One jolt can pass for a beat, but hardly for a rhythm.
            if evidence < (LONE_LLR if run <= _LONE_RUN and is_settled else LEAST_BEAT_LLR):
                self._is_sure = self._is_told = False
                continue
            self._typical += 0.25 * (max(evidence, 0.0) / self._temper - self._typical)
            self._temper = 1 / math.hypot(1, self._typical / MOST_BEAT_LLR)
            self._share = bands.share * self._temper
            interval = min(anchor - self._anchor, LONGEST)
            quality = probability * min(1.0, max(0.2, 0.4 + evidence / 8))
            quality = min(quality, 0.4) if run == 1 and is_settled else quality
            beat = self._measured(anchor, interval, now, is_linked and self._is_told, quality)
            if self._is_sure and is_linked and is_settled:
                self._adapt(interval, now, beat.strength)
            self._anchor, self._interval, self._is_told = round(beat.at), interval, True
            self._is_sure = probability > SURE_PROBABILITY and run > 2 and evidence > 0
            self._is_sure &= beat.strength > SMALLEST_LEARNED or evidence > LONE_LLR
            beats.append(beat)

    def _measured(
        self, anchor: int, interval: int, now: int, is_linked: bool, quality: float
    ) -> TrackedBeat:
        raw, white, share, *_ = self._bands
        lags = owned_lags(interval, interval, min(now - anchor - REFINE_REACH, TICK))
        at = refined(white, self._weights, anchor, lags)
        window = (raw, share, self._model, self._residual, round(at), lags)
        size, error, rms = measure(*window, (0, len(self._bands.channels)))
        self._latest[self._latest.argmin()] = round(at)
        strength = max(size, 0.0) * self.scale
        if len(self._bands.channels) > 1:
            size, error, rms = measure(*window, self._gauge)
        return TrackedBeat(at, is_linked, quality, strength, abs(size) * rms, error * rms)

    def _adapt(self, interval: int, now: int, strength: float) -> None:
        """Learn from the beat before the latest, now that both its neighbours are known."""
        bands, before = self._bands, self._energy.copy()
        lags = owned_lags(self._interval, interval, now - self._anchor)
        self._learn(self._anchor, lags, 1 - 1 / SHAPE_MEMORY_BEATS)
        self._remodel()
        self._absence.learn(self._anchor)
        self._sizes_seen += 1
        rate = max(interval / (SIZE_MEMORY_S * RATE_HZ), 1 / self._sizes_seen)
        self.scale *= growth(bands.share, self._noise, before, self._energy)
        if math.isfinite(strength):
            self.scale /= 1 + rate * (min(strength, 2.0) - 1)
        self._period += rate * (interval - self._period)

    def _learn(self, anchor: int, lags: tuple[int, int], kept: float) -> None:
        learn(self._bands.raw, self._shape, self._sums, self._residual, anchor, lags, kept)

    def _remodel(self) -> None:
        estimate(self._sums, self._shape, UNSTEADINESS)
        make_model(self._shape, self._model, self._energy)

    def close_tick(self, now: int) -> tuple[float, float, float, float]:
        """Fit the matched filter to the noise, and `look` at what came after the last beat."""
        _, _, share, noise, recent, _ = self._bands
        self._noise = noise.copy()
        weigh(self._model, share, noise, self._weights)
        count_bursts(
            self._bands.raw, self._model, self._latest, now // TICK - HEARD_TICKS, self._bursts
        )
        silent = min(RECENT_TICKS, (now - self._anchor) // TICK - _RINGING_TICKS)
        # While beats come, what they leave unexplained is a closer bound on the noise.
        residual = self._residual if silent < _QUIET_TICKS else self._unknown
        ticks = (now // TICK - max(silent, 1), now // TICK)
        return look(share, noise, recent, self._energy, residual, self._period / STRIDE, ticks)

    def presence_llr(self, now: int, last: float) -> float:
        """That the pulse has gone on since the beat at `last`. Call it at each tick."""
        return self._absence.process(now, last, self._period)

    def silence_traits(self, anchors: Anchors, now: int) -> dict[str, float] | None:
        traits = silence_traits(self._bands, self._model, anchors, self._period, now)
        return traits and traits | {"beat_llr": math.log1p(self._typical)}

    def has_remnant(self, start: int, stop: int) -> bool:
        """Whether the learned waveform is still there, however small."""
        return remnant_score(self._bands, self._model, start, stop, self._period) > REMNANT_SCORE
