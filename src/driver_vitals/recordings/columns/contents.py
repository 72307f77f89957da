"""What a column's values look like. Every guess about a column is checked against these."""

import numpy as np

from driver_vitals.core.signals import Floats

_MIN_RISING_SHARE = 0.999  # of a clock's steps
_MIN_COUNTING_SHARE = 0.9  # of the steps of a counter, which may wrap and skip
_MIN_JUDGED_ROWS = 8
_BEAT_PERIOD_S = (0.3, 2.0)  # 200 to 30 bpm
_MIN_JUDGED_S, _MAX_JUDGED_S = 6.0, 60.0
_ENVELOPE_RATE_HZ = 25.0
_MIN_RHYTHM = 0.35  # autocorrelation at a beat's period; that of noise stays under 0.25
_MIN_WAVE_RHYTHM = 0.2  # where the spectrum has all but decided, and the heart may be irregular
_BANDS_HZ = (0.1, 0.6, 3.5, 8.0, 40.0)  # the edges of those in `_band_power`
_USUAL_RATES_HZ = (100.0, 300.0, 1000.0)  # with the range of periods, these cover 50 to 2000 Hz
_RESTING_INTERVAL_S = (0.4, 1.6)  # the median of a list that does not say what it holds
_POSSIBLE_INTERVAL_S = (0.25, 2.5)
_FEW_BEATS = 600  # nine minutes of intervals, or 6 s of the slowest signal


def is_rising(values: Floats) -> bool:
    """Whether values run as a clock or a counter does."""
    if len(values) < 2 or values[-1] <= values[0]:
        return False
    return bool(np.mean(np.diff(values) >= 0) >= _MIN_RISING_SHARE)


def counts_rows(values: Floats) -> bool:
    """Whether values step by one, apart from wrapping and lost rows."""
    return len(values) > 1 and bool(np.mean(np.diff(values) == 1) >= _MIN_COUNTING_SHARE)


def steps_evenly(values: Floats) -> bool:
    """Whether whole numbers rise by the same step throughout, as no heart's times do."""
    steps = np.diff(values)
    return len(values) >= _MIN_JUDGED_ROWS and not np.any(values % 1) and not np.ptp(steps)


def is_bookkeeping(values: Floats) -> bool:
    """Whether values are a clock or a counter, up or down, which may wrap: nothing measured."""
    steps = np.diff(values)
    if len(values) < _MIN_JUDGED_ROWS or not steps.any():
        return is_rising(values) and counts_rows(values)
    if is_rising(values) or is_rising(-values):
        # One step in a flat line is a sensor that was switched on.
        return bool(np.count_nonzero(steps) > 1)
    # A wrap takes back the whole range in one step, and all other steps go one way.
    for signed in (steps, -steps):
        back = signed[signed < 0]
        if np.median(back) < -0.7 * np.ptp(values) and np.sum(signed > 0) >= 2 * len(back):
            return True
    return False


def interval_scale(values: Floats) -> float | None:
    """Seconds per unit, if values can be a heart's intervals in seconds or milliseconds."""
    median = float(np.median(values)) if len(values) else 0.0
    low_s, high_s = _POSSIBLE_INTERVAL_S
    return next((scale for scale in (1.0, 1e-3) if low_s <= median * scale <= high_s), None)


def looks_like_intervals(values: Floats) -> bool:
    """Whether values with no name are beat intervals, and not a converter's counts or volts."""
    if len(values) < _MIN_JUDGED_ROWS or not (scale := interval_scale(values)):
        return False
    intervals_s, (low_s, high_s) = values * scale, _POSSIBLE_INTERVAL_S
    median_s, steps = float(np.median(intervals_s)), np.diff(intervals_s)
    if (
        not _RESTING_INTERVAL_S[0] <= median_s <= _RESTING_INTERVAL_S[1]
        or np.mean((intervals_s >= low_s) & (intervals_s <= high_s)) < 0.9
        or np.mean(steps == 0) > 0.5
        or np.std(np.diff(steps)) < 0.45 * np.std(steps)  # too smooth: a sampled wave
        or is_bookkeeping(values)
    ):
        return False
    if abs(median_s - 0.512) < 0.02:
        return False  # a 10-bit converter idles at mid-scale
    if len(values) <= _FEW_BEATS:
        return True
    # A heart's rate wanders, which noise and vibration on a steady level do not.
    wanders = np.std(_means(np.clip(intervals_s, low_s, high_s), 20)) > 0.015 * median_s
    varies = np.median(np.abs(steps)) > 0.003 * median_s
    return bool(wanders and varies) and not any(
        shows_pulse(values, rate_hz) or looks_like_pulse_wave(values, rate_hz)
        for rate_hz in _USUAL_RATES_HZ
    )


def shows_pulse(values: Floats, rate_hz: float) -> bool:
    """Whether the strength of a signal's changes repeats at a heart's rate."""
    values = values[: round(_MAX_JUDGED_S * rate_hz)]
    if len(values) < _MIN_JUDGED_S * rate_hz or rate_hz < _ENVELOPE_RATE_HZ:
        return False
    fine = max(1, round(rate_hz / (4 * _ENVELOPE_RATE_HZ)))
    coarse = round(rate_hz / fine / _ENVELOPE_RATE_HZ)
    envelope = _means(np.abs(np.diff(_means(values, fine))), coarse)
    envelope = np.minimum(envelope, np.quantile(envelope, 0.98))  # one knock must not decide
    envelope = np.convolve(envelope, np.ones(3), "valid")
    return _rhythm(envelope, rate_hz / fine / coarse) > _MIN_RHYTHM


def looks_like_pulse_wave(values: Floats, rate_hz: float) -> bool:
    """Whether a signal is a plethysmogram: a smooth wave at a heart's rate.

    A vibration has most of its pulse above the second harmonic, and an ECG too.
    """
    if not (power := _band_power(values, rate_hz)):
        return False
    slow, pulse, harmonics, fast = power
    if pulse < harmonics + fast or fast > 0.05 * pulse or pulse < 0.05 * slow:
        return False
    factor = max(1, round(rate_hz / _ENVELOPE_RATE_HZ))
    slopes = np.diff(_means(values[: round(_MAX_JUDGED_S * rate_hz)], factor))
    return _rhythm(slopes, rate_hz / factor) > _MIN_WAVE_RHYTHM


def looks_like_slow_wave(values: Floats, rate_hz: float) -> bool:
    """Whether a signal holds only what is slower than a pulse, as a breathing belt's does."""
    power = _band_power(values, rate_hz)
    if not power or power[0] <= 50 * sum(power[1:]):
        return False
    # A seat's pulse may be a hundredth of its breathing, and is sought without that.
    values = values[: round(_MAX_JUDGED_S * rate_hz)]
    spectrum = np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    spectrum[np.fft.rfftfreq(len(values), 1 / rate_hz) < _BANDS_HZ[2]] = 0
    fast = np.fft.irfft(spectrum)
    return bool(np.std(fast) < 1e-3 * np.std(values)) or not shows_pulse(fast, rate_hz)


def _band_power(values: Floats, rate_hz: float) -> list[float]:
    """Of breathing, of a pulse wave's fundamental, of its harmonics, and of vibration."""
    values = values[: round(_MAX_JUDGED_S * rate_hz)]
    if len(values) < _MIN_JUDGED_S * rate_hz or len(values) < _MIN_JUDGED_ROWS:
        return []
    power = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)))) ** 2
    band = np.searchsorted(_BANDS_HZ, np.fft.rfftfreq(len(values), 1 / rate_hz))
    return [float(power[band == i].sum()) for i in range(1, 5)] if power.any() else []


def _means(values: Floats, count: int) -> Floats:
    return values[: len(values) // count * count].reshape(-1, count).mean(axis=1)


def _rhythm(wave: Floats, rate_hz: float) -> float:
    """By how much the autocorrelation at a beat's period stands above zero and its trough."""
    wave = wave - wave.mean()
    if not (energy := float(wave @ wave)):
        return 0.0
    shortest, longest = (round(period_s * rate_hz) for period_s in _BEAT_PERIOD_S)
    likeness = np.array([wave[lag:] @ wave[:-lag] for lag in range(1, longest + 1)]) / energy
    return float((likeness - np.maximum(np.minimum.accumulate(likeness), 0))[shortest:].max())
