"""Renders one cabin drive: a real chest record, a real road, and one thing that happens."""

from dataclasses import dataclass
from itertools import product
from math import inf
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.core.signals import SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.cabin import records
from driver_vitals.evaluation.cabin.records import IDLING_ROAD, RATE_HZ
from driver_vitals.simulation.cabin import faults
from driver_vitals.simulation.cabin.levels import at_level, band_rms, sample_times, switched
from driver_vitals.simulation.cabin.movements import MOVEMENTS
from driver_vitals.simulation.cabin.paths import through_paths
from driver_vitals.simulation.cabin.sounds import SOUNDS

DURATION_S, COLLAPSE_S = 90.0, 55.0
EVENT_SPAN_S = (25.0, 52.0)  # a sound comes or goes, or a fault begins, within these times
SOUND_DB, ENGINE_DB, MOVEMENT_DB = 6.0, 15.0, 15.0  # above the pulse, from 4 to 80 Hz
ENGINES = ("engine", IDLING_ROAD)
FAULTS = ("broken_wire", "frozen_buffer", "gain_change", "mains_hum")
POSTURES = ("posture_shift", "slouch", "easing_off")
VIOLENT = ("slump", "convulsion")

_HEART_GAINS, _HEART_DELAYS = (1.0, 0.2, 0.7), (0, 2, 16)  # left, right, lumbar; in samples
_OWN_NOISE_DB = -20.0  # of each microphone, relative to the road
BREATHING = signal.butter(4, 0.7, fs=RATE_HZ, output="sos")
_MOVEMENT_S = {"posture_shift": 2.0, "slump": 2.0, "convulsion": 15.0, "gasping": 30.0}
_LEFT_OF_PULSE = {"slouch": (0.4, 0.7), "easing_off": (0.0, 0.3)}


@dataclass(frozen=True)
class CabinDrive:
    person: str  # such as people/patient_00
    event: str = ""  # one of the simulator's sounds or movements, a sound record, or a fault
    timing: str = "comes"  # of a sound: start, comes or goes
    collapses: bool = False  # the pulse ends at COLLAPSE_S
    channels: int = 1  # or 3
    seed: int = 0
    road_db: float = -10.0  # relative to the pulse


def plan(data: Path, held_out: bool, rounds: int = 1) -> list[CabinDrive]:
    """Every kind of drive on one channel and on three, with people and seeds drawn at random."""
    sounds = [*SOUNDS, IDLING_ROAD, *records.names(data, "sounds/*", held_out)]
    kinds = [
        *product(sounds, ("start", "comes", "goes"), [False]),
        *product(sounds, ("start", "comes"), [True]),
        *product((*FAULTS, *FAULTS, *POSTURES), ["comes"], [False]),
        *product(("", "", "", "", "gasping", "posture_shift", *VIOLENT), ["comes"], [True]),
    ]
    people = records.names(data, "people/patient_*", held_out)
    random = np.random.default_rng(held_out)
    return [
        CabinDrive(str(random.choice(people)), *kind, channels, int(random.integers(2**31)))
        for _, channels, kind in product(range(rounds), (1, 3), kinds)
    ]


def render(data: Path, drive: CabinDrive) -> tuple[SignalBlock, Floats]:
    """The seat signal, and the record's reference beats on its clock."""
    random = np.random.default_rng(drive.seed)
    whole, beats_s = records.person(data, drive.person)
    times_s = sample_times(min(DURATION_S, len(whole) / RATE_HZ), RATE_HZ)
    first = random.integers(len(whole) - len(times_s) + 1)
    whole, at_s = whole[first : first + len(times_s)], random.uniform(*EVENT_SPAN_S)
    breathing = signal.sosfiltfilt(BREATHING, whole)
    pulse, end_s = whole - breathing, COLLAPSE_S if drive.collapses else inf
    breathes_s = end_s if drive.event == "gasping" else inf
    body = breathing * switched(times_s, -inf, breathes_s, 1.0) + pulse * (times_s < end_s)
    if drive.event in _LEFT_OF_PULSE:
        eased = switched(times_s, at_s, inf, random.uniform(1, 4))
        body *= 1 - eased * (1 - random.uniform(*_LEFT_OF_PULSE[drive.event]))
    if drive.event in MOVEMENTS:
        body += _movement(drive, at_s, pulse, random)
    road = road_on_seat(data, pulse, drive.road_db, drive.channels, random)
    samples = heart_on_seat(body, drive.channels) + road
    if drive.event in FAULTS:
        samples = _with_fault(samples, drive.event, at_s, band_rms(road, RATE_HZ), random)
    elif drive.event in SOUNDS or "/" in drive.event:
        span_s = {"start": (-inf, inf), "comes": (at_s, inf), "goes": (-inf, at_s)}[drive.timing]
        samples += _sound(data, drive, pulse, random) * switched(times_s, *span_s)[:, None]
    beats_s = np.empty(0) if beats_s is None else beats_s - first / RATE_HZ
    block = SignalBlock(SEAT_CHANNELS[: drive.channels], RATE_HZ, 0, samples)
    return block, beats_s[(beats_s > 0) & (beats_s < min(end_s, times_s[-1]))]


def heart_on_seat(body: Floats, channels: int) -> Floats:
    paths = list(zip(_HEART_GAINS, _HEART_DELAYS, strict=True))[:channels]
    return np.column_stack([gain * np.pad(body, (n, 0), "edge")[: len(body)] for gain, n in paths])


def road_on_seat(
    data: Path, pulse: Floats, level_db: float, channels: int, random: np.random.Generator
) -> Floats:
    """A real road. On three channels each of its axes has its own path to each microphone."""
    name = str(random.choice(records.roads(data)))
    axes = records.sound(data, name).play(len(pulse) / RATE_HZ, RATE_HZ, random)
    road = axes[:, :1]
    if channels > 1:
        road = through_paths(axes, RATE_HZ, random, channels)
        road += at_level(random.normal(size=road.shape), road, RATE_HZ, _OWN_NOISE_DB)
    return at_level(road, pulse, RATE_HZ, level_db)


def _sound(data: Path, drive: CabinDrive, pulse: Floats, random: np.random.Generator) -> Floats:
    play = SOUNDS.get(drive.event) or records.sound(data, drive.event).play
    sound = play(len(pulse) / RATE_HZ, RATE_HZ, random).reshape(len(pulse), -1)[:, :1]
    if drive.channels > 1:
        sound = through_paths(sound, RATE_HZ, random, drive.channels)
    return at_level(sound, pulse, RATE_HZ, ENGINE_DB if drive.event in ENGINES else SOUND_DB)


def _movement(drive: CabinDrive, at_s: float, pulse: Floats, random: np.random.Generator) -> Floats:
    if drive.collapses:
        before_s = (-8.0, -2.0) if drive.event == "posture_shift" else (0.0, 4.0)
        at_s = COLLAPSE_S + random.uniform(*before_s)
    moving = MOVEMENTS[drive.event](_MOVEMENT_S[drive.event], RATE_HZ, random)
    moving = at_level(moving, pulse, RATE_HZ, 0.0 if drive.event == "gasping" else MOVEMENT_DB)
    return np.pad(moving, (round(at_s * RATE_HZ), len(pulse)))[: len(pulse)]


def _with_fault(
    samples: Floats, fault: str, at_s: float, road_rms: float, random: np.random.Generator
) -> Floats:
    if fault == "frozen_buffer":
        return faults.frozen_buffer(samples, RATE_HZ, at_s, random.uniform(0.3, 3))
    if fault == "gain_change":
        return faults.gain_change(samples, RATE_HZ, at_s, random.choice([0.1, 0.3, 0.5, 3, -1]))
    if fault == "broken_wire":
        noise_rms = road_rms * random.uniform(0.02, 0.3)
        return faults.broken_wire(samples, RATE_HZ, random, at_s, noise_rms)
    times_s = sample_times(len(samples) / RATE_HZ, RATE_HZ)
    hum = faults.mains_hum(len(samples) / RATE_HZ, RATE_HZ, random, random.choice([50, 60]))
    return samples + (at_level(hum, samples, RATE_HZ, ENGINE_DB) * (times_s > at_s))[:, None]
