"""A responder under test, alone or with a simulated vehicle, in a namespace of its own."""

from std_srvs.srv import SetBool, Trigger

from driver_vitals.response.events import Check, Response, VehicleState
from driver_vitals.ros import qos
from driver_vitals.ros.messages import from_message, message_type, stamp_ns
from driver_vitals.ros.startup.processes import start_node
from driver_vitals.wiring.nodes import NAMESPACE

SHARED_INPUTS = (
    "alert",
    "driving",
    "vitals",
    "blood_pressure",
    "blood_pressure_estimator/heartbeat",
)


class Rig:
    """Several rigs can follow the one chain of `graph`. `speed_kmh` adds a simulated vehicle."""

    def __init__(self, graph, name="rig", speed_kmh=None, **parameters):
        self.graph, self.name = graph, name
        self.folder = graph.folder / name
        self.responses, self.stamps_s, self.reports, self.report_stamps_s = [], [], [], []
        self.parameters = {"responder": {"state_directory": str(self.folder), **parameters}}
        self._clients = {}
        self.checks = []
        self._follow(Check, "check", lambda m: self.checks.append(from_message(Check, m)))
        self._follow(Response, "response", self._on_response)
        if speed_kmh is not None:
            self.parameters["responder"] = {
                "adapter": "simulated",
                "actuate": True,
                **self.parameters["responder"],
            }
            time_scale = parameters.get("time_scale", 1)
            self.parameters["simulated_vehicle"] = {
                "speed_kmh": speed_kmh,
                "time_scale": time_scale,
            }
            self._follow(VehicleState, "vehicle_state", self._on_report)
        for node in self.parameters:
            self.start(node)

    @property
    def latest(self):
        return self.responses[-1]

    def process(self, node="responder"):
        return self.graph.processes[f"{self.name}_{node}"]

    def start(self, node="responder"):
        arguments = ["-r", f"__ns:=/{self.name}"]
        for topic in SHARED_INPUTS:
            arguments += ["-r", f"{topic}:=/{NAMESPACE}/{topic}"]
        with (self.graph.folder / f"{self.name}_{node}.log").open("a") as log:
            process = start_node(node, self.parameters[node], arguments, stdout=log, stderr=log)
        self.graph.processes[f"{self.name}_{node}"] = process

    def kill(self, node="responder"):
        self.graph.kill(f"{self.name}_{node}")

    def shows(self, condition=lambda response: True, **fields):
        """Wait for a response from now on that has these values, and return it."""
        start = len(self.responses)

        def found():
            fresh = filter(condition, self.responses[start:])
            return next((r for r in fresh if fields.items() <= _values(r, fields)), None)

        return self.graph.until(found, f"{self.name} to show {fields}")

    def since(self, response):
        """The responses from a given one on."""
        return self.responses[[id(item) for item in self.responses].index(id(response)) :]

    def press(self, service):
        return self._call(Trigger, service)

    def switch(self, on):
        return self._call(SetBool, "main_switch", data=on)

    def _call(self, kind, service, **request):
        if service not in self._clients:
            self._clients[service] = self.graph.node.create_client(kind, f"/{self.name}/{service}")
        client = self._clients[service]
        self.graph.until(client.service_is_ready, f"the service {service}")
        call = client.call_async(kind.Request(**request))
        self.graph.until(call.done, f"an answer from {service}")
        return call.result()

    def _follow(self, kind, topic, callback):
        name = f"/{self.name}/{topic}"
        self.graph.node.create_subscription(message_type(kind), name, callback, qos.STREAM)

    def _on_response(self, message):
        self.stamps_s.append(stamp_ns(message) / 1e9)
        self.responses.append(from_message(Response, message))

    def _on_report(self, message):
        self.report_stamps_s.append(stamp_ns(message) / 1e9)
        self.reports.append(from_message(VehicleState, message))


def _values(response, names):
    return {name: getattr(response, name) for name in names}.items()
