"""What one detector makes of the driver."""

from typing import NamedTuple

from driver_vitals.risk.events import Cause, Condition, Level


class Finding(NamedTuple):
    level: Level
    cause: Cause
    evidence: str
    condition: Condition = Condition.NONE
