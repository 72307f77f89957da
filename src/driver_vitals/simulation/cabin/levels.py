"""How loud a disturbance is against the pulse, and when it is heard."""

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq

from driver_vitals.core.signals import Floats

LEVEL_BAND_HZ = (4.0, 80.0)  # where a seat carries the pulse
FADE_S = 0.2


def sample_times(duration_s: float, rate_hz: float) -> Floats:
    return np.arange(max(round(duration_s * rate_hz), 1)) / rate_hz


def band_rms(samples: Floats, rate_hz: float) -> float:
    """The root mean square within LEVEL_BAND_HZ; of the first column, if there are several."""
    first = samples if samples.ndim == 1 else samples[:, 0]
    # Without the line from end to end, a drift does not leak into the band as a step.
    first = first - np.linspace(first[0], first[-1], len(first))
    size = next_fast_len(len(first), real=True)
    frequencies_hz = rfftfreq(size, 1 / rate_hz)
    inside = (frequencies_hz >= LEVEL_BAND_HZ[0]) & (frequencies_hz <= LEVEL_BAND_HZ[1])
    energy = 2 * np.sum(np.abs(rfft(first, size)[inside]) ** 2) / size
    return float(np.sqrt(energy / len(first)))


def normalised(samples: Floats, rate_hz: float) -> Floats:
    """Scaled to a `band_rms` of 1. Silence stays silent."""
    return samples / (band_rms(samples, rate_hz) or 1.0)


def at_level(sound: Floats, pulse: Floats, rate_hz: float, level_db: float) -> Floats:
    """`sound`, scaled to lie `level_db` above `pulse`. The two may differ in length."""
    return normalised(sound, rate_hz) * band_rms(pulse, rate_hz) * 10 ** (level_db / 20)


def switched(times_s: Floats, on_s: float, off_s: float, fade_s: float = FADE_S) -> Floats:
    """1 from `on_s` to `off_s` and 0 outside. The fades lie inside. A time may be infinite."""
    return np.clip(np.minimum(times_s - on_s, off_s - times_s) / fade_s, 0, 1)
