"""The drowsiness index: signs of the body, of the steering and of the time, as one figure.

Towards sleep the vagus gains on the heart. The slowest beats show that best, since the brief
arousals of a dozing person speed up the others. Each sign is a logarithm, so its departure from the
driver's baseline is a share, and each weight says how much slowing of the beats it is worth.
"""

from bisect import bisect_left, insort
from collections import deque
from math import exp, inf, isfinite, isnan, log, nan
from statistics import median

from driver_vitals.biosignals.events import Beat
from driver_vitals.controls.events import Driving
from driver_vitals.risk.history import quantile
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.scores.events import Drowsiness
from driver_vitals.risk.scores.steering import SteeringSigns

STEP_S = 5.0
WINDOW_S = 90.0
LEAST_COVERAGE = 0.5  # of the window must be ordinary intervals
SLOWEST_SHARE = 0.9  # the interval that this share of the window's lie under
ODD_STEP = 0.25  # off the median of the last five, an interval is ectopic or misdetected
MOST_ODD_SHARE = 0.2  # with more, as in atrial fibrillation, the intervals do not show the vagus
# Of the change from beat to beat, the swing over some ten seconds, and the breathing rate.
STEP_WEIGHT, SWING_WEIGHT, BREATHING_WEIGHT = 0.03, 0.04, 0.08
SLOPE_WEIGHT = 0.05  # of the share by which the rate's slope series falls over its 180 s
STEERING_WEIGHT = 0.2  # steering that is full of lapses is enough by itself
TIME_WEIGHT, LONG_DRIVE_S = 0.02, 4 * 3600.0  # time alone never is
BREAK_S = 900.0  # at rest or out of the seat, after which the time at the wheel starts anew
# The baseline is the alert end of the last hours: drowsy minutes must fill 70 % to move it.
BASELINE_S, BASELINE_SHARE = 4 * 3600.0, 0.3
RESTING_INTERVAL_S = 60 / 80  # slowing down to this is recovery from effort, not drowsiness
HALF_WAY, WIDTH = 0.12, 0.06  # the departure at which the index is 0.5, and its logistic scale
THRESHOLD = 0.65  # a departure of 0.16, which settled wakefulness in bed seldom reaches

_SWING_TIMES_S = (1.5, 4.0)  # two low-passes, and the drift taken off them: about 0.04 to 0.1 Hz
_LEAST_CHANGE = 1e-3  # a paced heart has no variability to take the logarithm of
_TREND_S = 180.0
_MOST_SLOPE, _MOST_BREATHING = 0.2, 0.4  # shares; beyond them a measure has gone wrong


class DrowsinessIndex:
    """Follows one driver through one stream."""

    def __init__(self) -> None:
        self._heart, self._steering = _Heart(), SteeringSigns()
        self._heart_baseline, self._breathing_baseline = _Baseline(), _Baseline()
        self._breaths: deque[float] = deque(maxlen=round(WINDOW_S / STEP_S))
        self._time_s = self._next_s = -inf
        self._wheel_s = self._rest_s = 0.0
        self.latest = Drowsiness(0.0, threshold=THRESHOLD)
        self._figures = nan, THRESHOLD, nan, nan

    @property
    def is_driven(self) -> bool:
        """Whether the controls show that the vehicle is under way."""
        return self._steering.is_driven

    def observe_driving(self, driving: Driving) -> None:
        self._steering.observe(driving)

    def process(self, seen: Observation) -> Drowsiness:
        """Take one tick, and return the latest figures."""
        now_s = seen.time_s
        self._count_time(seen)
        if seen.vitals.beats and not seen.disturbed and seen.seated is not False:
            for beat in seen.sure_beats:
                self._heart.add(beat)
        if now_s >= self._next_s:
            self._next_s = (now_s // STEP_S + 1) * STEP_S
            self._figures = self._score(seen)
        self.latest = Drowsiness(now_s, *self._figures, self._wheel_s)
        return self.latest

    def _count_time(self, seen: Observation) -> None:
        step_s = seen.time_s - self._time_s if self._time_s > -inf else 0.0
        self._time_s = seen.time_s
        self._steering.age(step_s)
        is_away = seen.unwatched or seen.silent_s > WINDOW_S
        if self._steering.is_at_rest or (is_away and not self._steering.is_driven):
            self._rest_s += step_s
            if self._rest_s - step_s < BREAK_S <= self._rest_s:
                self._wheel_s, self._steering = 0.0, SteeringSigns()
        else:
            self._wheel_s, self._rest_s = self._wheel_s + step_s, 0.0

    def _score(self, seen: Observation) -> tuple[float, float, float, float]:
        body, steering = self._body(seen), self._steering.sign
        if isnan(body) and isnan(steering):
            return nan, THRESHOLD, nan, nan
        total = _or_zero(body) + STEERING_WEIGHT * _or_zero(steering)
        total += TIME_WEIGHT * min(self._wheel_s / LONG_DRIVE_S, 1.0)
        return _squashed(total), THRESHOLD, _squashed(body), steering

    def _body(self, seen: Observation) -> float:
        vitals = seen.vitals
        self._breaths.append(vitals.breathing_rate_per_min)
        interval_s, variability = self._heart.signs(seen.time_s)
        if isnan(interval_s):
            return nan
        usual = self._heart_baseline.process(log(max(interval_s, RESTING_INTERVAL_S)) + variability)
        departure = log(interval_s) + variability - usual
        breaths = [rate for rate in self._breaths if rate > 0]
        if len(breaths) * STEP_S >= LEAST_COVERAGE * WINDOW_S:
            slowness = -log(median(breaths))
            slowing = slowness - self._breathing_baseline.process(slowness)
            departure += BREATHING_WEIGHT * _within(slowing, _MOST_BREATHING)
        fall = -vitals.trend.heart_rate_slope_bpm_per_s * _TREND_S * interval_s / 60
        return departure + SLOPE_WEIGHT * _within(_or_zero(fall), _MOST_SLOPE)


class _Heart:
    """The window's ordinary intervals, with how much each one varies."""

    def __init__(self) -> None:
        self._last_s: deque[float] = deque(maxlen=5)
        self._beats: deque[tuple[float, float, float, float]] = deque()
        self._odd_s: deque[float] = deque()
        self._time_s = -inf
        self._level = self._once = self._twice = self._drift = nan

    def add(self, beat: Beat) -> None:
        if not (interval_s := beat.interval_s) > 0:
            return
        self._last_s.append(interval_s)
        if abs(interval_s / sorted(self._last_s)[len(self._last_s) // 2] - 1) > ODD_STEP:
            self._odd_s.append(beat.time_s)
            return
        level = log(interval_s)
        if beat.time_s - self._time_s > STEP_S:
            self._level = self._once = self._twice = self._drift = level
        fast, slow = (1 - exp(-interval_s / time_s) for time_s in _SWING_TIMES_S)
        self._once += fast * (level - self._once)
        self._twice += fast * (self._once - self._twice)
        self._drift += slow * (self._twice - self._drift)
        step, swing = abs(level - self._level), abs(self._twice - self._drift)
        self._beats.append((beat.time_s, interval_s, step, swing))
        self._time_s, self._level = beat.time_s, level

    def signs(self, now_s: float) -> tuple[float, float]:
        """The slowest beats' interval in seconds, and the weighted variability."""
        beats, odd_s = self._beats, self._odd_s
        while beats and beats[0][0] < now_s - WINDOW_S:
            beats.popleft()
        while odd_s and odd_s[0] < now_s - WINDOW_S:
            odd_s.popleft()
        if not beats or len(odd_s) > MOST_ODD_SHARE * (len(beats) + len(odd_s)):
            return nan, nan
        _, intervals_s, steps, swings = zip(*beats, strict=True)
        if sum(intervals_s) < LEAST_COVERAGE * WINDOW_S:
            return nan, nan
        step, swing = (log(sum(x) / len(x) + _LEAST_CHANGE) for x in (steps, swings))
        slowest_s = quantile(sorted(intervals_s), SLOWEST_SHARE)
        return slowest_s, STEP_WEIGHT * step + SWING_WEIGHT * swing


class _Baseline:
    """A running quantile of one sign."""

    def __init__(self) -> None:
        self._values: deque[float] = deque()
        self._ordered: list[float] = []

    def process(self, value: float) -> float:
        self._values.append(value)
        insort(self._ordered, value)
        if len(self._values) > BASELINE_S / STEP_S:
            del self._ordered[bisect_left(self._ordered, self._values.popleft())]
        return quantile(self._ordered, BASELINE_SHARE)


def _squashed(departure: float) -> float:
    return 1 / (1 + exp((HALF_WAY - departure) / WIDTH))


def _or_zero(value: float) -> float:
    return value if isfinite(value) else 0.0


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
