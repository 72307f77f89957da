"""What goes into and comes out of risk inference."""

from dataclasses import dataclass
from enum import IntEnum
from math import nan


class Level(IntEnum):
    UNAVAILABLE = 0
    NORMAL = 1
    CAUTION = 2
    DANGER = 3


class Cause(IntEnum):
    NONE = 0
    WARMING_UP = 1
    SIGNAL_LOST = 2
    NO_CONTACT = 3
    TOO_MUCH_VIBRATION = 4
    MOVEMENT = 5
    NO_PULSE_FOUND = 6
    SEAT_EMPTY = 7
    SENSOR_FAULT = 8
    FOREIGN_RHYTHM = 9
    PREDICTED_DETERIORATION = 20
    SUDDEN_TREND = 21
    ODD_RHYTHM = 22
    UNUSUAL_FOR_DRIVER = 23
    SHOCK_STATE = 24
    DROWSINESS = 25
    OVER_BREATHING = 26
    BREATHING_PAUSE = 27
    RATE_SURGE = 28
    PRESSURE_SURGE = 29
    PULSE_FADING = 30
    NO_PULSE_AFTER_MOVEMENT = 31
    FAINT_NEAR = 32
    PULSE_IN_DOUBT = 33
    PULSE_LOST = 40
    VERY_FAST_RATE = 41
    VERY_SLOW_RATE = 42
    PULSE_COLLAPSING = 43
    FIBRILLATION = 44


# Cautions that may be a collapse. The responder asks the driver, unless they plainly drive.
DOUBTFUL_CAUSES = frozenset(
    (Cause.PULSE_FADING, Cause.NO_PULSE_AFTER_MOVEMENT, Cause.FAINT_NEAR, Cause.PULSE_IN_DOUBT)
)


class Condition(IntEnum):
    NONE = 0
    UNKNOWN = 1
    ACUTE_HEART_FAILURE = 2
    VENTRICULAR_TACHYCARDIA = 3
    VENTRICULAR_FIBRILLATION = 4
    BRADYCARDIA = 5
    HYPOTENSION = 6


@dataclass(frozen=True, slots=True)
class Risk:
    """The scores that advise. None of them stops the vehicle by itself."""

    time_s: float
    forecast_valid: bool = False
    probability: float = nan  # of a hypotensive episode within the horizon
    threshold: float = nan
    horizon_s: float = nan
    anomaly_valid: bool = False
    knn_score: float = nan
    knn_threshold: float = nan
    lof_score: float = nan
    lof_threshold: float = nan
    condition: Condition = Condition.NONE  # the likeliest reading of the anomaly


@dataclass(frozen=True, slots=True)
class Alert:
    """The decision at one tick, with its evidence. Sent every tick as a heartbeat."""

    time_s: float  # when it was decided
    level: Level
    cause: Cause = Cause.NONE
    condition: Condition = Condition.NONE
    episode: int = 0  # rises by one each time DANGER begins
    since_last_beat_s: float = nan
    heart_rate_bpm: float = nan
    pulse_strength: float = nan  # relative to the driver's baseline
    noise_level: float = nan  # relative to the learned pulse
    pulse_visible: bool = False
    evidence: str = ""  # the reason in words
