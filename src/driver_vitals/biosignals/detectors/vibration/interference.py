"""How often each band holds a burst of some other sound.

A song or a wiper is no steady noise: it comes in bursts, and leaves gaps in time and frequency.
So a loud cell proves little where bursts are common, and a quiet cell always counts against a beat.
"""

from driver_vitals.biosignals.detectors.interface import KEPT, TICK
from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import (
    ANCHOR,
    IMAG,
    LAGS,
    POWER,
    REAL,
    STRIDE,
)
from driver_vitals.biosignals.detectors.vibration.matched_filter import (
    BURSTS,
    PEAK,
)
from driver_vitals.biosignals.detectors.vibration.tuning import (
    BURST_MISFIT,
    BURST_POWER,
    BURST_RATE,
    BURST_SHARING,
    LEAST_BURSTS,
)
from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats


@kernel
def count_bursts(raw: Floats, model: Floats, anchors: Anchors, tick: int, rates: Floats) -> None:
    """Follow each row's share of cells that neither the noise nor a beat at `anchors` explains."""
    rows = len(rates)
    for row in range(rows):
        bursts = frames = 0
        for at in range(tick * TICK, (tick + 1) * TICK, STRIDE):
            phase, cell = at % STRIDE, at % KEPT // STRIDE * rows + row
            expected = raw[phase, POWER, cell] + BURST_MISFIT * model[PEAK, row]
            for anchor in anchors:
                lag = (at - anchor + STRIDE // 2) // STRIDE + ANCHOR
                if 0 <= lag < LAGS:
                    i = lag * rows + row
                    expected += model[REAL, i] ** 2 + model[IMAG, i] ** 2 + model[POWER, i]
            power = raw[phase, REAL, cell] ** 2 + raw[phase, IMAG, cell] ** 2
            bursts, frames = bursts + (power > BURST_POWER * expected), frames + 1
        rates[row] += BURST_RATE * (bursts / frames - rates[row])
    shared = BURST_SHARING * rates.sum() / rows
    for row in range(rows):
        for lag in range(LAGS):
            model[BURSTS, lag * rows + row] = rates[row] + shared + LEAST_BURSTS
