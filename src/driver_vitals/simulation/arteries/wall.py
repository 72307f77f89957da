"""The elastic wall: equations 2.18 and 2.19."""

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.parameters import VesselParameters

A1_DYN_CM2, A2_PER_CM, A3_DYN_CM2 = 2.0e7, -22.53, 8.65e5


def stiffness_dyn_cm2(radius_cm: Floats, vessels: VesselParameters) -> Floats:
    """f = 4Eh/3r₀, for the wall law p = f (1 − √(A₀/A))."""
    modulus = A1_DYN_CM2 * np.exp(A2_PER_CM * radius_cm) + A3_DYN_CM2
    return 4 / 3 * vessels.stiffness_factor * modulus
