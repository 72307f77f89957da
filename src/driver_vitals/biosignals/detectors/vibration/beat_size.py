"""Measures a beat against the template, adds it to the template, and watches the noise."""

import math

import numpy as np

from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    BANDS,
    IMAG,
    LAGS,
    POWER,
    REAL,
    RECENT_TICKS,
    locate,
)
from driver_vitals.biosignals.detectors.vibration.matched_filter import MISFIT, PEAK
from driver_vitals.biosignals.detectors.vibration.template import NOISE, WEIGHT, WEIGHT_SQUARED
from driver_vitals.biosignals.detectors.vibration.tuning import (
    COHERENT,
    INCOHERENT,
    OUTLIER_POWER,
    TRUSTED,
)
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.core.signals import Floats

_MEASURED = (ANCHOR - 6, ANCHOR + 12)  # lags that every accepted beat has been heard through


@vector_kernel
def measure(
    raw: Floats,
    share: Floats,
    model: Floats,
    residual: Floats,
    anchor: int,
    lags: tuple[int, int],
    channels: tuple[int, int],
) -> tuple[float, float, float]:
    """A beat's size relative to the model, its error from noise, and the model's RMS.

    The size is a projection, which noise does not bias; for sounds that have no fixed waveform,
    it comes from the power above the noise.
    """
    rows = len(residual)
    phase, cell = locate(anchor, rows)
    first, last = max(lags[0], _MEASURED[0]), min(lags[1], _MEASURED[1])
    along = information = variance = excess = loudness = scatter = energy = 0.0
    for row in range(channels[0] * BANDS, channels[1] * BANDS):
        noise = raw[phase, POWER, cell + (last - 1) * rows + row]
        quiet, level = min(noise, residual[row]), noise + MISFIT * model[PEAK, row]
        for lag in range(_MEASURED[0], _MEASURED[1]):
            i = lag * rows + row
            mean_power = np.square(model[REAL, i]) + np.square(model[IMAG, i])
            power = mean_power + model[POWER, i]
            energy += power
            if first <= lag < last:
                real, imag = raw[phase, REAL, cell + i], raw[phase, IMAG, cell + i]
                weight = share[i] / (level + model[POWER, i])
                along += weight * (real * model[REAL, i] + imag * model[IMAG, i])
                information += weight * mean_power
                variance += weight * mean_power * weight * quiet / share[i] / 2
                weight = share[i] * power / (level + power) / (level + power)
                excess += weight * (np.square(real) + np.square(imag) - quiet)
                loudness += weight * power
                scatter += weight * model[POWER, i]
    if not (information > 1e-30 and loudness > 1e-30):
        return np.nan, np.nan, np.nan
    blend = min(max((scatter / loudness - COHERENT) / (INCOHERENT - COHERENT), 0.0), 1.0)
    size = (1 - blend) * along / information + blend * math.sqrt(max(excess, 0.0) / loudness)
    widening = 1 - blend + blend * loudness / max(loudness - scatter, 1e-3 * loudness)
    error = math.sqrt(variance / widening) / information
    return size, error, math.sqrt(energy / (_MEASURED[1] - _MEASURED[0]) / 2)


@vector_kernel
def learn(
    raw: Floats,
    shape: Floats,
    sums: Floats,
    residual: Floats,
    anchor: int,
    lags: tuple[int, int],
    kept: float,
) -> None:
    """Fade the sums to `kept` and add a beat, each row weighted by how clean it is.

    `residual` receives the power that the template leaves unexplained in each row.
    """
    rows = len(residual)
    phase, cell = locate(anchor, rows)
    trust = np.zeros(LAGS)
    for row in range(rows):
        error = noise = count = 0.0
        for lag in range(lags[0], lags[1]):
            i, expected = lag * rows + row, 0.0
            for n in range(max(lag - 1, 0) * rows + row, min(lag + 2, LAGS) * rows, rows):
                own = np.square(shape[REAL, n]) + np.square(shape[IMAG, n]) + shape[POWER, n]
                expected = max(expected, own)
            real, imag = raw[phase, REAL, cell + i], raw[phase, IMAG, cell + i]
            most = OUTLIER_POWER * (expected + raw[phase, POWER, cell + i])
            trust[lag] = np.square(most / max(most, np.square(real) + np.square(imag)))
            misfit = np.square(real - shape[REAL, i]) + np.square(imag - shape[IMAG, i])
            error, count = error + trust[lag] * misfit, count + trust[lag]
            noise += trust[lag] * raw[phase, POWER, cell + i]
        error, noise = error / count, noise / count
        residual[row], weight = error, 1 / (noise + error)
        for lag in range(LAGS):
            i, own = lag * rows + row, weight * trust[lag] if lags[0] <= lag < lags[1] else 0.0
            real, imag = raw[phase, REAL, cell + i], raw[phase, IMAG, cell + i]
            real, imag = (real, imag) if own else (0.0, 0.0)
            sums[REAL, i] = kept * sums[REAL, i] + own * real
            sums[IMAG, i] = kept * sums[IMAG, i] + own * imag
            sums[POWER, i] = kept * sums[POWER, i] + own * (np.square(real) + np.square(imag))
            sums[WEIGHT, i] = kept * sums[WEIGHT, i] + own
            sums[WEIGHT_SQUARED, i] = np.square(kept) * sums[WEIGHT_SQUARED, i] + np.square(own)
            sums[NOISE, i] = kept * sums[NOISE, i] + own * min(noise, error)


def median_power(raw: Floats, anchors: Anchors, cells: int) -> Floats:
    """Each cell's power in a typical beat, whatever fell on a few of them."""
    places = (locate(anchor, cells // LAGS) for anchor in anchors.tolist())
    beats = np.array([raw[phase, :POWER, cell : cell + cells] for phase, cell in places])
    return np.sort(np.square(beats).sum(axis=1), axis=0)[(len(beats) - 1) // 2]


@vector_kernel
def growth(share: Floats, noise: Floats, before: Floats, after: Floats) -> float:
    """The ratio in size of two templates, from their energies in the rows where both stand out."""
    old = new = 0.0
    for row in range(len(noise)):
        both = (before[row] + after[row]) / (2 * LAGS)
        weight = share[row] * both / (noise[row] + both) / (noise[row] + both)
        old, new = old + weight * before[row], new + weight * after[row]
    return math.sqrt(new / old) if old > 0 else 1.0


@vector_kernel
def look(
    share: Floats,
    noise: Floats,
    recent: Floats,
    energy: Floats,
    residual: Floats,
    frames: float,
    ticks: tuple[int, int],
) -> tuple[float, float, float, float]:
    """How the learned pulse, with a beat every so many `frames`, compares with what is heard.

    Returns the evidence that one beat would give; the noise, and all that was heard in a span of
    `ticks`, both relative to the pulse in the bands where it stands out; and the pulse's RMS.
    """
    evidence = noisy = noisy_pulse = heard = heard_pulse = total = 0.0
    for row in range(len(noise)):
        pulse, power = energy[row] / frames, 0.0
        if not pulse > 0:
            continue
        for tick in range(ticks[0], ticks[1]):
            power += recent[tick % RECENT_TICKS, row] / (ticks[1] - ticks[0])
        weight = share[row] * pulse / (power + TRUSTED * pulse) / (power + TRUSTED * pulse)
        heard, heard_pulse = heard + weight * power, heard_pulse + weight * pulse
        quiet = min(noise[row], residual[row])
        weight = share[row] * pulse / (quiet + TRUSTED * pulse) / (quiet + TRUSTED * pulse)
        noisy, noisy_pulse = noisy + weight * quiet, noisy_pulse + weight * pulse
        evidence += share[row] * energy[row] / (quiet + np.square(TRUSTED) * pulse)
        total += pulse if row < BANDS else 0.0
    noise_level, heard_level = math.sqrt(noisy / noisy_pulse), math.sqrt(heard / heard_pulse)
    return evidence, noise_level, heard_level, math.sqrt(total / 2)
