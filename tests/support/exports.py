"""One invented heart at 70 bpm, as each kind of sensor would record it."""

from datetime import datetime, timedelta

import numpy as np

from driver_vitals.recordings.reader import ReadOptions, open_recording

RATE_HZ, UNIX_S = 250, 1_710_496_800
_BEAT = np.arange(120)
RR_MS = np.round(857 + 25 * np.sin(_BEAT * 1.3) + 10 * np.sin(_BEAT * 0.21)).astype(int)
BEATS_S = np.cumsum(RR_MS) / 1000


def _wave(shape, seconds, rate_hz, noise):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    beats = shape(time_s[:, None] - BEATS_S[seconds + 1 > BEATS_S]).sum(axis=1)
    return (beats + np.random.default_rng(1).normal(0, noise, len(time_s))).round(4)


def _bump(since_s, at_s, width_s):
    return np.exp(-(((since_s - at_s) / width_s) ** 2))


def seat(seconds=4, rate_hz=RATE_HZ):
    return _wave(lambda s: _bump(s, 0, 0.035) * np.sin(40 * np.pi * s), seconds, rate_hz, 0.02)


def ecg(seconds=4, rate_hz=RATE_HZ):
    return _wave(lambda s: _bump(s, 0, 0.012) + 0.2 * _bump(s, 0.25, 0.05), seconds, rate_hz, 0.005)


def ppg(seconds=4, rate_hz=RATE_HZ):
    return _wave(lambda s: _bump(s, 0, 0.15) + 0.4 * _bump(s, 0.33, 0.15), seconds, rate_hz, 0.002)


def iso(time_s, form="%Y-%m-%dT%H:%M:%S.%f"):
    return (datetime(2024, 3, 15, 10) + timedelta(seconds=float(time_s))).strftime(form)[:-3]


def rows(template, values, rate_hz=RATE_HZ):
    """A line for each value `v`, which may also show its row `i`, its time and its `clock`."""
    lines = []
    for i, v in enumerate(values):
        t = i / rate_hz
        clock = iso(t) if "{clock" in template else ""
        fields = {"ms": round(1000 * t), "ns": round(1e9 * t), "unix_ms": UNIX_S * 1000 + 1000 * t}
        lines.append(template.format(i=i, t=t, v=v, clock=clock, seq=i % 16, **fields) + "\n")
    return "".join(lines)


def opened(folder, text, name="export.txt", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return open_recording(folder / name, ReadOptions(**options))
