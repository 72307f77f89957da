"""What the responder asks for, and what the vehicle reports."""

from dataclasses import dataclass
from enum import IntEnum
from math import nan


class State(IntEnum):
    OFF = 0
    MONITORING = 1
    WARNING = 2
    DECELERATING = 3
    HOLDING = 4


class Trigger(IntEnum):
    NONE = 0
    AUTOMATIC = 1
    DRIVER_BUTTON = 2
    PASSENGER_BUTTON = 3
    EXTERNAL_MONITOR = 4


class Fault(IntEnum):
    NONE = 0
    NO_ALERTS = 1  # the sensor or a node upstream is silent
    MONITOR_UNAVAILABLE = 2  # the driver cannot be judged
    NO_VEHICLE = 3  # no speed report, or no way to send a request
    MANUAL_MODE = 4  # the vehicle does not act while it is driven by hand
    NOT_SLOWING = 5  # a stop is requested, but the speed does not fall
    NOT_CONFIRMED = 6  # the vehicle has not confirmed a request or its withdrawal
    NO_PRESSURE = 7  # the pressure estimator is silent; a collapse is still detected
    STORAGE = 8  # the saved state or the event record cannot be read or written


@dataclass(frozen=True, slots=True)
class Response:
    """The responder's state and demands. Sent every tick as a heartbeat."""

    state: State
    trigger: Trigger = Trigger.NONE
    cause: str = ""  # of the last transition
    fault: Fault = Fault.NONE  # shown beside any state; never brakes
    fault_detail: str = ""  # every present fault in words, the gravest first
    countdown_s: float = nan  # left of the warning
    muted_s: float = 0.0  # left of the silence after a cancel
    deceleration_mps2: float = 0.0
    speed_mps: float = nan  # as the vehicle reports it
    actuating: bool = False  # false while the demands reach no vehicle
    advise_break: bool = False
    driver_alarm: bool = False
    passenger_notice: bool = False
    hazard_lamps: bool = False
    horn: bool = False
    brake_lamps: bool = False
    ignore_accelerator: bool = False


@dataclass(frozen=True, slots=True)
class VehicleState:
    """The vehicle's motion and pedals."""

    speed_mps: float
    acceleration_mps2: float = nan
    distance_m: float = nan
    driver_braking_mps2: float = 0.0
    accelerator: float = 0.0  # 0 to 1
