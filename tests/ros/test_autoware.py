"""Both Autoware adapters. The MRM tests use Autoware's own messages where they are installed."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from ruamel.yaml import YAML
from std_msgs.msg import String

from driver_vitals.core.resources import resource_path
from driver_vitals.response.events import Fault, State
from driver_vitals.ros import qos
from driver_vitals.ros.node import ERROR, OK
from support.responders import Rig

SUPPORT = Path(__file__).parents[1] / "support"
GENUINE = find_spec("autoware_adapi_v1_msgs") is not None


class Autoware:
    def __init__(self, graph):
        self.graph, self.states = graph, []
        self._mood = graph.node.create_publisher(String, "/double/mood", qos.LATCHED)
        graph.node.create_subscription(
            String, "/double/state", lambda m: self.states.append(json.loads(m.data)), 100
        )
        self.start(5.0)

    def start(self, speed_mps):
        command = [sys.executable, str(SUPPORT / "autoware_double.py"), str(speed_mps)]
        with (self.graph.folder / "double.log").open("a") as log:
            self.graph.processes["double"] = subprocess.Popen(command, stdout=log, stderr=log)

    def becomes(self, mood):
        self._mood.publish(String(data=mood))
        self.shows(mood=mood)

    def shows(self, **values):
        start = len(self.states)
        self.graph.until(
            lambda: any(values.items() <= state.items() for state in self.states[start:]),
            f"Autoware to show {values}",
        )

    def stays(self, **values):
        start = len(self.states)
        self.graph.until(lambda: len(self.states) > start + 15)
        assert all(values.items() <= state.items() for state in self.states[start:])


@pytest.fixture
def autoware(graph, monkeypatch):
    if not GENUINE:
        monkeypatch.setenv("PYTHONPATH", str(SUPPORT / "autoware"), prepend=os.pathsep)
    double = Autoware(graph)
    double.shows()
    return double


def connected(graph, **parameters):
    rig = Rig(graph, adapter="autoware", **parameters)
    rig.shows(lambda r: r.speed_mps > 0 and r.fault_detail == "no alerts from the sensor's chain")
    return rig


def test_a_stop_outlives_restarts_of_either_side_and_ends_only_by_release(graph, autoware):
    rig = connected(graph, actuate=True)
    assert autoware.states[-1]["calls"] == 0
    rig.press("driver_button")
    rig.shows(state=State.HOLDING, fault=Fault.NO_ALERTS)
    held = {"senders": ["driver_vitals"], "lamps": True, "speed_mps": 0}
    autoware.shows(**held)

    graph.kill("double")
    rig.shows(fault=Fault.NOT_CONFIRMED)
    autoware.start(0.0)
    autoware.shows(**held)
    rig.shows(state=State.HOLDING, fault=Fault.NO_ALERTS)

    # Autoware does not latch, so a cancel on the way out would send the vehicle off.
    rig.process().terminate()
    assert rig.process().wait(60) == 0
    autoware.stays(**held)
    (rig.folder / "state.json").write_text("lost")
    rig.start()
    rig.shows(lambda r: r.state is State.HOLDING and "state.json" not in r.fault_detail)
    autoware.stays(**held)

    assert rig.press("release").success
    autoware.shows(senders=[], lamps=False, speed_mps=5)


def test_manual_mode_is_named_and_a_stop_clears_after_the_driver_takes_over(graph, autoware):
    rig = connected(graph, actuate=True)
    autoware.becomes("manual")
    rig.shows(lambda r: "manual mode" in r.fault_detail, state=State.MONITORING)
    rig.press("driver_button")
    rig.shows(lambda r: "not slowing" in r.fault_detail, fault=Fault.MANUAL_MODE, speed_mps=5)
    autoware.becomes("autonomous")
    rig.shows(state=State.HOLDING)

    autoware.becomes("manual")
    rig.shows(state=State.DECELERATING, cause="the vehicle moves again")
    assert rig.press("cancel").success
    autoware.shows(senders=[], lamps=False, speed_mps=5)
    autoware.becomes("autonomous")
    autoware.stays(speed_mps=5)


def test_modes_that_do_not_brake_are_named_and_a_shoulder_stop_is_given_time(graph, autoware):
    rig = connected(graph, actuate=True, autoware_pull_over_s=2.0)
    autoware.becomes("velocity only")
    rig.shows(lambda r: "partly manual mode" in r.fault_detail)
    autoware.becomes("pulling over")
    rig.shows(lambda r: "manual" not in r.fault_detail)
    rig.press("driver_button")
    began = rig.shows(state=State.DECELERATING)
    overdue = rig.shows(fault=Fault.NOT_SLOWING)
    first_s, last_s = (rig.stamps_s[rig.responses.index(item)] for item in (began, overdue))
    assert last_s - first_s > 5  # 2 s for the shoulder, and 4 s to slow

    autoware.becomes("remote")
    rig.shows(lambda r: "remote mode" in r.fault_detail and "does not act" in r.fault_detail)
    autoware.becomes("remote emergency")
    rig.shows(lambda r: "Autoware" not in r.fault_detail, state=State.HOLDING)


def test_the_graphs_fragment_is_to_be_linked_into_every_mode_that_drives():
    fragment = resource_path("config", "autoware_diagnostic_graph.yaml").read_text()
    assert all(f"/autoware/modes/{mode}" in fragment for mode in ("autonomous", "local", "remote"))


def test_a_refused_or_failed_request_is_shown_and_sent_again(graph, autoware):
    rig = connected(graph, actuate=True)
    autoware.becomes("refusing")
    rig.press("driver_button")
    rig.shows(lambda r: "not today" in r.fault_detail and "NOT_" in r.fault.name)
    autoware.becomes("failing")
    rig.shows(lambda r: "its stop has failed" in r.fault_detail)
    autoware.becomes("autonomous")
    rig.shows(state=State.HOLDING, fault=Fault.NO_ALERTS)


def test_by_default_autoware_is_only_observed(graph, autoware):
    rig = connected(graph)
    assert "no stop is requested" in rig.press("driver_button").message
    autoware.stays(calls=0, lamps=False, speed_mps=5)


@pytest.mark.skipif(GENUINE, reason="Autoware's messages are installed")
def test_missing_message_packages_are_named(graph):
    assert graph.start("responder", adapter="autoware").wait(120) == 2
    assert "needs autoware_adapi_v1_msgs" in graph.log("responder")


@pytest.mark.parametrize(("actuate", "level"), [(True, ERROR), (False, OK)])
def test_the_diagnostic_status_errs_for_a_stop_and_for_nothing_else(graph, actuate, level):
    fragment = resource_path("config", "autoware_diagnostic_graph.yaml").read_text()
    name, levels = "{node}: {name}".format(**YAML(typ="safe").load(fragment)["units"][0]), []
    graph.node.create_subscription(
        DiagnosticArray,
        "/diagnostics",
        lambda m: levels.extend(s.level for s in m.status if s.name == name and m.header.stamp.sec),
        qos.DIAGNOSTICS,
    )
    odometry = graph.node.create_publisher(Odometry, "/localization/kinematic_state", 1)
    rig = Rig(graph, adapter="autoware_diagnostics", actuate=actuate, warning_s=60)
    rig.shows(fault=Fault.NO_ALERTS)
    rig.press("passenger_button")
    graph.until(lambda: len(levels) > 5)
    assert set(levels) == {OK}

    rig.press("driver_button")
    graph.until(lambda: odometry.publish(Odometry()) or rig.latest.state is State.HOLDING)
    graph.until(lambda: levels[-1] == level)
    rig.process().terminate()
    rig.process().wait(60)
    assert levels[-1] == level
