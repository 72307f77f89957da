"""Real road vibration, mixed into a heart signal on one channel or three.

Signal-to-noise ratios are ratios of power between 5 and 30 Hz over the whole signal.
"""

from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy import signal

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats

ROADS = ("bus_a", "bus_b", "car")
SNR_BAND_HZ = (5.0, 30.0)

_HEART_GAINS = (1.0, 0.2, 0.7)  # left, right, lumbar: some heart leaks into the compensation
_HEART_DELAYS_S = (0.0, 0.004, 0.04)
_OWN_NOISE_DB = -20.0  # each channel's independent noise, relative to its road vibration
_PATH_DELAY_S = (0.0, 0.015)
_PATH_GAIN = (0.7, 1.4)
_PATH_RESONANCE_HZ = (8.0, 30.0)
_PATH_Q = (1.0, 3.0)
_PATH_BOOST = (0.5, 2.0)
_GRAVITY = 9.81


def load_signal(path: Path) -> tuple[Floats, float]:
    """The samples and rate of one of the public `time_s,signal` files."""
    try:
        time_s, samples = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: not a table of time_s and signal: {error}") from error
    return samples, round((len(time_s) - 1) / float(time_s[-1] - time_s[0]), 3)


def resample(samples: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    ratio = Fraction(new_rate_hz / rate_hz).limit_denominator(1000)
    return signal.resample_poly(samples - samples.mean(), ratio.numerator, ratio.denominator)


def load_road(data: Path, name: str, rate_hz: float) -> Floats:
    """One of `ROADS` at the given rate, without gravity."""
    return resample(*load_signal(data / "road" / f"{name}.csv"), rate_hz)


def stretch_of(road: Floats, length: int, start: int = 0) -> Floats:
    """`length` samples from `start`, running back and forth so that no seam makes a step."""
    there_and_back = np.concatenate([road, road[::-1]])
    return there_and_back[(start + np.arange(length)) % len(there_and_back)]


def band_power(samples: Floats, rate_hz: float) -> float:
    sections = signal.butter(4, SNR_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    return float(np.mean(signal.sosfiltfilt(sections, samples) ** 2))


def scaled_to(noise: Floats, heart: Floats, rate_hz: float, snr_db: float) -> Floats:
    """The noise at `snr_db` below the heart signal; the two may differ in length."""
    ratio = band_power(heart, rate_hz) / band_power(noise, rate_hz)
    return noise * np.sqrt(ratio * 10 ** (-snr_db / 10))


def mix_one(heart: Floats, road: Floats, rate_hz: float, snr_db: float, start: int = 0) -> Floats:
    """The heart signal with road vibration added."""
    return heart + scaled_to(stretch_of(road, len(heart), start), heart, rate_hz, snr_db)


def mix_three(
    heart: Floats, road: Floats, rate_hz: float, snr_db: float, start: int = 0, seed: int = 0
) -> Floats:
    """Left, right and lumbar channels, with `snr_db` on the left one.

    `heart` is one signal, which is then spread over the channels, or has three columns already.
    The road reaches each channel by a resonance, gain and delay of its own, and each channel has
    independent noise 20 dB below it.
    """
    if heart.ndim == 1:
        paths = zip(_HEART_GAINS, _HEART_DELAYS_S, strict=True)
        heart = np.column_stack([gain * _delayed(heart, s * rate_hz) for gain, s in paths])
    noise = heard_in_seat(stretch_of(road, len(heart), start), rate_hz, seed)
    ratio = band_power(heart[:, 0], rate_hz) / band_power(noise[:, 0], rate_hz)
    return heart + noise * np.sqrt(ratio * 10 ** (-snr_db / 10))


def mix_with_imu(
    heart: Floats, road: Floats, rate_hz: float, snr_db: float, seed: int = 0
) -> Floats:
    """The left channel of `mix_three`, and the road as an accelerometer under the seat feels it."""
    left = mix_three(heart, road, rate_hz, snr_db, seed=seed)[:, 0]
    road, hiss = (
        stretch_of(road, len(left)),
        np.random.default_rng([seed, 1]).normal(size=len(left)),
    )
    return np.column_stack([left, _GRAVITY + road + scaled_to(hiss, road, rate_hz, -_OWN_NOISE_DB)])


def heard_in_seat(road: Floats, rate_hz: float, seed: int = 0) -> Floats:
    """The road alone on the left, right and lumbar channels."""
    random = np.random.default_rng(seed)
    return np.column_stack([_through_seat(road, rate_hz, random) for _ in _HEART_GAINS])


def _through_seat(road: Floats, rate_hz: float, random: np.random.Generator) -> Floats:
    peak = signal.iirpeak(random.uniform(*_PATH_RESONANCE_HZ), random.uniform(*_PATH_Q), rate_hz)
    shaped = road + random.uniform(*_PATH_BOOST) * signal.lfilter(*peak, road)
    shaped = _delayed(shaped, random.uniform(*_PATH_DELAY_S) * rate_hz)
    shaped = scaled_to(shaped, road, rate_hz, 0.0) * random.uniform(*_PATH_GAIN)
    return shaped + scaled_to(random.standard_normal(len(road)), shaped, rate_hz, -_OWN_NOISE_DB)


def _delayed(samples: Floats, delay: float) -> Floats:
    steps = np.arange(len(samples))
    return np.interp(steps - delay, steps, samples)
