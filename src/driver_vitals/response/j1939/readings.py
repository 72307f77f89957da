"""Speed, pedals and steering from a bus on which several controllers may send the same group."""

from math import degrees, inf, isnan

from driver_vitals.response.j1939.frames import CCVS1, EBC1, EEC2, EVERYONE, VDC2, Group
from driver_vitals.response.settings import KMH_PER_MPS

SPEED = "speed_mps"
# For each group: its signal, the field of `Controls` that it fills, and the factor between them.
FIELDS = {
    CCVS1: ("Speed", SPEED, 1 / KMH_PER_MPS),
    EEC2: ("Accelerator", "accelerator", 0.01),
    EBC1: ("BrakePedal", "brake", 0.01),  # not the switch, which our own braking may close
    VDC2: ("SteeringAngle", "steering_deg", degrees(1)),
}
LOYAL_S = 0.35  # three periods of the slowest group


class Readings:
    """Follows one sender for each value, since two would read as a value that jumps."""

    def __init__(self, speed_address: int) -> None:
        self._speed_address = speed_address
        self._latest: dict[str, tuple[int, float, float]] = {}  # source, value and time

    def process(self, group: Group, now_s: float) -> tuple[str, float] | None:
        """The field that a group renews, and its value."""
        if group.name not in FIELDS:
            return None
        signal, field, factor = FIELDS[group.name]
        value = group.signals[signal] * factor
        if isnan(value) or (field == SPEED and self._speed_address not in (EVERYONE, group.source)):
            return None
        source, last, heard_s = self._latest.get(field, (EVERYONE, 0.0, -inf))
        # Some controllers send zero for what they do not know. One that says more is believed.
        if group.source != source and now_s - heard_s <= LOYAL_S and not (value and not last):
            return None
        self._latest[field] = group.source, value, now_s
        return field, value

    def value(self, field: str, now_s: float, stale_s: float) -> float:
        """The latest value, or zero once it is stale."""
        _, value, heard_s = self._latest.get(field, (EVERYONE, 0.0, -inf))
        return value if now_s - heard_s <= stale_s else 0.0
