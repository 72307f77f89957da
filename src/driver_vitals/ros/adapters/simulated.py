"""The simulated vehicle, or any node that obeys `response` and publishes `vehicle_state`."""

from driver_vitals.ros.adapters.base import CONTROL_PERIOD_S, Adapter


class SimulatedAdapter(Adapter):
    PERIOD_S = CONTROL_PERIOD_S

    def connect(self) -> None:
        self.node.listen("vehicle_state", self.report)
