"""The drowsiness index."""

from driver_vitals.risk.observation import Observation
from driver_vitals.risk.scores.events import Drowsiness


class DrowsinessIndex:
    def __init__(self) -> None:
        self.latest = Drowsiness(0.0)

    def process(self, seen: Observation) -> Drowsiness:
        """Take one tick, and return the latest figures."""
        self.latest = Drowsiness(seen.time_s)
        return self.latest
