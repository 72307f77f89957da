"""The notifier as a process, between a scripted responder and a server on the loopback."""

import time
from pathlib import Path

import pytest
import rclpy
from rcl_interfaces.msg import ParameterEvent
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import NavSatFix, NavSatStatus

from driver_vitals.biosignals.events import SignalQuality, Vitals
from driver_vitals.core.signals import SignalBlock
from driver_vitals.response.events import Response, State, Trigger
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.ros import qos
from driver_vitals.ros.messages import message_type
from support.help_desk import help_desk


@pytest.fixture
def desk():
    with help_desk() as desk:
        yield desk


class Vehicle:
    def __init__(self, graph):
        self._graph = graph
        self._send = {topic: graph.sender(topic) for topic in ("response", "vitals", "alert")}
        self._fix = graph.node.create_publisher(NavSatFix, "/fix", qos.BEST_EFFORT)

    def be(self, state, until):
        def beat():
            self._fix.publish(
                NavSatFix(status=NavSatStatus(status=0), latitude=35.5, longitude=139.5)
            )
            self._send["vitals"](Vitals(1.0, SignalQuality(), heart_rate_bpm=71.0))
            self._send["alert"](Alert(1.0, Level.DANGER, Cause.PULSE_LOST))
            self._send["response"](Response(state, Trigger.AUTOMATIC, f"{state.name} cause"))
            return until()

        self._graph.until(beat, f"what follows {state.name}")

    def says(self, text):
        return lambda: text in getattr(self._graph.health.get("notifier"), "message", "")


def test_a_stop_reaches_a_server_that_fails_then_hangs_then_answers_across_a_kill(graph, desk):
    changes = []
    graph.node.create_subscription(ParameterEvent, "/parameter_events", changes.append, qos.STREAM)
    settings = {"token": "s3cret-token", "vehicle_id": 'bus "7"', "timeout_s": 1}
    process = graph.start("notifier", "-p", f"url:={desk.url}", **settings)
    graph.ready()
    vehicle = Vehicle(graph)
    vehicle.be(State.WARNING, until=lambda: graph.health["notifier"].message == "ready")
    desk.answer = lambda _: 503
    vehicle.be(State.DECELERATING, until=vehicle.says("status 503"))
    desk.answer = lambda _: "hang"
    vehicle.be(State.DECELERATING, until=vehicle.says("no answer"))
    shown = graph.call(GetParameters, "notifier/get_parameters", names=["url", "token"])
    assert [value.string_value for value in shown.values] == ["", ""]
    assert b"s3cret-token" not in Path(f"/proc/{process.pid}/cmdline").read_bytes()
    graph.kill("notifier")

    desk.answer = lambda _: 200
    graph.start("notifier", url=desk.url, **settings)
    graph.until(desk.events, "the saved event")
    vehicle.be(State.HOLDING, until=lambda: len(desk.events()) == 2)
    began, ended = desk.events()
    assert {event["id"] for event in (*desk.events(503), *desk.events("hang"))} == {began["id"]}
    assert (began["event"], ended["event"], ended["outcome"]) == (
        "stop_began",
        "stop_ended",
        "at_rest",
    )
    assert began["stop_id"] == ended["stop_id"] and began["id"] != ended["id"]
    for event in (began, ended):
        assert (event["cause"], event["danger"]["cause"]) == ("WARNING cause", "pulse_lost")
        assert (event["vehicle_id"], event["drill"]) == ('bus "7"', False)
        assert event["vitals"]["heart_rate"]["bpm"] == 71
        assert event["position"]["latitude_deg"] == 35.5
    assert desk.posts[-1][2]["Authorization"] == "Bearer s3cret-token"
    assert "s3cret" not in graph.log("notifier") + str(changes) + str(graph.health)


@pytest.mark.parametrize("drill", [False, True])
def test_a_played_bag_calls_nobody_unless_a_drill_is_asked_for(graph, desk, drill):
    player = rclpy.create_node("rosbag2_player", context=graph.node.context)
    player.create_publisher(message_type(SignalBlock), "/driver_vitals/seat_signal", qos.STREAM)
    process = graph.start("notifier", url=desk.url, drill=drill)
    graph.ready()
    vehicle = Vehicle(graph)
    vehicle.be(State.WARNING, until=vehicle.says("ready" if drill else "posting nothing"))
    end_s = time.monotonic() + 2
    vehicle.be(State.DECELERATING, until=desk.events if drill else lambda: time.monotonic() > end_s)
    player.destroy_node()
    process.terminate()
    assert process.wait(60) == 0
    assert [event["drill"] for event in desk.events()] == [True] * drill
