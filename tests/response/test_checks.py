"""Stories of the ladder: evidence, question, stop."""

import json
from math import nan, sin

import pytest

from driver_vitals.controls.events import Activity, Driving
from driver_vitals.controls.monitor import ControlsMonitor
from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, Outcome, Question, State, Trigger, VehicleState
from driver_vitals.response.in_step import InStep
from driver_vitals.response.journal import Journal
from driver_vitals.response.policy import Policy
from driver_vitals.response.rehearsal import OfflineResponder
from driver_vitals.response.settings import PolicySettings
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Alert, Cause, Level
from support.wheels import controls, ends, jerks, limp, steers

NORMAL, DANGER = (Level.NORMAL, Cause.NONE), (Level.DANGER, Cause.PULSE_LOST)
FADING, FAINT = (Level.CAUTION, Cause.PULSE_FADING), (Level.CAUTION, Cause.FAINT_NEAR)
MOVING, UNPLUGGED = (Level.UNAVAILABLE, Cause.MOVEMENT), (Level.UNAVAILABLE, Cause.SIGNAL_LOST)
TICK_S = 0.25


class Drive:
    """`pulse`, `wheel`, `signals` and `switch` hold until they are changed. None is silence."""

    def __init__(self, wheel=steers, **settings):
        self.transitions = []
        self.policy = Policy(
            PolicySettings(**settings), on_transition=lambda *pair: self.transitions.append(pair)
        )
        self.monitor = ControlsMonitor()
        self.pulse, self.wheel, self.signals, self.switch = NORMAL, wheel, {}, None
        self.accelerator, self.now_s = lambda time_s: 0.0, 0.0
        self.on(10)

    @property
    def story(self):
        return [new.name for _, new in self.transitions]

    @property
    def check(self):
        return self.policy.check(self.now_s)

    def on(self, duration_s, until=None, **changes):
        """Returns the time that has passed."""
        vars(self).update(changes)
        began_s, policy = self.now_s, self.policy
        while self.now_s - began_s < duration_s and policy.status.name != until:
            start_s, self.now_s = self.now_s, self.now_s + TICK_S
            samples = controls(self.wheel, self.now_s, start_s, **self.signals)
            for sample in samples if self.wheel else ():
                for report in self.monitor.process(sample):
                    policy.observe_driving(report, self.now_s)
            if self.pulse:
                policy.observe_alert(Alert(self.now_s, *self.pulse), self.now_s)
            if self.switch is not None:
                policy.observe_steering(self.switch, self.now_s)
            report = VehicleState(20.0, accelerator=self.accelerator(self.now_s))
            policy.observe_vehicle(report, self.now_s)
            self.response = policy.step(self.now_s)
        return self.now_s - began_s

    def asked(self, **changes):
        assert self.on(60, until="checking", **changes) < 60
        return self


def test_a_sleeper_is_asked_then_warned_then_stopped():
    drive = Drive()
    assert drive.on(60, until="checking", wheel=limp) == pytest.approx(15, abs=2)
    assert (drive.response.state, drive.response.driver_alarm) == (State.MONITORING, False)
    assert (drive.check.question, drive.check.countdown_s) == (Question.STILLNESS, 4)
    assert drive.on(60, until="warning") == 4
    assert drive.response.trigger is Trigger.UNANSWERED_CHECK
    assert (drive.check.active, drive.check.outcome) == (False, Outcome.UNANSWERED)
    assert drive.on(60, until="decelerating") == 5


def test_sure_evidence_warns_at_once_and_steering_does_not_end_that_warning():
    drive = Drive()
    drive.on(6, pulse=DANGER)
    assert drive.story == ["warning", "decelerating"]


@pytest.mark.parametrize("cause", DOUBTFUL_CAUSES)
def test_a_doubt_asks_nothing_of_a_driver_who_steers_and_stops_one_who_ceases(cause):
    drive = Drive()
    drive.on(30, pulse=(Level.CAUTION, cause))
    assert drive.story == []
    assert drive.on(60, until="decelerating", wheel=limp) <= 18
    assert drive.story == ["checking", "warning", "decelerating"]


@pytest.mark.parametrize("pulse", [MOVING, (Level.UNAVAILABLE, Cause.FOREIGN_RHYTHM)])
def test_a_collapse_that_hides_the_pulse_brakes_within_25_s(pulse):
    drive = Drive()
    drive.on(5, pulse=pulse)
    drive.on(1, wheel=jerks)
    assert drive.on(60, until="decelerating", pulse=NORMAL) <= 19


def test_a_doubt_with_the_wheel_already_limp_warns_at_once():
    for waited_s in (11, 17):  # before and during the check for stillness
        drive = Drive()
        drive.on(waited_s, wheel=limp)
        drive.on(TICK_S, pulse=FAINT)
        assert (drive.response.state, drive.response.trigger) == (State.WARNING, Trigger.LIMP_WHEEL)


def test_steering_answers_a_check_and_ends_the_warning_that_follows_one():
    drive = Drive().asked(wheel=limp)
    drive.on(10, wheel=steers)
    assert (drive.story, drive.check.outcome) == (["checking", "monitoring"], Outcome.DRIVING)
    drive.on(60, until="warning", wheel=limp)
    drive.on(10, wheel=lambda t: 3 * sin(3 * t))
    assert drive.story[2:] == ["checking", "warning", "monitoring"]


@pytest.mark.parametrize("wheel", [jerks, lambda t: 25 + limp(t)], ids=["fit", "falls"])
def test_a_body_answers_nothing(wheel):
    drive = Drive().asked(wheel=limp)
    assert drive.on(60, until="decelerating", wheel=wheel) == 9


@pytest.mark.parametrize(
    ("act", "outcome"), [("answer_check", Outcome.TOUCH), ("cancel", Outcome.BUTTON)]
)
def test_after_an_answer_the_same_stillness_rests_for_a_bounded_time(act, outcome):
    drive = Drive().asked(wheel=limp)
    assert getattr(drive.policy, act)(drive.now_s).accepted and drive.check.outcome is outcome
    assert drive.on(60, until="checking") == 30 and drive.check.number == 2


def test_a_touch_ends_no_warning():
    drive = Drive()
    drive.on(1, pulse=DANGER)
    assert not drive.policy.answer_check(drive.now_s).accepted and drive.story == ["warning"]


def test_an_answered_doubt_is_not_asked_again_but_another_or_a_new_one_is():
    drive = Drive(wheel=None).asked(pulse=FADING)
    drive.policy.answer_check(drive.now_s)
    for pulse in (FADING, NORMAL, MOVING, FADING):
        drive.on(15, pulse=pulse)
    assert drive.check.number == 1
    drive.asked(pulse=FAINT).policy.answer_check(drive.now_s)
    drive.on(25, pulse=NORMAL)
    assert drive.on(60, until="checking", pulse=FADING) == TICK_S


@pytest.mark.parametrize("wheel", [None, lambda t: 1.0], ids=["none", "frozen"])
def test_without_controls_only_a_grave_doubt_that_lasts_stops_the_vehicle(wheel):
    drive = Drive(wheel)
    drive.on(60, pulse=FAINT)
    for after in (NORMAL, MOVING, UNPLUGGED, None):
        drive.on(3, pulse=FADING)
        drive.on(30, pulse=after)
    assert drive.story == ["checking", "monitoring"] * 5 and drive.check.outcome is Outcome.LAPSED
    assert drive.on(60, until="decelerating", pulse=FADING) == 13 + TICK_S


def test_under_lane_keeping_stillness_asks_nothing_but_a_doubt_does():
    drive = Drive()
    drive.on(60, signals={"lane_keeping": True}, pulse=MOVING)
    assert drive.story == []
    drive.on(1, pulse=FAINT)
    assert drive.on(60, until="warning", pulse=MOVING) < 8


@pytest.mark.parametrize(("wheel", "speed_mps"), [(limp, 0.0), (lambda t: t // 5 / 10, nan)])
def test_a_vehicle_at_rest_asks_nothing_for_stillness(wheel, speed_mps):
    drive = Drive()
    drive.on(60, wheel=wheel, signals={"speed_mps": speed_mps}, pulse=MOVING)
    assert drive.story == [] and "steering" not in drive.response.fault_detail


def test_with_no_speed_a_wheel_that_trembles_unsteered_is_asked_about_later_or_never():
    changes = {"until": "decelerating", "wheel": limp, "signals": {"speed_mps": nan}}
    assert 30 < Drive().on(60, **changes) < 35
    assert Drive(still_without_speed_s=0).on(60, pulse=MOVING, **changes) == 60


@pytest.mark.parametrize(("steered_s", "story"), [(5, ["checking", "warning"]), (20, [])])
def test_at_a_red_light_a_fading_pulse_is_asked_about_unless_the_driver_drove_on(steered_s, story):
    drive = Drive()
    drive.on(steered_s, pulse=FADING)
    drive.on(60, until="warning", wheel=limp, signals={"speed_mps": 0.0})
    assert drive.story == story


def test_a_check_for_stillness_lapses_when_the_vehicle_comes_to_rest():
    drive = Drive().asked(wheel=limp)
    drive.on(20, signals={"speed_mps": 0.0})
    assert (drive.story, drive.check.outcome) == (["checking", "monitoring"], Outcome.LAPSED)


@pytest.mark.parametrize("pulse", [NORMAL, UNPLUGGED, None])
@pytest.mark.parametrize("wheel", [None, lambda t: nan, lambda t: 1.0])
def test_a_fault_alone_is_shown_and_never_asks(wheel, pulse):
    drive = Drive()
    drive.on(45, wheel=wheel, pulse=pulse)
    assert drive.story == [] and drive.response.fault is not Fault.NONE
    assert any(word in drive.response.fault_detail for word in ("are silent", "is frozen"))


def test_a_freeze_in_a_long_pause_asks_nothing():
    drive = Drive()
    drive.on(5.5, wheel=limp, pulse=UNPLUGGED)
    drive.on(30, wheel=lambda t: 0.0)
    assert drive.story == []


def test_controls_that_die_during_a_check_do_not_end_it():
    drive = Drive().asked(wheel=limp)
    assert drive.on(60, until="warning", wheel=None, pulse=None) == 4


def test_a_restarted_controls_node_answers_nothing():
    drive = Drive().asked(wheel=limp)
    assert drive.on(60, until="warning", monitor=ControlsMonitor()) == 4


def test_the_steering_switch_holds_off_a_mild_doubt_only_and_never_stops_for_stillness():
    drive = Drive(wheel=None)
    drive.on(40, switch=False)
    drive.on(20, switch=True, pulse=FAINT)
    assert drive.story == [] and drive.response.fault is Fault.NONE
    assert drive.on(60, until="warning", pulse=FADING) < 9


def test_stopping_for_stillness_can_be_switched_off_and_its_times_must_be_in_order():
    drive = Drive(stop_for_stillness=False)
    drive.on(40, wheel=limp)
    assert drive.story == []
    with pytest.raises(InputError, match="limp_s must be at most still_s"):
        PolicySettings(limp_s=20)


@pytest.mark.parametrize(
    ("allowed", "changes", "overrides"),
    [
        (False, {"wheel": steers}, False),
        (True, {"wheel": lambda t: 3 * sin(3 * t)}, True),
        (True, {"wheel": None, "accelerator": lambda t: float(t % 1.5 < 0.7)}, True),
        (True, {"signals": {"accelerator": lambda t: float(t % 1.5 < 0.7)}}, True),
        (True, {"wheel": None, "accelerator": lambda t: 1.0}, False),
        (True, {"wheel": jerks, "signals": {"accelerator": lambda t: float(t % 1 < 0.5)}}, False),
        (True, {"wheel": lambda t: 30 + limp(t), "signals": {"accelerator": 1.0}}, False),
    ],
)
def test_only_a_distinct_action_overrides_a_stop_and_only_if_allowed(allowed, changes, overrides):
    drive = Drive(driver_overrides_stop=allowed)
    drive.on(60, until="decelerating", pulse=DANGER, wheel=limp)
    drive.on(12, **changes)
    assert drive.story[2:] == ["monitoring"] * overrides


def test_the_record_says_what_was_asked_and_how_it_was_answered(tmp_path):
    drive = Drive(wheel=None).asked(pulse=FADING)
    drive.policy.answer_check(drive.now_s)
    journal = Journal(tmp_path, 10**6, "")
    for old, new in drive.transitions:
        journal.note_transition(old, new)
    journal.close()
    asked, answered = map(json.loads, (tmp_path / "events.jsonl").read_text().splitlines())
    check = {"number": 1, "question": "doubt", "cause": "pulse fading"}
    assert (asked["to"], asked["check"]) == ("checking", check | {"outcome": None})
    assert (answered["from"], answered["check"]) == ("checking", check | {"outcome": "touch"})


def test_the_offline_responder_decides_when_the_stepped_one_does():
    drive, offline = Drive(ends(10)), OfflineResponder(controls(ends(10), 60, start_s=-5))
    times_s = []
    for state in ("checking", "warning", "decelerating"):
        drive.on(60, until=state)
        times_s.append(drive.now_s)
    offline.process(Alert(0.25, *NORMAL))
    offline.finish(60)
    assert [change.state for change in offline.changes] == ["monitoring", *drive.story, "holding"]
    assert [change.time_s for change in offline.changes[1:4]] == pytest.approx(times_s, abs=TICK_S)


def test_in_a_fast_run_the_controls_wait_for_the_alerts_unless_those_end_or_loop():
    in_step, at = InStep(), {time_s: Driving(time_s, Activity.DRIVING) for time_s in range(200)}
    in_step.add_alert(10, wall_s=0)
    assert in_step.add_driving(at[11], 0) == in_step.add_driving(at[12], 0) == []
    assert in_step.add_alert(11, 0) == [at[11]]
    assert in_step.add_driving(at[13], wall_s=2) == [at[12], at[13]]
    in_step.add_alert(13, 2)
    assert in_step.add_driving(at[14], 2) == [] and in_step.add_alert(0, 2) == [at[14]]
    assert in_step.add_driving(at[100], 2) == [at[100]]
