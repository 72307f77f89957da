"""The light model's load: Windkessels in place of the 55 arteries.

Left to itself the report's heart model settles near 40 beats a minute and knows no stroke volume,
so none of the diseases could act on it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.parameters import WAVE_RATE_HZ, VesselParameters


class Site(NamedTuple):
    """Three elements between the heart's flow and the pressure at one place."""

    resistance_mmhg_s_ml: float
    time_constant_s: float
    impedance_mmhg_s_ml: float
    delay_s: float


# The aortic root, the abdomen and the wrist: least-squares fits to the arterial network's waves
# in health, heart failure and tachycardia.
SITES = (
    Site(0.290, 0.209, 0.051, 0.0),
    Site(0.265, 0.177, 0.050, 0.051),
    Site(0.076, 0.142, 0.104, 0.099),
)


class Windkessel:
    """A load for `Circulation`. Of the vessels it follows viscosity, stiffness and the outlets."""

    def __init__(self, vessels: VesselParameters) -> None:
        self._sites = [_Reservoir(site, vessels) for site in SITES]
        self.diastolic_mmhg = vessels.resting_mmhg

    def beat(self, time_s: float, samples: int, ejection: Ejection, outlet_mmhg: float) -> Floats:
        inflow = ejection.flow_ml_s(np.arange(samples) / WAVE_RATE_HZ)
        waves = outlet_mmhg + np.column_stack([site.pressure_mmhg(inflow) for site in self._sites])
        self.diastolic_mmhg = float(waves[-1, 0])
        return waves


class _Reservoir:
    def __init__(self, site: Site, vessels: VesselParameters) -> None:
        thickness = vessels.viscosity_poise / VesselParameters.viscosity_poise
        speed = math.sqrt(vessels.stiffness_factor)
        time_constant_s = site.time_constant_s * thickness / vessels.stiffness_factor
        self._kept = math.exp(-1 / (WAVE_RATE_HZ * time_constant_s))
        self._gain = (1 - self._kept) * site.resistance_mmhg_s_ml * thickness
        self._impedance = site.impedance_mmhg_s_ml * speed
        self._travelling = np.zeros(round(site.delay_s / speed * WAVE_RATE_HZ))
        self._state = np.zeros(1)

    def pressure_mmhg(self, inflow: Floats) -> Floats:
        queue = np.concatenate([self._travelling, inflow])
        arrived, self._travelling = queue[: len(inflow)], queue[len(inflow) :]
        stored, self._state = lfilter([self._gain], [1, -self._kept], arrived, zi=self._state)
        return stored + self._impedance * arrived
