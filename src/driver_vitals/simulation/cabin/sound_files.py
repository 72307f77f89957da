"""A user's recording as a sound of the cabin, or as a road on up to three axes."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import MAX_RATE_HZ, SEAT_CHANNELS, Floats
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.simulation.cabin.levels import band_rms, normalised, sample_times

SHORTEST_SOUND_S, LONGEST_SOUND_S = 1.0, 300.0
MOST_AXES = 3
MOST_AUDIO_SAMPLES = 30_000_000  # read of one file; five minutes of a song in stereo fit
SEAM_S = 0.25
LARGEST_RESAMPLING_FACTOR = 1000


@dataclass(frozen=True, eq=False)
class SoundFile:
    samples: Floats  # shape (sample, axis), in any unit
    rate_hz: float

    def play(self, duration_s: float, rate_hz: float, random: np.random.Generator) -> Floats:
        """Looped from a random place on: one column for each axis, the first of `band_rms` 1."""
        loop = seamless(_resampled(self.samples, self.rate_hz, rate_hz), rate_hz)
        indices = random.integers(len(loop)) + np.arange(len(sample_times(duration_s, rate_hz)))
        return normalised(loop.take(indices, axis=0, mode="wrap"), rate_hz)


def read_sound(path: Path) -> SoundFile:
    """The first MOST_AXES channels and LONGEST_SOUND_S of an audio or signal file."""
    return _read_sound(path, path.stat().st_mtime_ns if path.exists() else 0)


@lru_cache(maxsize=8)
def _read_sound(path: Path, changed_ns: int) -> SoundFile:
    samples, rate_hz = _read_audio(path) or _read_signal(path)
    samples = samples[:, np.isfinite(samples).any(axis=0)]
    samples = samples[np.isfinite(samples).all(axis=1)]
    if not samples.size or len(samples) < SHORTEST_SOUND_S * rate_hz:
        raise InputError(f"{path}: a sound needs at least {SHORTEST_SOUND_S:g} s")
    samples = samples[:, np.ptp(samples, axis=0) > 0]
    if not samples.size or not band_rms(samples, rate_hz):
        raise InputError(f"{path}: the recording is flat; it holds no sound")
    samples = samples - samples.mean(axis=0)
    kept_hz = min(rate_hz, MAX_RATE_HZ)
    return SoundFile(_resampled(samples, rate_hz, kept_hz).astype(float), kept_hz)


def seamless(samples: Floats, rate_hz: float) -> Floats:
    """Columns with their end faded into their start, so that they can be looped."""
    fade = np.linspace(0, np.pi / 2, round(SEAM_S * rate_hz))[:, None]
    loop, tail = samples[: -len(fade)].copy(), samples[-len(fade) :]
    loop[: len(fade)] = loop[: len(fade)] * np.sin(fade) + tail * np.cos(fade)
    return loop


def _resampled(samples: Floats, from_hz: float, to_hz: float) -> Floats:
    ratio = Fraction(to_hz / from_hz).limit_denominator(LARGEST_RESAMPLING_FACTOR)
    return resample_poly(samples, ratio.numerator, ratio.denominator)


def _read_audio(path: Path) -> tuple[Floats, float] | None:
    """Audio needs no names for its channels, and may be a song in stereo."""
    import soundfile

    try:
        with soundfile.SoundFile(path) as file:
            frames = min(
                round(LONGEST_SOUND_S * file.samplerate), MOST_AUDIO_SAMPLES // file.channels
            )
            samples = file.read(frames, dtype="float32", always_2d=True)
            return samples[:, :MOST_AXES], float(file.samplerate)
    except (soundfile.SoundFileError, TypeError):  # a `.raw` file asks for its format
        return None


def _first_columns(path: Path) -> ReadOptions:
    """Choose a table's axes by their order, since their names mean nothing to the seat's reader."""
    from driver_vitals.recordings.columns.channels import value_columns
    from driver_vitals.recordings.columns.time_columns import find_time_column
    from driver_vitals.recordings.formats.opening import open_sheet

    options = ReadOptions()
    try:
        sheet = open_sheet(path, options)
        columns = value_columns(sheet, find_time_column(sheet, options))
    except InputError:  # no table, such as a bag; or a bad one, which the reader then explains
        return options
    axes = [column for column in columns if not column.blank]
    pairs = zip(SEAT_CHANNELS, axes if len(axes) > 1 else (), strict=False)
    return ReadOptions(channels=tuple(f"{role}={column.number}" for role, column in pairs))


def _read_signal(path: Path) -> tuple[Floats, float]:
    from driver_vitals.recordings.reader import SignalRecording, open_recording

    try:
        recording = open_recording(path, _first_columns(path))
    except InputError as error:
        advice = ". For a sound there are no such flags: save it as WAV, or as time_s and its axes"
        raise InputError(f"{error}{advice if ' --' in str(error) else ''}") from error
    if not isinstance(recording, SignalRecording):
        raise InputError(f"{path}: a list of beats, not a sound")
    parts, wanted = [np.empty((0, len(recording.channels)))], LONGEST_SOUND_S * recording.rate_hz
    for block in recording.blocks():
        parts.append(block.samples)
        if sum(map(len, parts)) >= wanted:
            break
    return np.concatenate(parts)[: round(wanted), :MOST_AXES], recording.rate_hz
