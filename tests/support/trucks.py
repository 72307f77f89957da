"""A responder and a simulated truck that know each other only through J1939 frames."""

from support.responders import Rig


class TruckRig(Rig):
    def __init__(self, graph, ends, name="rig", speed_kmh=60, **parameters):
        self._truck = {"j1939_interface": "slcan", "j1939_channel": ends[1]}
        link = {"adapter": "j1939", "can_interface": "slcan", "can_channel": ends[0]}
        super().__init__(graph, name, speed_kmh, **link, **parameters)

    def start(self, node="responder"):
        self.parameters["simulated_vehicle"].update(self._truck)
        super().start(node)
