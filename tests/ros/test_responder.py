"""The responder node in a closed loop with the simulated vehicle."""

import json
import resource
import time

import numpy as np
import pytest
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Float64

from driver_vitals.biosignals.events import SignalQuality, Vitals
from driver_vitals.response.events import Fault, State, Trigger
from driver_vitals.response.memory import SIZE
from driver_vitals.risk.events import Alert, Cause, Level
from support.responders import Rig

DANGER = Alert(70.0, Level.DANGER, Cause.PULSE_LOST, episode=1)
FAST = 4


def recorded(rig):
    return [json.loads(line) for line in (rig.folder / "events.jsonl").read_text().splitlines()]


def test_a_collapse_stops_the_vehicle_from_40_60_and_100_kmh_within_the_limits(graph):
    rigs = {kmh: Rig(graph, f"at_{kmh}", kmh, time_scale=FAST) for kmh in (40, 60, 100)}
    for kmh, rig in rigs.items():
        rig.shows(state=State.MONITORING, speed_mps=kmh / 3.6)
    graph.until(lambda: all(rig.reports for rig in rigs.values()), "the vehicles")
    send = graph.sender("alert", listeners=len(rigs))
    sent_s = time.time()
    graph.until(lambda: send(DANGER) or all(rig.latest.driver_alarm for rig in rigs.values()))
    for kmh, rig in rigs.items():
        rig.shows(state=State.HOLDING, trigger=Trigger.AUTOMATIC, speed_mps=0)
        demands_mps2 = np.array([response.deceleration_mps2 for response in rig.responses[:]])
        # A slow machine can only make a stamp later, so this bound holds under any load.
        braking_s = (np.array(rig.stamps_s[: len(demands_mps2)]) - sent_s) * FAST - 5.0
        assert (demands_mps2 <= np.clip(1.5 * braking_s, 0, 2.45)).all()
        assert demands_mps2.max() == 2.45
        reports = rig.reports[:]
        assert min(report.acceleration_mps2 for report in reports) >= -2.45
        assert (np.diff([report.speed_mps for report in reports]) <= 0).all()
        cruised_m = max(r.distance_m for r in reports if r.speed_mps == reports[0].speed_mps)
        assert reports[-1].distance_m - cruised_m > (kmh / 3.6) ** 2 / (2 * 2.45)


def test_a_camera_starts_it_the_pedals_act_as_promised_and_all_is_recorded(graph):
    rig = Rig(graph, speed_kmh=250, vehicle="bus", time_scale=FAST)
    camera = graph.node.create_publisher(Bool, "/rig/external_danger", 1)
    accelerator, brake = (
        graph.node.create_publisher(Float64, f"/rig/simulated_vehicle/{name}", 1)
        for name in ("accelerator", "driver_braking_mps2")
    )
    send = graph.sender("vitals")
    rig.shows(state=State.MONITORING, speed_mps=250 / 3.6)
    graph.until(lambda: rig.reports and accelerator.get_subscription_count(), "the vehicle")
    for second in range(100):
        send(Vitals(second, SignalQuality(), heart_rate_bpm=70))
    graph.until(lambda: camera.publish(Bool(data=True)) or rig.latest.state is State.DECELERATING)
    graph.until(lambda: accelerator.publish(Float64(data=1.0)) or rig.reports[-1].accelerator)
    graph.until(lambda: brake.publish(Float64(data=9.0)) or rig.latest.state is State.HOLDING)
    assert min(report.acceleration_mps2 for report in rig.reports[:]) < -8
    assert not rig.press("release").success
    accelerator.publish(Float64(data=0.0))
    graph.until(lambda: rig.press("release").success)
    rig.process().terminate()
    rig.process().wait(60)
    events = recorded(rig)
    story = ["monitoring", "warning", "decelerating", "holding", "monitoring"]
    assert [event["to"] for event in events] == story
    assert (events[1]["trigger"], events[-1]["cause"]) == ("external_monitor", "released")
    assert events[-1]["vitals"]["time_s"] == list(range(39, 100))


def test_a_corrupt_state_is_shown_and_a_full_disk_hinders_no_stop(graph):
    (graph.folder / "rig").mkdir()
    (graph.folder / "rig" / "state.json").write_bytes(b"\x00\xff")
    rig = Rig(graph, speed_kmh=40, time_scale=FAST)
    rig.shows(lambda r: "state.json" in r.fault_detail and r.speed_mps > 11, state=State.MONITORING)
    assert not rig.press("cancel").success

    # As on a full disk, bytes can be overwritten but no file can grow.
    resource.prlimit(rig.process().pid, resource.RLIMIT_FSIZE, (SIZE, resource.RLIM_INFINITY))
    rig.press("passenger_button")
    rig.shows(lambda r: "cannot write" in r.fault_detail, state=State.HOLDING, speed_mps=0)
    assert json.loads((rig.folder / "state.json").read_text())["state"] == "HOLDING"

    resource.prlimit(rig.process().pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    rig.shows(lambda r: "cannot write" not in r.fault_detail)
    assert [event["to"] for event in recorded(rig)][1:] == ["warning", "decelerating", "holding"]


def test_a_clock_that_loops_and_then_stands_still_stalls_no_countdown(graph):
    clock = graph.node.create_publisher(Clock, "/clock", 1)

    def set_clock(seconds):
        message = Clock()
        message.clock.sec = seconds
        graph.until(lambda: clock.publish(message) or rig.stamps_s[-1:] == [seconds])

    rig = Rig(graph, use_sim_time=True, time_scale=FAST)
    set_clock(5000)
    graph.sender("alert")(DANGER)
    set_clock(10)
    held = rig.shows(state=State.HOLDING, fault=Fault.NO_ALERTS)
    assert "no stop is requested" in held.cause and not held.actuating


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"time_scale": 2}, "time_scale must be 1"),
        ({"twist_topic": "cmd vel"}, "twist_topic: 'cmd vel' is not a topic name"),
    ],
)
def test_a_bad_set_up_for_a_real_vehicle_is_refused_at_start(graph, parameters, cause):
    assert graph.start("responder", adapter="twist", **parameters).wait(120) == 2
    assert cause in graph.log("responder")
