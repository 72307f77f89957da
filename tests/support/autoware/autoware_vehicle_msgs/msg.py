from carriers import Carried


class ControlModeReport(Carried):
    AUTONOMOUS, AUTONOMOUS_STEER_ONLY, AUTONOMOUS_VELOCITY_ONLY, MANUAL = 1, 2, 3, 4
    mode: int


class HazardLightsCommand(Carried):
    DISABLE, ENABLE = 1, 2
    stamp: object
    command: int


class SteeringReport(Carried):
    steering_tire_angle: float


class VelocityReport(Carried):
    longitudinal_velocity: float
