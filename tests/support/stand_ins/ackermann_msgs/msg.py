from carriers import Carried


class AckermannDrive(Carried):
    steering_angle: float
    steering_angle_velocity: float
    speed: float
    acceleration: float
    jerk: float


class AckermannDriveStamped(Carried):
    header: object
    drive: object
