"""The continuous pressure, after Kaneko and others (2019), eqs. 3.1 and 3.2.

As printed, those send the pressure to zero at each zero crossing of the pulse wave. Here zero is
the mean pressure, the wave's peak the systolic value and its trough the diastolic one.
"""

import numpy as np

from driver_vitals.biosignals.events import TICK_S, PulseWave
from driver_vitals.jit import kernel
from driver_vitals.pressure.events import BloodPressure, PressureWave
from driver_vitals.signals import Floats

SPAN_S = 2.0  # holds a whole beat at any rate from 30 bpm


class WaveScaler:
    """Scales the pulse wave between its extremes of the last `SPAN_S`."""

    def __init__(self) -> None:
        self._extremes = np.zeros((round(SPAN_S / TICK_S), 2))
        self._ticks = 0

    def scale(self, wave: PulseWave, latest: BloodPressure) -> PressureWave | None:
        """Call it at every tick. None means that there is no pressure to give."""
        self._ticks += 1
        pressure = np.empty(len(wave.pulse))
        levels = latest.systolic_mmhg, latest.diastolic_mmhg, latest.mean_mmhg
        if _scale(wave.pulse, self._extremes, self._ticks, *levels, pressure) and latest.valid:
            return PressureWave(wave.time_s, wave.rate_hz, pressure)
        return None


@kernel
def _scale(
    pulse: Floats,
    extremes: Floats,
    tick: int,
    systolic: float,
    diastolic: float,
    mean: float,
    pressure: Floats,
) -> bool:
    peak = trough = 0.0
    for value in pulse:
        if not np.isfinite(value):
            return False
        peak, trough = max(peak, value), min(trough, value)
    extremes[tick % len(extremes), 0], extremes[tick % len(extremes), 1] = peak, trough
    for row in range(len(extremes)):
        peak, trough = max(peak, extremes[row, 0]), min(trough, extremes[row, 1])
    for i, value in enumerate(pulse):
        share = (systolic - mean) / peak if value > 0 else (diastolic - mean) / trough
        pressure[i] = mean + share * value
    return len(pulse) > 0 and peak > 0 > trough
