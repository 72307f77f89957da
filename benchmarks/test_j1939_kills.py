"""The responder's kill matrix, with a J1939 truck on a virtual bus behind each responder.

    pytest benchmarks/test_j1939_kills.py

It takes a few minutes, which is why it is not under tests/.
"""

from contextlib import ExitStack

import pytest
from ros import test_responder_kills as matrix
from ros.test_responder_kills import (  # noqa: F401
    test_a_dead_upstream_node_is_shown_and_neither_starts_nor_ends_a_stop,
    test_a_killed_responder_comes_back_in_its_state_and_the_brakes_never_let_go,
    test_the_death_of_a_bystander_changes_nothing,
)

from driver_vitals.response.events import State
from support.graph import running_graph
from support.seat_feed import SeatFeed, simulated_samples
from support.serial_port import SerialPort
from support.slcan import slcan_bus
from support.trucks import TruckRig

LOSSES = (*matrix.UPSTREAM.values(), "no speed", "CAN", "EBC5")


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    port = SerialPort(folder / "seat")
    port.plug()
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        buses = {s.name.lower(): stack.enter_context(slcan_bus(folder, s.name)) for s in State}

        def rig(graph, name, speed_kmh, **parameters):
            return TruckRig(graph, buses[name], name, speed_kmh, **parameters)

        patch.setenv("XDG_STATE_HOME", str(folder / "state"))
        patch.setattr(matrix, "Rig", rig)
        patch.setattr(matrix, "is_connected", is_connected)
        fleet = matrix.Fleet(stack.enter_context(running_graph(folder)), port)
        with SeatFeed(port, simulated_samples(900, scenario="normal")).running():
            yield fleet
    port.unplug()
    for name in fleet.graph.processes:
        assert "Traceback" not in fleet.graph.log(name), fleet.graph.log(name)


def is_connected(response):
    return not any(loss in response.fault_detail for loss in LOSSES)


def test_a_dead_truck_is_shown_and_the_demands_stand(fleet):
    before = fleet.arrange()
    for rig in fleet.rigs.values():
        rig.kill("simulated_vehicle")
    try:
        for rig in fleet.rigs.values():
            rig.shows(lambda r: "no EBC5" in r.fault_detail)
        fleet.goes_on(before)
    finally:
        for rig in fleet.rigs.values():
            rig.start("simulated_vehicle")
