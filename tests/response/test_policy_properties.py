"""What holds for any order of inputs, restarts included."""

from math import inf, nan

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.response.events import Fault, Outcome, State, Trigger, VehicleState
from driver_vitals.response.policy import STOP_STATES, Actuation, Policy, Status
from driver_vitals.response.settings import PRESETS, PolicySettings
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Alert, Cause, Level

SLACK = 1e-9
LIMITS_MPS2 = {"bus": 2.45, "truck": 2.45, "car": 4.0}
SPEEDS_MPS = st.sampled_from([0.0, 0.0, 0.3, 1.0, 30.0, -5.0, nan, inf])
PAUSES_S = st.sampled_from([0.0, 0.05, 0.6, 3.0, 3.19, 4.99, 5.0, 40.0]) | st.floats(0, 6)
GRAVE = (Cause.PULSE_FADING, Cause.NO_PULSE_AFTER_MOVEMENT)
CAUSES = st.sampled_from(
    [Cause.NONE, Cause.SENSOR_FAULT, Cause.ODD_RHYTHM, *sorted(DOUBTFUL_CAUSES)]
)
VERDICTS = st.sampled_from(
    [
        (Activity.DRIVING, Reason.NONE),
        *((Activity.NOT_DRIVING, reason) for reason in (Reason.STILL, Reason.JERKING)),
        *((Activity.UNKNOWN, reason) for reason in Reason if 0 < reason < Reason.STILL),
    ]
)
ASKED = (Trigger.UNANSWERED_CHECK, Trigger.LIMP_WHEEL)


class AnyOrder(RuleBasedStateMachine):
    """Each rule notes what its input permits; the invariant holds the next response against it."""

    @initialize(
        vehicle=st.sampled_from(list(PRESETS)),
        warning_s=st.sampled_from([3.2, 5.0]),
        skips=st.booleans(),
        coupling=st.sampled_from(Actuation),
        overrides=st.booleans(),
    )
    def start(self, vehicle, warning_s, skips, coupling, overrides):
        self.rules_ = PolicySettings(
            warning_s, skips, vehicle=vehicle, driver_overrides_stop=overrides
        )
        self.coupling, self.policy = coupling, Policy(self.rules_, coupling)
        self.now_s = self.checked_s = self.warned_s = 0.0
        self.last, self.permits = self.policy.step(0.0), set()
        self.corrections = 0
        self.begin_evidence()

    def begin_evidence(self):
        """What this responder has ever been told, and the acts since its last transition."""
        self.doubts, self.verdicts, self.acts = set(), set(), 0
        self.check, self.asked_s = self.policy.check(self.now_s), nan

    @rule(pause_s=PAUSES_S)
    def time_passes(self, pause_s):
        self.now_s += pause_s

    @rule(level=st.sampled_from(Level), episode=st.integers(0, 2), time_s=st.floats())
    def an_alert_comes(self, level, episode, time_s):
        self.policy.observe_alert(Alert(time_s, level, episode=episode), self.now_s)
        self.permits = {"warn"} if level is Level.DANGER else set()

    @rule(
        level=st.sampled_from([Level.CAUTION, Level.UNAVAILABLE]), cause=CAUSES, lasts=st.booleans()
    )
    def an_alert_names_a_cause(self, level, cause, lasts):
        if level is Level.CAUTION and cause in DOUBTFUL_CAUSES:
            self.doubts.add(cause)
        for pause_s in (0.0, 4.0, 4.0) if lasts else (0.0,):
            self.now_s += pause_s
            self.policy.observe_alert(Alert(self.now_s, level, cause), self.now_s)
            self.the_rules_hold()

    @rule(
        verdict=VERDICTS, idle_s=st.sampled_from([0.0, 7.0, 9.0, 20.0, nan]), restarts=st.booleans()
    )
    def the_controls_report(self, verdict, idle_s, restarts):
        self.corrections *= not restarts
        self.verdicts.update(item.name for item in verdict)
        self.policy.observe_driving(Driving(0.0, *verdict, idle_s, self.corrections), self.now_s)

    @rule(count=st.integers(1, 4))
    def the_driver_corrects(self, count):
        for step in (0, *[1] * count):
            self.now_s += 0.25
            self.corrections += step
            report = Driving(0.0, Activity.DRIVING, corrections=self.corrections)
            self.policy.observe_driving(report, self.now_s)
        self.acts += count

    @rule(active=st.booleans())
    def the_steering_switch_reports(self, active):
        self.policy.observe_steering(active, self.now_s)

    @rule()
    def the_screen_is_touched(self):
        self.policy.answer_check(self.now_s)

    @rule(danger=st.booleans())
    def a_camera_reports(self, danger):
        self.policy.observe_external(danger, self.now_s)
        self.permits = {"warn"} if danger else set()

    @rule(speed_mps=SPEEDS_MPS, accelerator=st.sampled_from([0.0, 1.0, nan]))
    def the_vehicle_reports_for_a_while(self, speed_mps, accelerator):
        self.acts += accelerator == 0  # it may complete a stroke
        for pause_s in (0.0, 0.6):
            self.now_s += pause_s
            report = VehicleState(speed_mps, accelerator=accelerator)
            self.policy.observe_vehicle(report, self.now_s)

    @rule(faults=st.sets(st.sampled_from(list(Fault)[1:])))
    def faults_come_and_go(self, faults):
        self.policy.observe_faults(dict.fromkeys(faults, "broken"))
        self.policy.observe_estimator(self.now_s)

    @rule()
    def a_passenger_presses(self):
        self.policy.press_passenger_button(self.now_s)
        self.permits = {"warn"}

    @rule()
    def the_driver_presses(self):
        self.policy.press_driver_button(self.now_s)
        self.permits = {"brake" if self.rules_.driver_button_skips_warning else "warn"}

    @rule(act=st.sampled_from(["cancel", "release"]))
    def somebody_ends_it(self, act):
        getattr(self.policy, act)(self.now_s)
        self.permits = {act}

    @rule(on=st.booleans())
    def the_switch_is_thrown(self, on):
        self.policy.switch(on, self.now_s)
        self.permits = set() if on else {"off"}

    @rule()
    def the_responder_restarts(self):
        self.policy, last = Policy(self.rules_, self.coupling), self.last
        self.begin_evidence()
        if last.state >= State.WARNING:
            self.policy.resume(Status(last.state, last.trigger), last.deceleration_mps2, self.now_s)
            self.warned_s = self.now_s

    @invariant()
    def the_rules_hold(self):
        last, now = self.last, self.policy.step(self.now_s)
        if now.state is State.WARNING and last.state is not State.WARNING:
            self.warned_s = self.now_s
        self.a_check_has_evidence_and_lasts_its_time(now)
        self.no_braking_from_a_fault_alone(last, now)
        self.the_warning_lasts_its_time_no_less_and_no_more(last, now)
        self.no_demand_above_the_limits(last, now)
        self.no_release_without_a_deliberate_act(last, now)
        self.last, self.checked_s, self.permits = now, self.now_s, set()
        self.acts *= now.state is last.state

    def a_check_has_evidence_and_lasts_its_time(self, now):
        last, check = self.check, self.policy.check(self.now_s)
        if check.active:
            assert now.state is State.MONITORING and not now.driver_alarm
            assert self.doubts or self.verdicts & {"NOT_DRIVING", "NO_SPEED"}
            if check.number > last.number:
                self.asked_s = self.now_s
            assert self.now_s - self.asked_s <= self.rules_.check_by_button_s
        elif last.active:
            assert check.outcome is not Outcome.NONE
            if check.outcome is Outcome.UNANSWERED:
                assert self.now_s - self.asked_s >= self.rules_.check_s - SLACK
                witnessed = self.verdicts & {"NOT_DRIVING", "LANE_KEEPING", "NO_SPEED"}
                assert witnessed or self.doubts & set(GRAVE)
                self.permits.add("warn")
        if now.trigger is Trigger.LIMP_WHEEL and self.doubts and "NOT_DRIVING" in self.verdicts:
            self.permits = self.permits | {"warn"} if self.last.state < now.state else self.permits
        self.check = check

    def no_braking_from_a_fault_alone(self, last, now):
        if last.state < State.WARNING <= now.state:
            assert ("warn" if now.state is State.WARNING else "brake") in self.permits
        if now.state not in STOP_STATES:
            assert now.deceleration_mps2 == 0 and not now.ignore_accelerator

    def the_warning_lasts_its_time_no_less_and_no_more(self, last, now):
        left_s = self.rules_.warning_s - (self.now_s - self.warned_s)
        if now.state in STOP_STATES and last.state not in STOP_STATES:
            assert "brake" in self.permits or (last.driver_alarm and left_s <= SLACK)
        if now.state is State.WARNING:
            assert left_s > -SLACK and now.driver_alarm

    def no_demand_above_the_limits(self, last, now):
        assert 0 <= now.deceleration_mps2 <= LIMITS_MPS2[self.rules_.vehicle]
        if now.state in STOP_STATES:
            most_mps2 = self.rules_.braking.jerk_mps3 * (self.now_s - self.checked_s)
            assert abs(now.deceleration_mps2 - last.deceleration_mps2) <= most_mps2 + SLACK

    def no_release_without_a_deliberate_act(self, last, now):
        if last.state in STOP_STATES and now.state not in STOP_STATES:
            overridden = self.rules_.driver_overrides_stop and self.acts >= 3
            if not (overridden and last.state is State.DECELERATING):
                assert self.permits & {"release" if last.state is State.HOLDING else "cancel"}
        elif last.state in STOP_STATES and last.deceleration_mps2:
            assert now.deceleration_mps2 > 0
        elif last.state is State.WARNING and now.state < State.WARNING:
            assert self.permits & {"cancel", "off"} or (last.trigger in ASKED and self.acts >= 2)


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(max_examples=200, stateful_step_count=60)
