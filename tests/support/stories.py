"""Tells risk inference a story about a driver, tick by tick, with no signal processing."""

from dataclasses import replace
from math import inf, nan

import numpy as np

from driver_vitals.biosignals.events import TICK_S, Beat, Contact, SignalQuality, Trend, Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.events import Level
from driver_vitals.risk.inference import RiskInference, RiskSettings

CLEAR = SignalQuality(1.0, 0.1, 1.0, locked=True, pulse_visible=True, contact=Contact.PRESENT)


class Story:
    """`seated`, `steering` and `trend` are repeated at each tick until they are changed."""

    def __init__(self, **settings):
        self.inference = RiskInference(RiskSettings(**settings))
        self.alerts, self.risks = [], []
        self.seated = self.steering = None
        self.trend = Trend()
        self._random = np.random.default_rng(0)
        self.restart()

    def restart(self):
        self.time_s, self._beat_s, self._due_s, self._index = 0.0, -inf, 0.0, 0
        return self

    def beats(self, duration_s, bpm=70, strength=1.0, systolic=nan, scatter=0.02, **signal):
        """A pair in place of a number is a ramp from the first value to the second."""
        self._due_s = max(self._due_s, self.time_s)
        self._chapter = len(self.alerts)
        for share in np.linspace(0, 1, round(duration_s / TICK_S)):
            rate, size, mmhg = (_at(x, share) for x in (bpm, strength, systolic))
            beats = []
            while self._due_s < self.time_s + TICK_S:
                beats.append(self._beat(size * self._random.normal(1, 0.04)))
                self._due_s += 60 / rate * self._random.lognormal(0, scatter)
            self._tick(beats, rate, mmhg, {"pulse_level": size, **signal})
        return self

    def silence(self, duration_s, **signal):
        self._chapter = len(self.alerts)
        for _ in range(round(duration_s / TICK_S)):
            self._tick([], nan, nan, {"pulse_level": 0.05, **signal})
        return self

    @property
    def now(self):
        return self.alerts[-1]

    @property
    def levels(self):
        """Those of the last call of `beats` or `silence`."""
        return {alert.level for alert in self.alerts[self._chapter :]}

    @property
    def dangers(self):
        return [alert for alert in self.alerts if alert.level is Level.DANGER]

    def _beat(self, size):
        interval_s, self._beat_s = self._due_s - self._beat_s, self._due_s
        self._index += 1
        interval_s = interval_s if interval_s < 2.5 else nan
        return Beat(self._beat_s, self._index, interval_s, 1.0, size, 3 * size, 0.0)

    def _tick(self, beats, rate_bpm, systolic_mmhg, signal):
        self.time_s += TICK_S
        if self.seated is not None:
            self.inference.observe_seat(self.seated)
        if self.steering is not None:
            self.inference.observe_steering(self.steering)
        pressures = [_pressure(beat, systolic_mmhg + self._random.normal(0, 3)) for beat in beats]
        quality = replace(CLEAR, **signal)
        vitals = Vitals(
            self.time_s, quality, tuple(beats), heart_rate_bpm=rate_bpm, trend=self.trend
        )
        *risks, alert = self.inference.process(vitals, pressures)
        self.risks += risks
        self.alerts.append(alert)


def _at(value, share):
    return value[0] + share * (value[1] - value[0]) if isinstance(value, tuple) else value


def _pressure(beat, mmhg):
    return BloodPressure(
        beat.time_s,
        beat.index,
        valid=bool(np.isfinite(mmhg)),
        systolic_mmhg=mmhg,
        diastolic_mmhg=0.62 * mmhg,
        mean_mmhg=0.75 * mmhg,
    )
