"""The continuous pressure, after Kaneko and others (2019), eqs. 3.1 and 3.2.

As printed, those send the pressure to zero at each zero crossing of the pulse wave. Here the wave's
peak is the systolic value and its trough the diastolic one. Departure: the pulse wave is a blurred
burst, which sags after each beat and then climbs, as no artery's pressure does. So it is sharpened,
and may fall no faster than a Windkessel empties.
"""

from math import exp

import numpy as np

from driver_vitals.biosignals.events import TICK_S, WAVE_RATE_HZ, PulseWave
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.pressure.events import BloodPressure, PressureWave

SPAN_S = 2.0  # holds a whole beat at any rate from 30 bpm
BLUR_S = 0.08  # the time constant of the envelope of a band 4 Hz wide
DELAY_S = 0.08  # of the pulse wave's filters, once that blur is undone
FALL_TIME_S = 0.2  # Kotani and others measured 0.17 to 0.41 s in seated people

_DECAY = exp(-1 / (FALL_TIME_S * WAVE_RATE_HZ))
_SPAN_TICKS = round(SPAN_S / TICK_S)
_PEAK, _TROUGH, _FOOT = range(3)
_PULSE, _HEIGHT = range(2)


class WaveScaler:
    """Scales the pulse wave between its extremes of the last `SPAN_S`."""

    def __init__(self) -> None:
        self._extremes = np.zeros((_SPAN_TICKS, 3))
        self._last = np.zeros(2)
        self._ticks = 0

    def scale(self, wave: PulseWave, latest: BloodPressure) -> PressureWave | None:
        """Call it at every tick. None means that there is no pressure to give."""
        self._ticks += 1
        pressure = np.empty(len(wave.pulse))
        row, high, low = self._ticks % _SPAN_TICKS, latest.systolic_mmhg, latest.diastolic_mmhg
        if _scale(wave.pulse, self._extremes, row, self._last, high, low, pressure):
            return PressureWave(wave.time_s - DELAY_S, wave.rate_hz, pressure)
        return None


@kernel
def _scale(
    pulse: Floats,
    extremes: Floats,
    row: int,
    last: Floats,
    systolic: float,
    diastolic: float,
    wave: Floats,
) -> bool:
    """Fill `wave` with the pressure. False if there is none, or the two levels are unknown."""
    if not len(pulse) or not np.isfinite(pulse.sum()):
        return False
    for i, value in enumerate(pulse):
        wave[i] = value + BLUR_S * WAVE_RATE_HZ * (value - last[_PULSE])
        last[_PULSE] = value
    extremes[row, _PEAK], extremes[row, _TROUGH] = wave.max(), wave.min()
    peak, trough = extremes[:, _PEAK].max(), extremes[:, _TROUGH].min()
    if not peak > trough:
        return False
    for i in range(len(wave)):
        # Squaring keeps the burst, and flattens the sag and the vibration between beats.
        height = ((wave[i] - trough) / (peak - trough)) ** 2
        wave[i] = last[_HEIGHT] = max(height, _DECAY * last[_HEIGHT])
    extremes[row, _FOOT] = wave.min()
    foot = extremes[:, _FOOT].min()
    for i in range(len(wave)):
        wave[i] = diastolic + (systolic - diastolic) * (wave[i] - foot) / (1 - foot)
    return bool(np.isfinite(wave[0]))
