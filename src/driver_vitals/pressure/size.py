"""The size of the pulse, less what vibration adds to it."""

from collections import deque
from itertools import islice
from math import inf, isnan, nan, sqrt
from statistics import median

from driver_vitals.biosignals.events import Beat

ANCHOR_BEATS = 10
LASTING_S = 20.0  # about as long as a cuff takes to measure
SILENCE_S = 10.0  # after this long without a beat, the next ones may be stray knocks
YOUNG_S = 30.0  # the detector is still learning the beat, and may yet change its mind about it
BEAT_CHANGE = 0.05  # how much the true size moves from one beat to the next, relatively
BEAT_SCATTER = 0.05  # how much one beat's reading scatters without any vibration
MAX_NOISE_RATIO = 1.0  # of the vibration's amplitude to the pulse's


class PulseSize:
    """A Kalman filter over beats: it follows clean beats closely and averages noisy ones."""

    def __init__(self) -> None:
        self.value = nan
        self._variance = inf  # relative
        self._first_s = nan
        self._times_s: deque[float] = deque()
        self._recent: deque[float] = deque()

    def add(self, beat: Beat) -> bool:
        """Take a beat in. False means that its size could not be measured."""
        noise = 0.0 if isnan(beat.amplitude_noise) else beat.amplitude_noise
        if not 0 <= noise < beat.amplitude < inf:
            return False
        if self._recent and beat.time_s - self._times_s[-1] > SILENCE_S:
            self._times_s.clear()
            self._recent.clear()
            self._variance = inf
        # Vibration is unrelated to the pulse, so their powers add.
        size = sqrt((beat.amplitude - noise) * (beat.amplitude + noise))
        expected = self.value if self._recent else size
        if noise > MAX_NOISE_RATIO * max(size, expected):
            return False
        scatter = BEAT_SCATTER**2 + (noise / expected) ** 2
        gain = 1 / (1 + scatter / (self._variance + BEAT_CHANGE**2))
        self.value = expected + gain * (size - expected)
        self._variance = gain * scatter
        self._remember(beat.time_s, size)
        return True

    def _remember(self, time_s: float, size: float) -> None:
        if not self._recent:
            self._first_s = time_s
        self._times_s.append(time_s)
        self._recent.append(size)
        while len(self._recent) > ANCHOR_BEATS and time_s - self._times_s[0] > LASTING_S:
            self._times_s.popleft()
            self._recent.popleft()

    @property
    def relative_error(self) -> float:
        return sqrt(self._variance)

    @property
    def settled(self) -> bool:
        return len(self._recent) >= ANCHOR_BEATS

    @property
    def typical(self) -> float:
        """The median of the last beats, which span a few breaths."""
        return median(islice(reversed(self._recent), ANCHOR_BEATS))

    @property
    def lasting(self) -> float:
        """The median of the last `LASTING_S`."""
        return median(self._recent)

    @property
    def is_young(self) -> bool:
        return self._times_s[-1] - self._first_s < YOUNG_S
