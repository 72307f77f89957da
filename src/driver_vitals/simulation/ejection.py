"""The flow that one beat sends into the aorta."""

from dataclasses import dataclass

import numpy as np

from driver_vitals.signals import Floats

LONGEST_SHARE = 0.6  # of the interval: a fast heart still needs time to fill


@dataclass(frozen=True)
class Ejection:
    """Our curve for the report's unprinted figure 2.14.

    The flow is x²(1 − x)³ over the ejection: it starts and ends smoothly, and peaks at 40 %.
    """

    volume_ml: float
    duration_s: float

    @classmethod
    def within(cls, interval_s: float, volume_ml: float, duration_s: float) -> "Ejection":
        return cls(volume_ml, min(duration_s, LONGEST_SHARE * interval_s))

    def flow_ml_s(self, age_s: Floats) -> Floats:
        x = np.clip(age_s / self.duration_s, 0, 1)
        return self.volume_ml / self.duration_s * 60 * x**2 * (1 - x) ** 3
