"""What holds for any order of inputs, restarts included."""

from math import inf, nan

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from driver_vitals.response.events import Fault, State, VehicleState
from driver_vitals.response.policy import STOP_STATES, Actuation, Policy, Status
from driver_vitals.response.settings import PRESETS, PolicySettings
from driver_vitals.risk.events import Alert, Level

SLACK = 1e-9
LIMITS_MPS2 = {"bus": 2.45, "truck": 2.45, "car": 4.0}
SPEEDS_MPS = st.sampled_from([0.0, 0.0, 0.3, 1.0, 30.0, -5.0, nan, inf])
PAUSES_S = st.sampled_from([0.0, 0.05, 0.6, 3.0, 3.19, 4.99, 5.0, 40.0]) | st.floats(0, 6)


class AnyOrder(RuleBasedStateMachine):
    """Each rule notes what its input permits; the invariant holds the next response against it."""

    @initialize(
        vehicle=st.sampled_from(list(PRESETS)),
        warning_s=st.sampled_from([3.2, 5.0]),
        skips=st.booleans(),
        coupling=st.sampled_from(Actuation),
    )
    def start(self, vehicle, warning_s, skips, coupling):
        self.rules_ = PolicySettings(warning_s, skips, vehicle=vehicle)
        self.coupling, self.policy = coupling, Policy(self.rules_, coupling)
        self.now_s = self.checked_s = self.warned_s = 0.0
        self.last, self.permits = self.policy.step(0.0), set()

    @rule(pause_s=PAUSES_S)
    def time_passes(self, pause_s):
        self.now_s += pause_s

    @rule(level=st.sampled_from(Level), episode=st.integers(0, 2), time_s=st.floats())
    def an_alert_comes(self, level, episode, time_s):
        self.policy.observe_alert(Alert(time_s, level, episode=episode), self.now_s)
        self.permits = {"warn"} if level is Level.DANGER else set()

    @rule(danger=st.booleans())
    def a_camera_reports(self, danger):
        self.policy.observe_external(danger, self.now_s)
        self.permits = {"warn"} if danger else set()

    @rule(speed_mps=SPEEDS_MPS, accelerator=st.sampled_from([0.0, 1.0, nan]))
    def the_vehicle_reports_for_a_while(self, speed_mps, accelerator):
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
        if last.state >= State.WARNING:
            self.policy.resume(Status(last.state, last.trigger), last.deceleration_mps2, self.now_s)
            self.warned_s = self.now_s

    @invariant()
    def the_rules_hold(self):
        last, now = self.last, self.policy.step(self.now_s)
        if now.state is State.WARNING and last.state is not State.WARNING:
            self.warned_s = self.now_s
        self.no_braking_from_a_fault_alone(last, now)
        self.the_warning_lasts_its_time_no_less_and_no_more(last, now)
        self.no_demand_above_the_limits(last, now)
        self.no_release_without_a_deliberate_act(last, now)
        self.last, self.checked_s, self.permits = now, self.now_s, set()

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
            assert self.permits == {"release" if last.state is State.HOLDING else "cancel"}
        elif last.state in STOP_STATES and last.deceleration_mps2:
            assert now.deceleration_mps2 > 0
        elif last.state is State.WARNING and now.state < State.WARNING:
            assert self.permits & {"cancel", "off"}


TestAnyOrder = AnyOrder.TestCase
TestAnyOrder.settings = settings(max_examples=200, stateful_step_count=60)
