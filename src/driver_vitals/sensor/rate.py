"""Measures the rate at which samples come, and compares it with the stated one.

Every heart rate is counted in samples. A sensor at twice its stated rate turns 60 bpm into 30.
"""

import math
from collections import deque
from collections.abc import Sequence

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ
from driver_vitals.sensor.protocols import Run

RATE_WINDOW_S = 5.0
RATE_TOLERANCE = 0.1
VERDICT_S = 3.0  # of arrivals, before a stated rate is doubted
# Most timers and converters run at these, and a measurement near one is taken for it.
USUAL_RATES_HZ = (100, 125, 128, 200, 250, 256, 400, 500, 512, 800, 1000, 1024, 1250, 1600, 2000)
NEAR = 0.012
STEADY = 0.03  # share by which the two halves of a measurement may differ
# To measure an unknown rate takes this long: if it is a usual one, if it is steady, and at most.
QUICK_S, STEADY_S, LONGEST_WAIT_S = 1.5, 4.0, 10.0
# Samples that run ahead of the clock by more than this wait for the verdict. They are a backlog if
# the rush ends, and a sensor that is too fast if it does not.
LEAD_S = 2.0
LATENESS_S = 0.25  # by which a counted loss may exceed the time that has passed
# Too few samples to measure get this rate, up to a number that is too small to raise an alert.
ASSUMED_RATE_HZ, MOST_ASSUMED_SAMPLES = 1000.0, 3000
_BUCKET_S = 0.02  # one arrival is kept in each
_REVIEW_S = 0.25

Arrival = tuple[float, int]  # a steady time, and the count of samples by then


def check_stated_rate(rate_hz: float) -> None:
    if 0 < rate_hz < MIN_RATE_HZ:
        raise InputError(f"rate_hz must be at least {MIN_RATE_HZ:g}, or 0, not {rate_hz:g}")


def usual_rate_hz(rate_hz: float) -> float | None:
    nearest = min(USUAL_RATES_HZ, key=lambda usual: abs(rate_hz / usual - 1))
    return float(nearest) if abs(rate_hz / nearest - 1) <= NEAR else None


def arrival_rate_hz(arrivals: Sequence[Arrival]) -> float:
    """The slope of the line that lies closest above all arrivals: bytes come late, never early."""
    hull: list[Arrival] = []
    for time_s, count in arrivals:
        while len(hull) > 1:
            (first_s, first), (second_s, second) = hull[-2:]
            if (second - first) * (time_s - first_s) > (count - first) * (second_s - first_s):
                break
            hull.pop()
        hull.append((time_s, count))
    if len(hull) < 2 or hull[0][0] >= hull[-1][0]:
        return math.nan
    middle_s = (hull[0][0] + hull[-1][0]) / 2
    after = next(i for i, (time_s, _) in enumerate(hull) if time_s > middle_s)
    (first_s, first), (second_s, second) = hull[after - 1 : after + 1]
    return (second - first) / (second_s - first_s)


class RateGuard:
    """Gives the rate by which to number the samples, and says when it cannot be trusted."""

    def __init__(self, stated_hz: float, *, checks: bool = True) -> None:
        self.rate_hz = stated_hz or ASSUMED_RATE_HZ
        self.measured_hz = math.nan
        self.doubt = ""
        self.is_waiting = False  # for the verdict on the samples so far
        self.is_known = bool(stated_hz)
        self._is_stated, self._checks = bool(stated_hz), checks
        self._arrivals: deque[Arrival] = deque()
        self._count = self._assumed = self._fast_bursts = 0
        self._start: Arrival = (math.nan, 0)  # of the flow since the last pause
        self._reviewed_s, self._named_hz = -math.inf, math.nan

    @property
    def line_hz(self) -> float:
        """The best guess at the true rate, within the supported range."""
        guess_hz = self.measured_hz if self.measured_hz > 0 else self.rate_hz
        return min(guess_hz, MAX_RATE_HZ)

    def resume(self, now_s: float) -> None:
        """Samples come again after a pause."""
        start_s, start = self._start
        # A logger that sends in bursts never flows for long enough to be measured.
        burst_hz = (self._count - start) / max(now_s - start_s, _BUCKET_S)
        is_fast = self.is_known and burst_hz > (1 + RATE_TOLERANCE) * self.rate_hz
        self._fast_bursts = self._fast_bursts + 1 if is_fast else 0
        if self._fast_bursts > 1 and self._checks:
            self.measured_hz, self.doubt = burst_hz, self._mismatch()
        self._start = (now_s, self._count)
        self._arrivals.clear()

    def process(self, runs: list[Run], now_s: float) -> list[Run]:
        """Note that `runs` have arrived. Returns them without losses that cannot have happened."""
        if self._checks and any(run.lost for run in runs):
            runs = self._within_the_time(runs, now_s)
        self._count += sum(run.lost + len(run.samples) for run in runs)
        arrivals = self._arrivals
        if len(arrivals) > 1 and arrivals[-1][0] // _BUCKET_S == now_s // _BUCKET_S:
            arrivals.pop()
        arrivals.append((now_s, self._count))
        while len(arrivals) > 2 and arrivals[1][0] <= now_s - RATE_WINDOW_S:
            arrivals.popleft()
        span_s = now_s - arrivals[0][0]
        lead_s = (self._count - arrivals[0][1]) / self.rate_hz - span_s
        if now_s - self._reviewed_s >= _REVIEW_S and span_s >= QUICK_S:
            self._reviewed_s = now_s
            self._review(span_s, now_s - self._start[0])
        is_rushing = self._checks and lead_s > LEAD_S and span_s < VERDICT_S + _REVIEW_S
        self.is_waiting = not self.doubt and (is_rushing or not self.is_known)
        return runs

    def settle(self, waiting: int) -> None:
        """The flow has paused while so many samples were `waiting` for the verdict."""
        if self.is_known:
            return
        arrivals = list(self._arrivals)
        usual_hz = usual_rate_hz(arrival_rate_hz(arrivals))
        if usual_hz and arrivals[-1][0] - arrivals[0][0] > QUICK_S / 2:
            self.rate_hz, self.is_known = usual_hz, True
            return
        self._assumed += waiting
        if self._assumed > MOST_ASSUMED_SAMPLES:
            self.doubt = "the samples come in bursts, so their rate cannot be measured: set rate_hz"

    def _within_the_time(self, runs: list[Run], now_s: float) -> list[Run]:
        """A counter that restarts, or a clock that is set, claims more than the time allows."""
        rate_hz = self.rate_hz if self.is_known else MAX_RATE_HZ
        due = max(
            (count + (now_s - time_s) * rate_hz for time_s, count in self._arrivals),
            default=self._count,
        )
        room = due - self._count - sum(len(run.samples) for run in runs)
        checked = []
        for lost, samples in runs:
            if lost > max(room, 0) + LATENESS_S * rate_hz:
                lost = max(1, round(room)) if self.is_known else 1
            room -= lost
            checked.append(Run(lost, samples))
        return checked

    def _review(self, span_s: float, flowed_s: float) -> None:
        arrivals = list(self._arrivals)
        rate_hz = arrival_rate_hz(arrivals)
        if span_s >= VERDICT_S:
            self.measured_hz = rate_hz
            if self.is_known and self._checks:
                is_off = abs(rate_hz / self.rate_hz - 1) > RATE_TOLERANCE
                if is_off and not self.doubt and not self._is_stated:
                    self.doubt = self._mismatch()
                    self._arrivals.clear()  # the new rate is measured apart from the old
                    return
                self.doubt = self._mismatch() if is_off else ""
        if self._is_stated or (self.is_known and not self.doubt):
            return
        middle, usual_hz = len(arrivals) // 2, usual_rate_hz(rate_hz)
        halves = arrival_rate_hz(arrivals[: middle + 1]), arrival_rate_hz(arrivals[middle:])
        is_steady = all(abs(half / rate_hz - 1) <= STEADY for half in halves)
        is_overdue = not self.is_known and flowed_s >= LONGEST_WAIT_S
        if is_overdue or (is_steady and (usual_hz or span_s >= STEADY_S)):
            self.measured_hz = rate_hz
            if self.is_known and abs(rate_hz / self.rate_hz - 1) <= STEADY:
                self.doubt = ""
            elif usual_hz or MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
                self.rate_hz, self.is_known = usual_hz or float(round(rate_hz)), True
                self.doubt = ""
            else:
                self.doubt = f"the sensor's rate is outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz"

    def _mismatch(self) -> str:
        if self._is_stated:
            # Each new wording is logged, so the figure follows only a real change.
            if not abs(self.measured_hz / self._named_hz - 1) <= STEADY:
                self._named_hz = usual_rate_hz(self.measured_hz) or self.measured_hz
            return (
                f"the sensor does not send at rate_hz ({self.rate_hz:g}) but at about "
                f"{self._named_hz:.0f} Hz; correct the rate, or leave it out to have it measured"
            )
        return f"the sensor no longer sends at {self.rate_hz:g} Hz"
