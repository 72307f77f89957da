"""Seat signals made from real rhythms, real or simulated beat shapes, and real road vibration."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.rendering import road
from driver_vitals.simulation.seat import Ride, render_seat

RATE_HZ = 500.0
SIMULATED = "simulator"
REAL_SHAPES = (
    "chest_scg",
    "bed_bcg_0",
    "heart_sound_pec1",
    "bed_bcg_1",
    "heart_sound_stethoscope",
    "bed_bcg_2",
    "heart_sound_pec22",
)

_STILL_ROAD = Ride(snr_db=200.0, bumps_per_min=0.0)
_BREATHING_CUTOFF_HZ = 1.0
_CUT_S = 30.0  # of the record: the bed records' marks move their fiducial point every 30 s
_BEFORE_S, _AFTER_S, _FADE_S = 0.2, 0.6, 0.08
_PEAK_LAGS_S = (-0.4, 0.15)  # some marks lie on a late wave of their beat
_ALIGNMENT_S = 0.04
_EMPTY_S, _FILLING_S = 0.15, 0.2
_CUT_OFF_STEP_S, _LATEST_S = 40.0, 10.0
_BREATHS_PER_MIN = (11.0, 18.0)
_BREATHING_SIZE = (1.0, 4.0)  # against a beat's peak
_BREATHING_DEPTH = 0.1  # of the beats' modulation


@dataclass(frozen=True)
class Rendering:
    """How a rhythm is turned into a signal."""

    shape: str = SIMULATED  # or one of REAL_SHAPES
    channels: int = 1  # or 3
    snr_db: float = 10.0  # over 5 to 30 Hz, against the stretch in which the heart beats
    road: str = road.ROADS[0]
    breathing: bool = True  # goes on to the end, beats or not; the simulator always breathes
    seed: int = 0


def render(data: Path, beats_s: Floats, duration_s: float, how: Rendering) -> SignalBlock:
    """The seat signal of beats at `beats_s`. After the last of them there is no pulse."""
    return on_road(data, render_body(data, beats_s, duration_s, how), beats_s[-1], how)


def render_body(data: Path, beats_s: Floats, duration_s: float, how: Rendering) -> Floats:
    """Pulse and breathing in a still vehicle: one signal, or the simulator's three columns."""
    random = np.random.default_rng(how.seed)
    breaths_per_min = random.uniform(*_BREATHS_PER_MIN)
    strengths = beat_strengths(beats_s)
    if how.shape == SIMULATED:
        return render_seat(
            beats_s,
            strengths,
            duration_s,
            rate_hz=RATE_HZ,
            seed=how.seed,
            ride=_STILL_ROAD,
            breaths_per_min=breaths_per_min,
        ).samples
    shapes = cut_beats(data, how.shape)
    pulse = _placed(shapes[random.integers(len(shapes), size=len(beats_s))], beats_s, strengths)
    length = round(duration_s * RATE_HZ)
    pulse = np.pad(pulse[:length], (0, max(length - len(pulse), 0)))
    if not how.breathing:
        return pulse
    breath = np.sin(2 * np.pi * breaths_per_min / 60 * np.arange(length) / RATE_HZ)
    return pulse * (1 - _BREATHING_DEPTH * breath) + random.uniform(*_BREATHING_SIZE) * breath


def on_road(data: Path, body: Floats, last_beat_s: float, how: Rendering) -> SignalBlock:
    """Add the road, from a place in its recording that the seed chooses."""
    left = body if body.ndim == 1 else body[:, 0]
    # The silence after the last beat must not make the road quieter.
    beating = road.band_power(left[: round(last_beat_s * RATE_HZ)], RATE_HZ)
    snr_db = how.snr_db + 10 * np.log10(road.band_power(left, RATE_HZ) / beating)
    vibration = _load_road(data, how.road, RATE_HZ)
    start = int(np.random.default_rng(how.seed).integers(len(vibration)))
    if how.channels == 1:
        samples = road.mix_one(left, vibration, RATE_HZ, snr_db, start)[:, None]
    else:
        samples = road.mix_three(body, vibration, RATE_HZ, snr_db, start, how.seed)
    return SignalBlock(SEAT_CHANNELS[: how.channels], RATE_HZ, 0, samples)


def cut_off_onsets_s(data: Path, name: str) -> list[float]:
    """Where to cut a vibration record: every 40 s, or at the end of a shorter one."""
    samples, rate_hz = _load_record(data, name)
    duration_s = len(samples) / rate_hz
    return np.arange(_CUT_OFF_STEP_S, duration_s, _CUT_OFF_STEP_S).tolist() or [duration_s]


def cut_off(data: Path, onset_s: float, after_s: float, how: Rendering) -> SignalBlock:
    """The record `how.shape` under a road, and from `onset_s` the road alone."""
    samples, rate_hz = _load_record(data, how.shape)
    body = samples[: round(onset_s * rate_hz)]
    # Not the whole record: some begin with a movement far larger than the pulse.
    latest = body[-round(_LATEST_S * rate_hz) :]
    body = np.pad(body - latest.mean(), (0, round(after_s * rate_hz)))
    vibration = _load_road(data, how.road, rate_hz)
    start = int(np.random.default_rng(how.seed).integers(len(vibration)))
    noise = road.scaled_to(
        road.stretch_of(vibration, len(body), start), latest, rate_hz, how.snr_db
    )
    return SignalBlock(SEAT_CHANNELS[:1], rate_hz, 0, (body + noise)[:, None])


def beat_strengths(beats_s: Floats) -> Floats:
    """A beat that comes early finds the heart half filled, and is weaker. The median is 1."""
    intervals_s = np.diff(beats_s, prepend=-np.inf)
    filling = 1 - np.exp(-np.maximum(intervals_s - _EMPTY_S, 0) / _FILLING_S)
    return filling / np.median(filling)


@lru_cache
def cut_beats(data: Path, name: str) -> Floats:
    """Single beats of a vibration record, one a row, each with its own shape, size and noise."""
    samples, rate_hz = _load_record(data, name)
    sections = signal.butter(2, _BREATHING_CUTOFF_HZ, "highpass", fs=RATE_HZ, output="sos")
    samples = signal.sosfiltfilt(sections, road.resample(samples, rate_hz, RATE_HZ))
    marks_s = np.loadtxt(data / "vibration" / f"{name}.beats.csv", skiprows=1, usecols=0)
    marks_s = marks_s[(marks_s > 1) & (marks_s < len(samples) / RATE_HZ - 1)]
    blocks = (marks_s // _CUT_S).astype(int)
    marks_s = marks_s[blocks == np.bincount(blocks).argmax()]
    # Stop short of the record's own next beat.
    after_s = min(_AFTER_S, float(np.percentile(np.diff(marks_s), 10)) - _BEFORE_S)
    span = np.arange(-round(_BEFORE_S * RATE_HZ), round(after_s * RATE_HZ))
    marks = np.round(marks_s * RATE_HZ).astype(int)[:, None]
    lags = np.arange(*(round(lag_s * RATE_HZ) for lag_s in _PEAK_LAGS_S))
    cuts = marks + lags[np.abs(samples[marks + lags].mean(axis=0)).argmax()] + span
    shifts = np.arange(-round(_ALIGNMENT_S * RATE_HZ), round(_ALIGNMENT_S * RATE_HZ) + 1)
    likeness = samples[cuts + shifts[:, None, None]] @ samples[cuts].mean(axis=0)
    beats = samples[cuts + shifts[likeness.argmax(axis=0), None]]
    beats *= signal.windows.tukey(len(span), 2 * _FADE_S * RATE_HZ / len(span))
    return beats / np.median(np.abs(beats).max(axis=1))


def _placed(shapes: Floats, beats_s: Floats, strengths: Floats) -> Floats:
    width = shapes.shape[1]
    starts = np.round(beats_s * RATE_HZ).astype(int)
    pulse = np.zeros(starts[-1] + width)
    for start, shape, strength in zip(starts, shapes, strengths, strict=True):
        pulse[start : start + width] += strength * shape
    return pulse[round(_BEFORE_S * RATE_HZ) :]


@lru_cache
def _load_record(data: Path, name: str) -> tuple[Floats, float]:
    return road.load_signal(data / "vibration" / f"{name}.csv")


_load_road = lru_cache(road.load_road)
