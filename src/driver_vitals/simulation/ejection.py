"""The flow that one beat sends into the aorta."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from driver_vitals.core.signals import Floats

LONGEST_SHARE = 0.6  # of the interval: a fast heart still needs time to fill


def flow_curve(age_s: Any, volume_ml: float, duration_s: float) -> Any:
    """Our curve, in ml/s, for the report's figure 2.14: smooth at both ends, highest at 40 %."""
    x = np.minimum(age_s / duration_s, 1.0)
    return volume_ml / duration_s * 60 * x**2 * (1 - x) ** 3


@dataclass(frozen=True)
class Ejection:
    volume_ml: float
    duration_s: float

    @classmethod
    def within(cls, interval_s: float, volume_ml: float, duration_s: float) -> "Ejection":
        return cls(volume_ml, min(duration_s, LONGEST_SHARE * interval_s))

    def flow_ml_s(self, age_s: Floats) -> Floats:
        return flow_curve(age_s, self.volume_ml, self.duration_s)
