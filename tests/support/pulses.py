"""Made-up ECGs, pulse waves, seats and straps of one heart, and what the chain makes of them."""

import numpy as np

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import PulseSources, StrapReading
from driver_vitals.chain import Chain
from driver_vitals.core.signals import SignalBlock
from driver_vitals.risk.events import Alert, Level

RATE_HZ, END_S, ONSET_S = 250.0, 45.0, 30.0
TIMES_S = np.arange(round(END_S * RATE_HZ)) / RATE_HZ
AFTER = TIMES_S >= ONSET_S
ARRIVAL_S = 0.25  # from the R peak to the pulse wave's steepest point


def heart(until_s=END_S, bpm=72.0, from_s=0.5):
    steady_s = np.arange(from_s, until_s, 60 / bpm)
    return steady_s + 0.03 * 60 / bpm * np.sin(1.5 * steady_s)


def noise(level, seed=0):
    return np.random.default_rng(seed).normal(0, level, len(TIMES_S))


def _train(beats_s, shape):
    return sum((shape(TIMES_S - beat_s) for beat_s in beats_s), np.zeros(len(TIMES_S)))


def bumps(times_s, width_s):
    return _train(times_s, lambda t: np.exp(-0.5 * (t / width_s) ** 2))


def ecg(beats_s, seed=0):
    waves = ((-0.16, 0.025, 0.12), (0.0, 0.012, 1.0), (0.035, 0.012, -0.25), (0.25, 0.05, 0.3))
    return noise(0.01, seed) + sum(size * bumps(beats_s + at, width) for at, width, size in waves)


def fibrillation():
    phase = 2 * np.pi * 5 * TIMES_S + 3 * np.sin(1.3 * TIMES_S)
    return AFTER * (0.35 + 0.1 * np.sin(2.1 * TIMES_S)) * np.sin(phase)


def ppg(beats_s, seed=1):
    def shape(t):
        return (1 + np.tanh((t - ARRIVAL_S) / 0.05)) * np.exp(-np.maximum(t - 0.3, 0) / 0.35) / 2

    return noise(0.01, seed) + _train(beats_s, shape)


def seat(beats_s):
    def shape(t):
        return np.exp(-0.5 * ((t - 0.1) / 0.03) ** 2) * np.sin(2 * np.pi * 20 * t)

    return noise(0.02, 2) + _train(beats_s, shape)


def strap(beats_s, off_from_s=np.inf):
    intervals_s = np.diff(beats_s)
    return [
        StrapReading(
            now_s,
            intervals_s[(beats_s[1:] > now_s - 1) & (beats_s[1:] <= now_s)],
            Contact.PRESENT if now_s < off_from_s else Contact.ABSENT,
        )
        for now_s in np.arange(1.0, END_S).tolist()
    ]


def block(**channels):
    return SignalBlock(tuple(channels), RATE_HZ, 0, np.column_stack(list(channels.values())))


def pieces(whole, size):
    return [
        SignalBlock(whole.channels, whole.rate_hz, first, whole.samples[first : first + size])
        for first in range(0, len(whole.samples), size)
    ]


class Outcome:
    def __init__(self, items, *beside):
        chain = Chain()
        for stream in beside:
            chain.attach(stream)
        self.events = [event for item in items for event in chain.process(item)]
        self.alerts, self.reports = self.of(Alert), self.of(PulseSources)
        self.danger = next((x for x in self.alerts if x.level is Level.DANGER), None)
        self.delay_s = self.danger.time_s - ONSET_S if self.danger else np.inf

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def source(self, name, time_s=END_S):
        report = [x for x in self.reports if x.time_s <= time_s][-1]
        return next(source for source in report.sources if source.name == name)


def judge(readings=(), **channels):
    return Outcome([block(**channels)], readings)
