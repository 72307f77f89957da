"""The light model's load: one Windkessel in place of the 55 arteries.

Left to itself the report's heart model settles near 40 beats a minute and knows no stroke volume,
so none of the diseases could act on it. The constants below are fitted to the arterial network.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from driver_vitals.signals import Floats
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, VesselParameters

RESISTANCE_MMHG_S_ML = 0.36
COMPLIANCE_ML_MMHG = 0.9


class Site(NamedTuple):
    delay_s: float
    impedance_mmhg_s_ml: float


SITES = (Site(0.0, 0.03), Site(0.06, 0.03), Site(0.1, 0.05))  # aortic root, abdomen, wrist
HISTORY_SAMPLES = round(max(site.delay_s for site in SITES) * WAVE_RATE_HZ)


class Windkessel:
    """A three-element Windkessel, read with a delay and an impedance for each site."""

    def __init__(self, vessels: VesselParameters) -> None:
        normal = VesselParameters()
        self._resistance = RESISTANCE_MMHG_S_ML * vessels.viscosity_poise / normal.viscosity_poise
        time_constant_s = self._resistance * COMPLIANCE_ML_MMHG / vessels.stiffness_factor
        self._kept = math.exp(-1 / (WAVE_RATE_HZ * time_constant_s))
        self._impedance_factor = math.sqrt(vessels.stiffness_factor)
        self._flow = np.zeros(HISTORY_SAMPLES)
        self._reservoir = np.zeros(HISTORY_SAMPLES)
        self.diastolic_mmhg = vessels.outlet_mmhg + vessels.offset_mmhg

    def beat(self, time_s: float, samples: int, ejection: Ejection, outlet_mmhg: float) -> Floats:
        """One beat's pressure at the aortic root, in the abdomen and at the wrist, as columns."""
        inflow = ejection.flow_ml_s(np.arange(samples) / WAVE_RATE_HZ)
        gain = (1 - self._kept) * self._resistance
        filling, _ = lfilter([gain], [1, -self._kept], inflow, zi=self._kept * self._reservoir[-1:])
        self._flow = np.concatenate([self._flow[-HISTORY_SAMPLES:], inflow])
        self._reservoir = np.concatenate([self._reservoir[-HISTORY_SAMPLES:], filling])
        self.diastolic_mmhg = outlet_mmhg + filling[-1]
        return outlet_mmhg + np.column_stack([self._read(site, samples) for site in SITES])

    def _read(self, site: Site, samples: int) -> Floats:
        first = HISTORY_SAMPLES - round(site.delay_s * WAVE_RATE_HZ)
        span = slice(first, first + samples)
        impedance = site.impedance_mmhg_s_ml * self._impedance_factor
        return self._reservoir[span] + impedance * self._flow[span]
