"""The breathing rules on the breathing of real drivers, as recorded and with an event put in."""

from pathlib import Path

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.early.watching import Watch, files, groups, watch_signal
from driver_vitals.risk.events import Cause

RATE_HZ = 125.0
EVENT_S = 900.0  # into the drive
PAUSE_S, FAST_S, FAST_PER_MIN = 35.0, 120.0, 32.0
_CAUSES = (Cause.OVER_BREATHING, Cause.BREATHING_PAUSE)
_BREATH_SIZE, _NOISE = 1.0, 0.02  # the usual deviation of the wave, and of the noise; a beat is 1
_BEAT_HZ, _BEAT_DECAY_S = 20.0, 0.05
_LEAD_S, _SLACK_S = 400.0, 30.0
_QUICK_S = 1200.0


def tables(data: Path, quick: bool) -> list[Table]:
    counts = [_counts(x, quick) for x in files(data / "drivers", "*.csv")[: 1 if quick else None]]
    lines = []
    for name, part in groups(counts):
        hours, fast, paused, *found = np.sum(part, axis=0)
        caught = [f"{x:.0f} of {len(part)}" for x in found]
        lines.append(
            [name, str(len(part)), f"{hours:.1f}", f"{fast:.0f}", f"{paused:.0f}", *caught]
        )
    header = ["drives", "count", "hours judged", "`over_breathing`", "`breathing_pause`"]
    header += ["fast breathing put in, found", "pause put in, found"]
    return [Table("Breathing of real drivers (rendered from real): cautions", header, lines)]


def _counts(path: Path, quick: bool) -> list[float]:
    time_s, rate_bpm, belt = np.genfromtxt(path, delimiter=",")[1:].T
    times_s = np.arange(0, min(time_s[-1], _QUICK_S if quick else np.inf), 1 / RATE_HZ)
    breath = np.interp(times_s, time_s, belt - np.median(belt))
    breath *= _BREATH_SIZE / np.median(np.abs(breath))
    beating = (rate_bpm > 40) & (rate_bpm < 140)  # the published rate has dropouts and spikes
    pulse = _pulse(np.interp(times_s, time_s[beating], rate_bpm[beating]))
    found = _watch(pulse + breath)
    since_s = times_s - EVENT_S
    near = (since_s > -_LEAD_S) & (since_s < FAST_S + _SLACK_S)
    level = np.interp(EVENT_S, times_s, breath)
    fast = level + 2 * _BREATH_SIZE * np.sin(2 * np.pi * FAST_PER_MIN / 60 * since_s)
    caught = []
    for cause, span_s, wave in zip(_CAUSES, (FAST_S, PAUSE_S), (fast, level), strict=True):
        changed = np.where((since_s >= 0) & (since_s < span_s), wave, breath)
        spells = _watch((pulse + changed)[near]).cautions(cause)
        caught.append(any(0 <= x.start_s - _LEAD_S <= span_s + _SLACK_S for x in spells))
    return [found.judged_hours, *(len(found.cautions(cause)) for cause in _CAUSES), *caught]


def _pulse(rate_bpm: Floats) -> Floats:
    """A ringing beat at the recorded rate, in a quiet vehicle."""
    since_s = np.cumsum(rate_bpm / 60 / RATE_HZ) % 1 * 60 / rate_bpm
    noise = np.random.default_rng(0).normal(0, _NOISE, len(since_s))
    return np.exp(-since_s / _BEAT_DECAY_S) * np.sin(2 * np.pi * _BEAT_HZ * since_s) + noise


def _watch(samples: Floats) -> Watch:
    return watch_signal(SignalBlock(SEAT_CHANNELS[:1], RATE_HZ, 0, samples[:, None]))
