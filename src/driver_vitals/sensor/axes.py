"""From the three axes of an accelerometer to the one direction in which the pulse is clearest."""

import math
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock

AXES = ("x", "y", "z")
WINDOW_S = 12.0
REVIEW_S = 4.0  # three beats of a slow heart; the first review makes the first choice
EARLY_S = 12.0  # until then no pulse is proven, so a change of direction costs little
# Later, another direction must win this many reviews in a row. That outlasts the alert on a lost
# pulse, so turning towards something else that repeats cannot hide a collapse.
WINS = 6
BETTER = 0.1  # by which its clarity must be the higher
CLEAR = 1.2  # the clarity of steady noise is about 1
PLAIN = 2.0  # a pulse this clear gains nothing from a search
MARKED_S = 0.5  # after a change, so that the new shape of the beat is not taken for illness

_WORK_RATE_HZ = 50.0  # of the band, once it is shifted down to zero
_BAND_HZ = (5.0, 40.0)  # of the heart's vibration at the body's surface
_ENVELOPE_HZ = (0.6, 8.0)
_INTERVALS_S = (0.33, 1.6)
_STRETCH_S = 1.3  # holds a beat at 46 bpm
_BEAT_SHARE = 0.2  # of the time
# Towards the faces, edges and corners of a cube: no direction is over 28 degrees from one.
_GRID = np.array([v for v in product((1.0, 0.0, -1.0), repeat=3) if v > (0, 0, 0)])


class AxisCombiner:
    """Gives the weighted sum of three axes whose loudness repeats most like a heartbeat.

    The loudest axis is usually the road's. The output has the input's numbering and length, and
    is missing until the first choice. Use one instance for each stream.
    """

    def __init__(self) -> None:
        self.direction = np.full(len(AXES), np.nan)  # the weight of each axis
        self.clarity = math.nan  # of the pulse in that direction, at the last review
        self._recent: list[Floats] = []
        self._seen = self._wins = self._marked_until = 0  # samples, reviews, samples
        self._offset = 0.0

    def process(self, block: SignalBlock) -> SignalBlock:
        samples, rate_hz = block.samples, block.rate_hz
        if samples.ndim != 2 or samples.shape[1] != len(AXES):
            raise InputError(f"an accelerometer has three axes, not {block.channels}")
        samples = np.where(np.isfinite(samples), samples, np.nan)
        combined, start, period = np.empty(len(samples)), 0, round(REVIEW_S * rate_hz)
        while start < len(samples):
            part = samples[start : start + period - self._seen % period]
            values = (part * self.direction).sum(axis=1) + self._offset
            values[: max(0, self._marked_until - self._seen)] = np.nan
            combined[start : start + len(part)] = values
            self._recent.append(part)
            start, self._seen = start + len(part), self._seen + len(part)
            if self._seen % period == 0:
                self._review(rate_hz)
        return SignalBlock(SEAT_CHANNELS[:1], rate_hz, block.first_sample, combined[:, None])

    def _review(self, rate_hz: float) -> None:
        window = np.concatenate(self._recent)[-round(WINDOW_S * rate_hz) :]
        self._recent = [window]
        known = window[np.isfinite(window).all(axis=1)]
        if len(known) < 0.75 * REVIEW_S * rate_hz:
            return
        heard = _Window(known, rate_hz)
        if math.isnan(self.clarity):
            self.direction, self.clarity = heard.best()
            return
        self.clarity = float(heard.clarities(self.direction[None])[0])
        best, clarity = heard.best() if self.clarity < PLAIN else (self.direction, self.clarity)
        self._wins = self._wins + 1 if clarity > max(CLEAR, self.clarity + BETTER) else 0
        if self._wins >= (1 if self._seen <= EARLY_S * rate_hz else WINS):
            turned = heard.as_large_as(best, self.direction)
            self._offset += float(known.mean(axis=0) @ (self.direction - turned))  # gravity
            self.direction, self.clarity, self._wins = turned, clarity, 0
            self._marked_until = self._seen + round(MARKED_S * rate_hz)


class PulseAxis:
    """Combines blocks of x, y and z, afresh for each stream. Other blocks pass unchanged."""

    def __init__(self) -> None:
        self.combiner = AxisCombiner()
        self._previous: SignalBlock | None = None

    def process(self, block: SignalBlock) -> SignalBlock:
        if set(block.channels) != set(AXES):
            return block
        if self._previous and not block.continues(self._previous):
            self.combiner = AxisCombiner()
        self._previous = block
        return self.combiner.process(block)


class _Window:
    """Some seconds of the three axes, in the heart's band."""

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        # Ends that meet keep a slow tilt out of the band.
        samples = samples - np.linspace(samples[0], samples[-1], len(samples))
        hz = np.fft.fftfreq(len(samples), 1 / rate_hz)
        band = np.fft.fft(samples, axis=0)[(hz >= _BAND_HZ[0]) & (hz <= _BAND_HZ[1])]
        self._waves = np.fft.ifft(band, round(len(samples) * _WORK_RATE_HZ / rate_hz), axis=0)
        spread = _covariance(self._waves)
        sizes, axes = np.linalg.eigh(spread)
        # A dead axis has no spread to divide by.
        self._whitener = axes / np.sqrt(np.maximum(sizes, 1e-6 * sizes[-1] + 1e-300))

    def best(self) -> tuple[Floats, float]:
        """The direction with the clearest pulse, as a unit vector, and its clarity."""
        # On whitened axes the grid is finest where the road's vibration cancels.
        directions = np.vstack([_GRID, _GRID @ self._whitener.T])
        best = directions[self.clarities(directions).argmax()]
        beats = self._beat_covariance(best)
        sharpest = self._whitener @ np.linalg.eigh(self._whitener.T @ beats @ self._whitener)[1]
        directions = np.array([best, sharpest[:, -1]])
        directions /= np.abs(directions).max(axis=1, keepdims=True)
        clarities = self.clarities(directions)
        best = directions[clarities.argmax()]
        return best / np.linalg.norm(best) * np.sign(best[np.abs(best).argmax()]), clarities.max()

    def clarities(self, directions: Floats) -> Floats:
        """How plainly each direction's loudness repeats, plus how far its peaks stand out."""
        loudness = np.abs(self._waves @ directions.T) + 1e-150
        loudness = loudness[1:] + loudness[:-1]
        # An irregular heart does not repeat, but unlike the road it has a peak in every stretch.
        length, step = (round(span_s * _WORK_RATE_HZ) for span_s in (_STRETCH_S, _STRETCH_S / 3))
        stretches = np.sort(sliding_window_view(loudness, length, axis=0)[::step])
        peaks = np.sort(np.log(stretches[..., -1] / stretches[..., length * 2 // 5]), axis=0)
        # A pothole counts no more than a beat.
        loudness = np.minimum(loudness, np.quantile(loudness, 0.97, axis=0))
        swing, length = loudness / loudness.mean(axis=0) - 1, 2 * len(loudness)
        hz = np.fft.rfftfreq(length, 1 / _WORK_RATE_HZ)
        power = np.abs(np.fft.rfft(swing, length, axis=0)) ** 2
        power[(hz < _ENVELOPE_HZ[0]) | (hz > _ENVELOPE_HZ[1])] = 0
        first, last = (round(interval_s * _WORK_RATE_HZ) for interval_s in _INTERVALS_S)
        repeated = np.fft.irfft(power, axis=0)[first:last].max(axis=0) / len(swing)
        return 2 * np.sqrt(np.maximum(repeated, 0)) + peaks[len(peaks) * 3 // 10]

    def as_large_as(self, direction: Floats, old: Floats) -> Floats:
        """`direction`, signed and scaled so that the beats neither flip nor shrink."""
        beats = self._beat_covariance(direction) - _covariance(self._waves)
        gain = float(old @ beats @ direction) / max(float(direction @ beats @ direction), 1e-300)
        return direction * math.copysign(min(max(abs(gain), 1.0), 4.0), gain)

    def _beat_covariance(self, direction: Floats) -> Floats:
        loudness = np.abs(self._waves @ direction)
        return _covariance(self._waves[loudness >= np.quantile(loudness, 1 - _BEAT_SHARE)])


def _covariance(waves: np.ndarray) -> Floats:
    return np.asarray((waves.conj().T @ waves).real / len(waves))
