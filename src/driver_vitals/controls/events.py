"""What goes into and comes out of the controls stage."""

from dataclasses import dataclass
from enum import IntEnum
from math import nan


@dataclass(frozen=True, slots=True)
class Controls:
    """One sample of the controls. NaN stands for a signal that the vehicle does not have."""

    time_s: float
    steering_deg: float  # of the steering wheel
    speed_mps: float = nan
    steering_torque_nm: float = nan  # the driver's, on the wheel
    accelerator: float = nan  # 0 to 1
    brake: float = nan  # 0 to 1
    lane_keeping: bool = False  # the vehicle steers itself


class Activity(IntEnum):
    UNKNOWN = 0
    DRIVING = 1
    NOT_DRIVING = 2


class Reason(IntEnum):
    NONE = 0
    # Why it cannot tell.
    STARTING = 1
    STALE = 2
    FROZEN = 3
    AT_REST = 4
    LANE_KEEPING = 5
    NO_SPEED = 6  # nobody steers and the wheel trembles, as on the move; but no speed says so
    # Why nobody is driving.
    STILL = 10
    JERKING = 11


@dataclass(frozen=True, slots=True)
class Driving:
    """Whether somebody is driving. Sent four times a second as a heartbeat."""

    time_s: float
    activity: Activity
    reason: Reason = Reason.NONE
    idle_s: float = 0.0  # for which steering was needed, and no correction came
    corrections: int = 0  # purposeful ones so far
    correction_deg: float = nan  # the size of the latest
    pedal_strokes: int = 0  # deliberate presses and releases so far
    steering_deg: float = nan
    speed_mps: float = nan
