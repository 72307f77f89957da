"""Made-up controls: a wheel's angle as a function of time, and its samples."""

from math import inf, pi, sin

from driver_vitals.controls.events import Controls


def steers(time_s):
    return 2 * sin(1.3 * time_s) + sin(2.9 * time_s)


def limp(time_s):
    """Only the sensor's noise."""
    return 0.04 * sin(1000 * time_s**2)


def jerks(time_s):
    return 12 * sin(2 * pi * 3 * time_s) + 6 * sin(2 * pi * 1.7 * time_s)


def ends(at_s, then=limp, until_s=inf):
    """Steers, does something else from where the wheel then was, and perhaps steers again."""

    def wheel(time_s):
        if at_s <= time_s < until_s:
            return steers(at_s) + then(time_s - at_s)
        return steers(time_s)

    return wheel


def controls(wheel, end_s, start_s=0, rate_hz=20, **signals):
    """Each further signal is a value or a function of time. The speed is 20 m/s unless given."""
    signals = {"steering_deg": wheel, "speed_mps": 20.0, **signals}
    for index in range(round(start_s * rate_hz), round(end_s * rate_hz)):
        time_s = index / rate_hz
        values = {name: x(time_s) if callable(x) else x for name, x in signals.items()}
        yield Controls(time_s, **values)
