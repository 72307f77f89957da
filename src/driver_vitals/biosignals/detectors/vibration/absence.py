"""Shows that the pulse is gone, even while other sounds go on.

Other sounds only add power, and they leave gaps in time and frequency. So the pulse is absent when,
wherever a beat is tried, cells are quieter than nearly all of this driver's beats have left them.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.interface import KEPT, TICK
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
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
    owned_lags,
)
from driver_vitals.biosignals.detectors.vibration.tuning import (
    ABSENCE_TICKS,
    DEEPEST_QUIET,
    ENVELOPE_BEATS,
    ENVELOPE_RANK,
    FEWEST_ENVELOPE_BEATS,
)
from driver_vitals.biosignals.numerics import rough_log, vector_kernel
from driver_vitals.core.signals import Floats

HEARD_TICKS = 3  # after these, the windows of all beats in a tick have been heard
_NOISE_SHARE = 0.3  # of a band's pulse; the noise that a remnant is assumed to lie in
_SMOOTHED = 3  # lags; one cell alone is often quiet by chance


class AbsenceTest:
    def __init__(self, bands: Bands) -> None:
        self._bands = bands
        self._beats, self._count = np.zeros((ENVELOPE_BEATS, len(bands.share))), 0
        self._envelope: Floats | None = None
        self._earlier = self._beats[:0]
        self._llrs: list[float] = []

    def learn(self, anchor: int) -> None:
        """Take a sure beat whose window has been heard."""
        _smoothed_power(self._bands.raw, anchor, self._beats[self._count % ENVELOPE_BEATS])
        self._count, self._envelope = self._count + 1, None

    def inherit(self, earlier: "AbsenceTest") -> None:
        """Go by the beats of an earlier view of this pulse, for as long as those are more."""
        self._earlier = earlier._typical_beats()

    def _typical_beats(self) -> Floats:
        return max(self._beats[: self._count], self._earlier, key=len)

    def process(self, now: int, last: float, period: float) -> float:
        """The LLR, a beat, that the pulse has gone on since the beat at `last`. Call each tick."""
        tick, bands = now // TICK - HEARD_TICKS, self._bands
        if tick * TICK < last + 0.6 * period or len(self._typical_beats()) < FEWEST_ENVELOPE_BEATS:
            self._llrs.clear()
            return 0.0
        if self._envelope is None:
            self._envelope = self._sure_envelope()
        lags = owned_lags(round(period), round(period), 2 * TICK)
        self._llrs.append(_best_place(bands.raw, bands.share, self._envelope, tick, lags))
        del self._llrs[:-ABSENCE_TICKS]
        span = math.ceil(period / TICK)
        spans = [max(self._llrs[n : n + span]) for n in range(len(self._llrs) - span + 1)]
        return sum(spans) / len(spans) if spans else 0.0

    def _sure_envelope(self) -> Floats:
        """What most beats have reached, less the part that is there all through the window."""
        beats = np.sort(self._typical_beats(), axis=0)
        envelope = beats[int(ENVELOPE_RANK * len(beats))].reshape(LAGS, -1)
        steady = np.sort(envelope[: 1 - _SMOOTHED], axis=0)[LAGS // 5]
        return np.maximum(envelope - steady, 0.0).ravel()


@vector_kernel
def _smoothed_power(raw: Floats, anchor: int, power: Floats) -> None:
    rows = len(power) // LAGS
    phase, cell = locate(anchor, rows)
    real, imag, noise = raw[phase, REAL, cell:], raw[phase, IMAG, cell:], raw[phase, POWER, cell:]
    for i in range(len(power)):
        power[i] = np.square(real[i]) + np.square(imag[i]) if noise[i] < BLIND else BLIND
    for i in range(len(power) - 2 * rows):
        power[i] += power[i + rows] + power[i + 2 * rows]


@vector_kernel
def _best_place(
    raw: Floats, share: Floats, envelope: Floats, tick: int, lags: tuple[int, int]
) -> float:
    """The highest LLR for a beat in a tick. Noise may have any power, so loud cells count 0."""
    rows, best, power = len(share) // LAGS, -np.inf, np.empty(len(share))
    for anchor in range(tick * TICK, (tick + 1) * TICK, STRIDE + 1):
        _smoothed_power(raw, anchor, power)
        total = 0.0
        for n in range(np.uint64((lags[1] - lags[0] - _SMOOTHED + 1) * rows)):
            i = np.uint64(lags[0] * rows) + np.uint64(n)
            ratio = min(power[i] / (envelope[i] + LEAST_POWER) + DEEPEST_QUIET, 1.0)
            total += share[i] * (rough_log(ratio) + 1 - ratio)
        best = max(best, total)
    return best


def remnant_score(bands: Bands, model: Floats, start: int, stop: int, period: float) -> float:
    """How far the learned waveform, at any size or sign, stands out in most periods of a stretch.

    The unit is the standard deviation. Noise alone gives about 2.3.
    """
    rows = len(bands.noise)
    at = np.arange(start, stop)
    cells = at[:, None] % KEPT // STRIDE * rows + np.arange(rows)
    signals = (
        bands.raw[at[:, None] % STRIDE, REAL, cells]
        + 1j * bands.raw[at[:, None] % STRIDE, IMAG, cells]
    )
    signals /= np.sqrt(np.median(np.abs(signals[::STRIDE]) ** 2, axis=0) + LEAST_POWER)
    signals /= np.sqrt(1 + np.abs(signals) ** 2 / LIMIT)
    mean = (model[REAL] - 1j * model[IMAG]).reshape(LAGS, rows)
    power = np.abs(mean) ** 2 + model[POWER].reshape(LAGS, rows)
    scale = np.sqrt(power.mean(axis=0) + LEAST_POWER)
    weights = (
        mean
        / scale
        * bands.share[:rows]
        / (_NOISE_SHARE + model[POWER].reshape(LAGS, rows) / scale**2)
    )
    count = len(at) - (LAGS - 1) * STRIDE
    products = (signals @ weights.T).real
    scores = np.abs(sum(products[lag * STRIDE : lag * STRIDE + count, lag] for lag in range(LAGS)))
    spans = np.array_split(scores, max(2, int(count / period)))
    return float(
        np.median([span.max() for span in spans]) / (1.48 * np.median(scores) + LEAST_POWER)
    )
