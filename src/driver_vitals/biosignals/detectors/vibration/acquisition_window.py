"""A stretch of signal prepared for the search for a pulse, with its noise made even."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from driver_vitals.biosignals.detectors.vibration.beat_sequence import SYSTOLE, Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    BANDS,
    BLIND,
    IMAG,
    LAGS,
    LEAST_POWER,
    LIMIT,
    POWER,
    REAL,
    STRIDE,
    Bands,
    locate,
    new_bands,
    push,
)
from driver_vitals.biosignals.detectors.vibration.likelihood import scan
from driver_vitals.biosignals.detectors.vibration.tuning import (
    FIRST_SOUND_SHARE,
    GUESS_GAIN,
    HIGH_SHARE,
    LEAST_VARIANCE,
    LEVEL_FRAMES,
    MASKED_RATIO,
    PLAIN_SYSTOLE_SHARE,
    SEED_SHARE,
    SEEDS,
    SYSTOLE_SHARE,
    VALLEY_SHARE,
)
from driver_vitals.biosignals.detectors.vibration.whitening import whitened
from driver_vitals.biosignals.numerics import ranked
from driver_vitals.biosignals.resampling import RATE_HZ
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

_HEART_SOUND = np.hanning(round(0.105 * RATE_HZ))
_COMPLEX = np.hanning(round(0.205 * RATE_HZ))
_LOW_BANDS, _HIGH_BANDS = slice(0, 2), slice(3, BANDS)
_SEED_APART = round(0.6 * RATE_HZ)
_SEED_SPAN = round(0.45 * RATE_HZ)


class AcquisitionWindow:
    """Samples count from the stretch's start. Beats are sought from `start` to `stop`."""

    def __init__(self, waves: Floats, masked: Sequence[Anchors] = ()) -> None:
        bands = new_bands(len(waves))
        push(bands, np.array([whitened(wave) for wave in waves]), 0)
        self.white, self.share, self._rows = bands.white, bands.share, len(bands.noise)
        self.end = waves.shape[1] // STRIDE * STRIDE
        self.start, self.stop = round(0.3 * RATE_HZ), self.end - round(0.24 * RATE_HZ)
        raw_power, power = self._levelled(bands, masked)
        share, steady = self.share[: self._rows], power[self.start :].mean(axis=0) + 1e-3
        self.steady = np.tile(steady, LAGS)
        self._power = power / steady
        self._summed = np.cumsum(self._power[::STRIDE], axis=0)
        self._loudness = np.convolve(self._excess(slice(BANDS)), _HEART_SOUND, "same")
        self._high_loudness = np.convolve(self._excess(_HIGH_BANDS), _HEART_SOUND, "same")
        usual = np.median(raw_power[:: 4 * STRIDE], axis=0) + LEAST_POWER
        self._sizes = np.sqrt(np.convolve(raw_power @ (share / usual), _COMPLEX, "same"))

    def _levelled(self, bands: Bands, masked: Sequence[Anchors]) -> tuple[Floats, Floats]:
        """Divide each band by its level round about. Returns the powers before and after."""
        frames = self.end // STRIDE
        raw = bands.raw.reshape(STRIDE, 3, -1, self._rows)[:, :, :frames]
        white = bands.white.reshape(STRIDE, 3, -1, self._rows)[:, :, :frames]
        heard = (raw[:, POWER] < BLIND).all(axis=0)
        power = (raw[:, REAL] ** 2 + raw[:, IMAG] ** 2) * heard
        for anchors in masked:
            heard &= ~_loud_cells(power.mean(axis=0), anchors)
        power *= heard
        heard_share = _blurred(np.asarray(heard, float))
        level = _blurred(np.mean(power, axis=0)) / (heard_share + 1e-9) + LEAST_POWER
        gain = heard / np.sqrt(level + power / LIMIT)
        white[:, REAL], white[:, IMAG] = raw[:, REAL] * gain, raw[:, IMAG] * gain
        white[:, POWER] = even = np.where(heard, power * gain**2, 0.9)
        in_order = (x.transpose(1, 0, 2).reshape(self.end, -1) for x in (power, even))
        return next(in_order), next(in_order)

    def _excess(self, rows: slice) -> Floats:
        return (self._power[:, rows] - 1) @ np.sqrt(self.share[: self._rows][rows])

    def first_scores(self) -> list[Floats]:
        """Guesses at where beats lie: loudness in the low and the high bands, and the likeness
        to each of the loudest moments."""
        scores = []
        for bands in (_LOW_BANDS, _HIGH_BANDS):
            rows = (slice(n + bands.start, n + bands.stop) for n in range(0, self._rows, BANDS))
            excess = np.sum([self._excess(own) for own in rows], axis=0)
            scores.append(_standardised(np.convolve(excess, _HEART_SOUND, "same")))
        loud = (scores[0] + scores[1] / 2)[: self.stop]
        loud[: self.start + ANCHOR * STRIDE] = -np.inf
        for _ in range(SEEDS):
            seed = int(loud.argmax())
            loud[max(0, seed - _SEED_APART) : seed + _SEED_APART] = -np.inf
            scores.append(np.minimum(_standardised(self._likeness(seed)), 3 * GUESS_GAIN))
        return scores

    def _likeness(self, seed: int) -> Floats:
        phase, cell = locate(seed, self._rows)
        weights = self.white[None, phase, :, cell : cell + len(self.share)].copy()
        weights *= np.minimum(self.share, SEED_SHARE) / self.steady
        weights[:, POWER] = 0.0
        offsets = np.zeros((1, LAGS + 1))
        return scan(self.white, weights, offsets, np.array([seed]), self.end, _SEED_SPAN)

    def pause_evidence(self, anchors: Anchors) -> float:
        """The log-likelihood ratio for quiet between the beats' windows."""
        return _pause_evidence(self._summed, self.share, self.start, anchors)

    def scatter(self, anchors: Anchors) -> float:
        """By how much the beats differ in size, from 0 to 1."""
        return _scatter(self._sizes, anchors)

    def first_sound(self, anchors: Anchors, period: float) -> int:
        """The offset from the anchors to the loudest moment of a beat or, where that is the
        second heart sound, to the first."""
        return _first_sound(self._loudness, self._high_loudness, anchors, period)


@kernel
def _scatter(sizes: Floats, anchors: Anchors) -> float:
    own, quarter = np.empty(len(anchors)), len(anchors) // 4
    for beat in range(len(anchors)):
        own[beat] = sizes[anchors[beat]]
    return 1 - ranked(own, quarter) / (ranked(own, len(own) - 1 - quarter) + LEAST_POWER)


@kernel
def _first_sound(loudness: Floats, high_loudness: Floats, anchors: Anchors, period: float) -> int:
    reach = int(period / 2)
    profile = _profile(loudness, anchors, reach + SYSTOLE[1], reach)
    peak = _highest(profile, SYSTOLE[1], len(profile))
    low, high = peak - int(min(SYSTOLE[1], SYSTOLE_SHARE * period)), peak - SYSTOLE[0]
    first = valley = _highest(profile, low, high)
    for at in range(first, peak):
        valley = at if profile[at] < profile[valley] else valley
    if (
        first > low
        and profile[first] > FIRST_SOUND_SHARE * profile[peak]
        and profile[valley] < VALLEY_SHARE * profile[first]
    ):
        treble = _profile(high_loudness, anchors, reach + SYSTOLE[1], reach)
        at_first = treble[first] / max(profile[first], LEAST_POWER)
        at_peak = treble[peak] / max(profile[peak], LEAST_POWER)
        # Where systole and diastole are alike in length, the first sound is the deeper one.
        is_earlier = peak - first < PLAIN_SYSTOLE_SHARE * period or at_first < at_peak
        peak = first if at_peak > HIGH_SHARE and is_earlier else peak
    return peak - reach - SYSTOLE[1]


@kernel
def _highest(values: Floats, start: int, stop: int) -> int:
    best = start
    for at in range(start, stop):
        best = at if values[at] > values[best] else best
    return best


@kernel
def _pause_evidence(summed: Floats, share: Floats, start: int, anchors: Anchors) -> float:
    power, frames, begin = np.zeros(summed.shape[1]), 0, start // STRIDE
    for beat in range(len(anchors) + 1):
        end = anchors[beat] // STRIDE - ANCHOR if beat < len(anchors) else len(summed) - 1
        if end > begin:
            frames += end - begin
            for row in range(len(power)):
                power[row] += summed[end, row] - summed[begin, row]
        begin = end + LAGS
    evidence = 0.0
    for row in range(len(power) if frames else 0):
        ratio = power[row] / frames
        variance = min(max(ratio, LEAST_VARIANCE), 1.0)
        gain = frames * share[row] * (ratio - ratio / variance - math.log(variance))
        evidence += max(gain - 1, 0.0)
    return evidence


def _loud_cells(power: Floats, anchors: Anchors) -> NDArray[np.bool_]:
    """The (frame, row) cells in which the events at `anchors` stand out."""
    frames = np.clip(
        anchors[:, None] // STRIDE + np.arange(-ANCHOR, LAGS - ANCHOR), 0, len(power) - 1
    )
    is_loud = np.median(power[frames], axis=0) > MASKED_RATIO * np.median(power, axis=0)
    is_loud[1:] |= is_loud[:-1].copy()
    is_loud[:-1] |= is_loud[1:].copy()
    cells = np.zeros(power.shape, bool)
    for own in frames:
        cells[own] |= is_loud
    return cells


@kernel
def _profile(loudness: Floats, anchors: Anchors, before: int, after: int) -> Floats:
    """The beats' summed loudness round their anchors, above its median."""
    total = np.zeros(before + after)
    for anchor in anchors:
        for n in range(len(total)):
            total[n] += loudness[min(max(anchor - before + n, 0), len(loudness) - 1)]
    median = ranked(total.copy(), len(total) // 2)
    for n in range(len(total)):
        total[n] -= median
    return total


def _standardised(values: Floats) -> Floats:
    return GUESS_GAIN * values / (values.std() + LEAST_POWER)


def _blurred(frames: Floats) -> Floats:
    window = np.hanning(min(len(frames), LEVEL_FRAMES))
    return np.column_stack([np.convolve(row, window, "same") for row in frames.T])
