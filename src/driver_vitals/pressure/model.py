"""From the pulse's size to pressure, and how far to trust the result.

Kaneko and others (2019), eqs. 3.1 and 3.2, scale systolic and diastolic pressure alike with the
pulse. Departure: only the pulse pressure is proportional to each beat's size. The diastolic
pressure follows the size slowly and in part: in real arteries one large beat does not lift it.
"""

from dataclasses import dataclass, replace
from math import hypot, sqrt

MEAN_FRACTION = 1 / 3  # of the pulse pressure, by which the mean lies above the diastolic value
DIASTOLIC_EXPONENT = 0.2  # diastolic pressure goes with this power of the lasting size
CUFF_ERROR_MMHG = 5.0
DRIFT_MMHG = 15.0  # what the drift since the cuff reading tends to
DRIFT_TIME_S = 3600.0  # the age at which the drift has half its final variance
REANCHOR_ERROR_MMHG = 8.0  # added by each anchoring that has no cuff reading behind it
MODEL_ERROR = 0.5  # of the estimate's distance from the cuff reading


@dataclass(frozen=True, slots=True)
class Anchor:
    """Ties the size of the pulse in one posture to a cuff reading."""

    systolic_mmhg: float
    diastolic_mmhg: float
    taken_s: float  # stream time of the reading; negative for an earlier stream's
    cuff_amplitude: float | None = None  # the size that means the cuff's values; None until known
    reanchorings: int = 0

    def reanchored(self, cuff_amplitude: float) -> "Anchor":
        return replace(self, cuff_amplitude=cuff_amplitude, reanchorings=self.reanchorings + 1)

    def pressures_mmhg(self, ratio: float, lasting_ratio: float) -> tuple[float, float, float]:
        """Systolic, diastolic and mean pressure, given sizes relative to that at the reading."""
        pulse = (self.systolic_mmhg - self.diastolic_mmhg) * ratio
        diastolic = self.diastolic_mmhg * lasting_ratio**DIASTOLIC_EXPONENT
        return diastolic + pulse, diastolic, diastolic + MEAN_FRACTION * pulse

    def standing_error_mmhg(self, time_s: float) -> float:
        """The part of the uncertainty that only a new cuff reading takes away."""
        age_s = max(time_s - self.taken_s, 0.0)
        return sqrt(
            CUFF_ERROR_MMHG**2
            + DRIFT_MMHG**2 * age_s / (age_s + DRIFT_TIME_S)
            + REANCHOR_ERROR_MMHG**2 * self.reanchorings
        )

    def uncertainty_mmhg(self, time_s: float, systolic_mmhg: float, size_error: float) -> float:
        """One standard deviation of a systolic value whose size has the relative `size_error`."""
        return hypot(
            self.standing_error_mmhg(time_s),
            MODEL_ERROR * (systolic_mmhg - self.systolic_mmhg),
            size_error * (self.systolic_mmhg - self.diastolic_mmhg),
        )
