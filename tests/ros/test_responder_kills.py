"""Each node is killed in each state of the responder.

Five responders, one in each state and each with its own vehicle, follow one real chain. So one
SIGKILL tests all five states at once. test_checks.py does the same in the middle of a check.
"""

import pytest

from driver_vitals.response.events import State
from driver_vitals.response.policy import STOP_STATES
from support.graph import running_graph
from support.responders import Rig
from support.seat_feed import SeatFeed, simulated_samples
from support.serial_port import SerialPort
from support.wheels import controls, steers

UPSTREAM = {
    "seat_sensor": "no alerts",
    "biosignal_extractor": "no alerts",
    "blood_pressure_estimator": "pressure estimator is silent",
    "risk_inference": "no alerts",
    "controls_monitor": "controls are silent",
}
BYSTANDERS = ("dashboard", "recorder", "vascular_monitor")
FAST_ENOUGH_MPS = 40


class Fleet:
    def __init__(self, graph, port):
        self.graph = graph
        self.parameters = {
            "seat_sensor": {"port": str(port.path)},
            "dashboard": {"port": 0},
            "recorder": {"path": str(graph.folder / "bag")},
        }
        for node in (*UPSTREAM, *BYSTANDERS):
            self.start(node)
        # One vehicle stands already, and the others are too fast to come to rest during a case.
        speeds_kmh = dict.fromkeys(State, 250) | {State.HOLDING: 0}
        self.rigs = {
            state: Rig(graph, state.name.lower(), kmh, warning_s=3.2, deceleration_mps2=0.8)
            for state, kmh in speeds_kmh.items()
        }
        graph.ready(*UPSTREAM, *BYSTANDERS)
        send, samples = graph.sender("controls"), controls(steers, 1e6, rate_hz=10)
        graph.node.create_timer(0.1, lambda: send(next(samples)))

    def start(self, node):
        self.graph.start(node, **self.parameters.get(node, {}))

    def arrange(self):
        """Put each responder in its state, and return the response that shows it."""
        rigs = self.rigs
        rigs[State.OFF].switch(False)
        rigs[State.WARNING].press("cancel")
        braking = rigs[State.DECELERATING]
        if braking.reports and braking.reports[-1].speed_mps < FAST_ENOUGH_MPS:
            braking.kill("simulated_vehicle")
            braking.start("simulated_vehicle")
        for state in STOP_STATES:
            rigs[state].press("driver_button")
        count = len(braking.reports)
        self.graph.until(
            lambda: any(r.acceleration_mps2 < -0.75 for r in braking.reports[count + 5 :])
        )
        shown = {}
        for state in (State.OFF, State.MONITORING, *STOP_STATES):
            shown[state] = rigs[state].shows(is_connected, state=state)
        rigs[State.WARNING].shows(is_connected)
        rigs[State.WARNING].press("passenger_button")
        return shown | {State.WARNING: rigs[State.WARNING].shows(state=State.WARNING)}

    def goes_on(self, before, changed=()):
        """The warning runs out into a stop, and all else stays as it was."""
        self.rigs[State.WARNING].shows(lambda r: r.deceleration_mps2 > 0)
        for state, rig in self.rigs.items():
            rig.shows()
            allowed = {state, State.DECELERATING} if state is State.WARNING else {state}
            if state not in changed:
                assert {response.state for response in rig.since(before[state])} == allowed
            if state < State.WARNING:
                assert not any(response.deceleration_mps2 for response in rig.responses)


def is_connected(response):
    return not any(loss in response.fault_detail for loss in (*UPSTREAM.values(), "no speed"))


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    port = SerialPort(folder / "seat")
    port.plug()
    with pytest.MonkeyPatch.context() as patch, running_graph(folder) as graph:
        patch.setenv("XDG_STATE_HOME", str(folder / "state"))
        fleet = Fleet(graph, port)
        with SeatFeed(port, simulated_samples(900, scenario="normal")).running():
            yield fleet
    port.unplug()
    for name in graph.processes:
        assert "Traceback" not in graph.log(name), graph.log(name)


@pytest.mark.parametrize("node", UPSTREAM)
def test_a_dead_upstream_node_is_shown_and_neither_starts_nor_ends_a_stop(fleet, node):
    before = fleet.arrange()
    fleet.graph.kill(node)
    try:
        for state in set(State) - {State.OFF}:
            fleet.rigs[state].shows(lambda r: UPSTREAM[node] in r.fault_detail)
        fleet.goes_on(before)
    finally:
        fleet.start(node)


@pytest.mark.parametrize("node", BYSTANDERS)
def test_the_death_of_a_bystander_changes_nothing(fleet, node):
    before = fleet.arrange()
    fleet.graph.kill(node)
    fleet.goes_on(before)
    fleet.rigs[State.MONITORING].shows(is_connected)


def test_a_dead_vehicle_is_shown_and_the_demands_stand(fleet):
    before = fleet.arrange()
    for rig in fleet.rigs.values():
        rig.kill("simulated_vehicle")
    try:
        for rig in fleet.rigs.values():
            rig.shows(lambda r: "no speed" in r.fault_detail)
        fleet.goes_on(before)
    finally:
        for rig in fleet.rigs.values():
            rig.start("simulated_vehicle")


def test_a_killed_responder_comes_back_in_its_state_and_the_brakes_never_let_go(fleet):
    before, braking = fleet.arrange(), fleet.rigs[State.DECELERATING]
    reported = len(braking.reports)
    for rig in fleet.rigs.values():
        rig.kill()
    for rig in fleet.rigs.values():
        rig.start()
    for state in STOP_STATES:
        fleet.rigs[state].shows(state=state, cause="resumed after a restart")
    fleet.rigs[State.OFF].shows(state=State.MONITORING)  # the switch is on at every start
    fleet.goes_on(before, changed={State.OFF})
    assert max(report.acceleration_mps2 for report in braking.reports[reported:]) < -0.7
