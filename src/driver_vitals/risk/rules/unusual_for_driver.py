"""The beats have left this driver's baseline, in a way that resembles an illness."""

from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Basis, Rule


class UnusualForDriver(Rule):
    BASIS = Basis.HISTORY

    def process(self, seen: Observation) -> Finding | None:
        return seen.anomaly
