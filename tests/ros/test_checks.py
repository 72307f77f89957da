"""The controls node and the responder together, with kills and clock steps during a check."""

import json
from itertools import islice

from rosgraph_msgs.msg import Clock

from driver_vitals.response.events import Outcome, State, Trigger
from driver_vitals.response.rehearsal import OfflineResponder
from driver_vitals.response.settings import PolicySettings
from support.responders import Rig
from support.wheels import controls, ends, limp

FAST = 10
SLOW_CHECK = {"check_s": 40, "mute_s": 1}  # long enough to kill a node in, even on a busy machine


class Wheel:
    """Sends the samples at `FAST` times real time."""

    def __init__(self, graph, samples):
        self.samples, self._send = samples, graph.sender("controls")
        graph.node.create_timer(0.05, self._tick)

    def _tick(self):
        for sample in islice(self.samples, FAST):
            self._send(sample)


def asked(rig):
    start = len(rig.checks)
    return rig.graph.until(
        lambda: next((c for c in rig.checks[start:] if c.active), None), "a check"
    )


def test_kills_and_clock_steps_during_a_check_have_their_stated_outcomes(graph):
    graph.start("controls_monitor")
    rig = Rig(graph, use_sim_time=True, time_scale=FAST, **SLOW_CHECK)
    clock = graph.node.create_publisher(Clock, "/clock", 1)
    Wheel(graph, controls(limp, 1e6))

    asked(rig)
    rig.shows(state=State.MONITORING, driver_alarm=False)
    assert rig.press("answer_check").success
    graph.until(lambda: any(check.outcome is Outcome.TOUCH for check in rig.checks[:]))

    graph.until(lambda: rig.checks[-1].number == 2 and rig.checks[-1].countdown_s < 35)
    rig.kill()
    rig.start()
    graph.until(lambda: rig.checks[-1].number == 1 and rig.checks[-1].active, "the check again")
    assert not any(response.driver_alarm for response in rig.responses[:])

    graph.kill("controls_monitor")
    for seconds in (5000, 10):
        message = Clock()
        message.clock.sec = seconds
        graph.until(lambda m=message: clock.publish(m) or rig.stamps_s[-1] == m.clock.sec)
    held = rig.shows(state=State.HOLDING, trigger=Trigger.UNANSWERED_CHECK)
    assert "the controls are silent" in held.fault_detail


def test_live_and_offline_give_the_same_responses(graph):
    settings = {"check_s": 20, "warning_s": 20}  # so that no delay in delivery changes the order

    def samples():
        yield from controls(ends(5, until_s=23), 30)
        yield from controls(ends(30), 150, start_s=30)

    offline = OfflineResponder(samples(), PolicySettings(**settings))
    offline.finish(150)
    graph.start("controls_monitor")
    rig = Rig(graph, speed_kmh=60, time_scale=FAST, **settings)
    graph.ready("controls_monitor")
    rig.shows(speed_mps=60 / 3.6)
    graph.until(lambda: graph.node.count_subscribers("driving"))
    Wheel(graph, samples())
    rig.shows(state=State.HOLDING)
    rig.process().terminate()
    rig.process().wait(60)
    events = map(json.loads, (rig.folder / "events.jsonl").read_text().splitlines())
    assert [(e["to"], e["cause"]) for e in events] == [change[1:3] for change in offline.changes]
    story = ["checking", "monitoring", "checking", "warning", "decelerating", "holding"]
    assert [change.state for change in offline.changes[1:]] == story
