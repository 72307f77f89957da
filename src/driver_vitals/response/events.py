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
    UNANSWERED_CHECK = 5
    LIMP_WHEEL = 6  # doubtful evidence, and nobody has steered for too long to ask first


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
    NO_CONTROLS = 9  # the controls were wired, and are now silent or frozen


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


class Question(IntEnum):
    """Why the driver is asked."""

    NONE = 0
    DOUBT = 1  # the pulse gives doubtful evidence
    STILLNESS = 2  # the vehicle moves and nobody steers


class Outcome(IntEnum):
    """How a check ended."""

    NONE = 0
    DRIVING = 1  # answered with the wheel or a pedal
    BUTTON = 2  # answered through `cancel`
    TOUCH = 3  # answered through `answer_check`
    UNANSWERED = 4  # it became the warning
    LAPSED = 5  # unanswered, but its reason does not justify a stop
    OVERTAKEN = 6  # by danger, a stop button or the main switch


@dataclass(frozen=True, slots=True)
class Check:
    """The question to the driver, or the last one. Sent beside every `Response`."""

    active: bool = False  # chime, and show the question
    number: int = 0  # rises by one with each check
    question: Question = Question.NONE
    cause: str = ""  # the reason in words
    countdown_s: float = nan  # left to answer
    outcome: Outcome = Outcome.NONE  # once it is over


@dataclass(frozen=True, slots=True)
class VehicleState:
    """The vehicle's motion and pedals."""

    speed_mps: float
    acceleration_mps2: float = nan
    distance_m: float = nan
    driver_braking_mps2: float = 0.0
    accelerator: float = 0.0  # 0 to 1
