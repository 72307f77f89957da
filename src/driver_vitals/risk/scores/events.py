"""What risk inference tells beside the alert, once a second. NaN means unknown."""

from dataclasses import dataclass
from math import nan

from driver_vitals.risk.events import Cause, Condition


@dataclass(frozen=True, slots=True)
class Drowsiness:
    """How near to sleep the driver seems, from 0 to 1, and the parts that this is made of."""

    time_s: float
    index: float = nan
    threshold: float = nan  # an index that stays above it advises a break
    body: float = nan  # 0 to 1, from heart and breathing against this driver's own baseline
    steering: float = nan  # 0 to 1, from still spells that end in a jerk
    time_at_wheel_s: float = 0.0  # since the last break


@dataclass(frozen=True, slots=True)
class KnownCondition:
    """A lasting condition that the driver has been told of. It goes on, but is no caution now."""

    time_s: float
    cause: Cause = Cause.NONE  # NONE while there is none
    condition: Condition = Condition.NONE
    told_s: float = nan  # when its caution began
    evidence: str = ""
