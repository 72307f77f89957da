"""The filters in front of the fits, and the detection of R waves and pressure upstrokes.

`paper` is the set of the 2006 paper on arterial wall impedance. It treats pressure and
plethysmogram differently, and the fit reads that difference as viscosity and inertia. `matched`
gives both the same filter, which leaves a linear relation between them as it is.
"""

from math import exp, nan

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, firwin, tf2sos

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats

ECG_BAND_HZ = (14.0, 28.0)
ECG_DELAY_S = 0.025  # of that band-pass
HIGH_PASS_HZ = 0.3
PRESSURE_LOW_PASS_HZ = 6.0
MATCHED_ORDER = 4  # the second derivative of a second-order filter's output keeps all its noise
PLETH_LOW_PASS_HZ, PLETH_FIR_S = 15.0, 8 / 125  # the paper's eighth order at 125 Hz
UPSTROKE_LOW_PASS_HZ = 10.0
MIN_UPSTROKE_MMHG_PER_S = 20.0
REFRACTORY_S = 0.2
PEAK_SHARE = 0.4  # of the recent peaks, that a new one must reach
ECHO_S, ECHO_SHARE = 0.4, 0.6  # a peak this soon and this low may be a dicrotic wave or a T wave
LEVEL_TIME_S = 3.0  # in which the recent peaks fade
LOST_AFTER_S, LOST_LEVEL_TIME_S = 2.0, 0.5  # they fade faster once an artefact has blinded us

# The rows of the conditioned signal.
PRESSURE, PLETH, FILTERED_PRESSURE, FILTERED_PLETH = range(4)
R_WAVE, UPSTROKE = range(2)
_ECG_FILTER, _PRESSURE_FILTER, _PLETH_FILTER, _SLOPE_FILTER = range(4)
_LEVEL, _CANDIDATE, _CANDIDATE_AGE, _PEAK_AGE, _IS_ECHO = range(5)
_SECTIONS = 3
_PASS_THROUGH = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)


class Conditioner:
    """Filters one stream of (ECG, pressure, plethysmogram), and starts afresh after each NaN."""

    def __init__(self, rate_hz: float, filters: str) -> None:
        self._rate_hz = rate_hz
        self._sections, self._taps = _design(rate_hz, filters)
        self._states = np.zeros((len(self._sections), _SECTIONS, 2))
        self._offsets = np.full(len(self._sections), nan)
        self._recent_pleth = np.zeros(len(self._taps))
        self._pickers = np.zeros((2, 5))

    def process(self, samples: Floats, rows: Floats, start: int) -> NDArray[np.int64]:
        """Write `rows` from column `start`. Returns (kind, column, is echo) of each new peak."""
        filters = self._sections, self._states, self._offsets, self._taps, self._recent_pleth
        return _condition(samples, self._rate_hz, *filters, self._pickers, rows, start)


def _design(rate_hz: float, filters: str) -> tuple[Floats, Floats]:
    def design(order: int, cutoff_hz: float | tuple[float, float], kind: str) -> list[Floats]:
        return list(butter(order, cutoff_hz, kind, fs=rate_hz, output="sos"))

    high_pass = design(1, HIGH_PASS_HZ, "highpass")
    if filters == "paper":
        pressure, pleth = high_pass + design(2, PRESSURE_LOW_PASS_HZ, "lowpass"), high_pass
        taps = firwin(round(PLETH_FIR_S * rate_hz) + 1, PLETH_LOW_PASS_HZ, fs=rate_hz)
    else:
        pressure = pleth = high_pass + design(MATCHED_ORDER, PRESSURE_LOW_PASS_HZ, "lowpass")
        taps = np.ones(1)
    slope = design(2, UPSTROKE_LOW_PASS_HZ, "lowpass") + list(tf2sos([rate_hz, -rate_hz], [1, 0]))
    cascades = design(2, ECG_BAND_HZ, "bandpass"), pressure, pleth, slope
    return np.array([c + [_PASS_THROUGH] * (_SECTIONS - len(c)) for c in cascades]), taps


@kernel
def _condition(
    samples: Floats,
    rate_hz: float,
    sections: Floats,
    states: Floats,
    offsets: Floats,
    taps: Floats,
    recent_pleth: Floats,
    pickers: Floats,
    rows: Floats,
    start: int,
) -> NDArray[np.int64]:
    peaks, count = np.zeros((2 * int(len(samples) / rate_hz / REFRACTORY_S + 2), 3), np.int64), 0
    for i in range(len(samples)):
        ecg, pressure, pleth, at = samples[i, 0], samples[i, 1], samples[i, 2], start + i
        rows[PRESSURE, at] = pressure if np.isfinite(pressure) else nan
        rows[PLETH, at] = pleth if np.isfinite(pleth) else nan
        rows[FILTERED_PRESSURE, at] = _step(pressure, sections, states, offsets, _PRESSURE_FILTER)
        pleth = _step(pleth, sections, states, offsets, _PLETH_FILTER)
        rows[FILTERED_PLETH, at] = _fir_step(pleth, taps, recent_pleth)
        heights = (
            abs(_step(ecg, sections, states, offsets, _ECG_FILTER)),
            _step(pressure, sections, states, offsets, _SLOPE_FILTER) - MIN_UPSTROKE_MMHG_PER_S,
        )
        for kind in range(2):
            if _confirms_peak(heights[kind], pickers, kind, rate_hz):
                peaks[count, 0], peaks[count, 1] = kind, at - int(pickers[kind, _PEAK_AGE])
                peaks[count, 2] = pickers[kind, _IS_ECHO]
                count += 1
    return peaks[:count]


@kernel
def _step(value: float, sections: Floats, states: Floats, offsets: Floats, which: int) -> float:
    if not np.isfinite(value):
        offsets[which] = nan
        return nan
    if np.isnan(offsets[which]):  # start from the signal's level, so that no step rings
        offsets[which] = value
        for k in range(_SECTIONS):
            states[which, k, 0] = states[which, k, 1] = 0.0
    value -= offsets[which]
    for k in range(_SECTIONS):
        out = sections[which, k, 0] * value + states[which, k, 0]
        fed = sections[which, k, 1] * value - sections[which, k, 4] * out
        states[which, k, 0] = fed + states[which, k, 1]
        states[which, k, 1] = sections[which, k, 2] * value - sections[which, k, 5] * out
        value = out
    return value


@kernel
def _fir_step(value: float, taps: Floats, recent: Floats) -> float:
    total = taps[0] * value
    for k in range(len(taps) - 1, 0, -1):
        recent[k] = recent[k - 1]
        total += taps[k] * recent[k]
    recent[0] = value
    return float(total)


@kernel
def _confirms_peak(height: float, pickers: Floats, kind: int, rate_hz: float) -> bool:
    """A peak is the highest value for a refractory time, and high beside the recent peaks."""
    lost = pickers[kind, _PEAK_AGE] > LOST_AFTER_S * rate_hz
    pickers[kind, _LEVEL] *= exp(-1 / (rate_hz * (LOST_LEVEL_TIME_S if lost else LEVEL_TIME_S)))
    pickers[kind, _PEAK_AGE] += 1
    pickers[kind, _CANDIDATE_AGE] += 1
    if height > max(pickers[kind, _CANDIDATE], PEAK_SHARE * pickers[kind, _LEVEL]):
        pickers[kind, _CANDIDATE], pickers[kind, _CANDIDATE_AGE] = height, 0.0
    if not pickers[kind, _CANDIDATE] or pickers[kind, _CANDIDATE_AGE] < REFRACTORY_S * rate_hz:
        return False
    soon = pickers[kind, _PEAK_AGE] - pickers[kind, _CANDIDATE_AGE] < ECHO_S * rate_hz
    low = pickers[kind, _CANDIDATE] < ECHO_SHARE * pickers[kind, _LEVEL]
    pickers[kind, _IS_ECHO] = soon and low
    pickers[kind, _LEVEL] = (pickers[kind, _LEVEL] + pickers[kind, _CANDIDATE]) / 2
    pickers[kind, _PEAK_AGE], pickers[kind, _CANDIDATE] = pickers[kind, _CANDIDATE_AGE], 0.0
    return True
