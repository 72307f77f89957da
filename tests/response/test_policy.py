"""Stories of the state machine and the simulated vehicle, on simulated time."""

from math import nan

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.response.events import Fault, State, Trigger, VehicleState
from driver_vitals.response.policy import Actuation, Policy
from driver_vitals.response.rehearsal import play_stop, rehearse
from driver_vitals.response.settings import PRESETS, PolicySettings
from driver_vitals.response.vehicle import STEP_S, Vehicle, VehicleSettings
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.ros.adapters.settings import AdapterSettings

DANGER = Alert(100.0, Level.DANGER, Cause.PULSE_LOST, episode=1)
TICK_S, STEPS_A_TICK = 0.25, 5


class Drive:
    """A healthy driver at 60 km/h. `level` None is a silent chain."""

    def __init__(self, coupling=Actuation.ACTUATING, **settings):
        self.policy = Policy(PolicySettings(**settings), coupling)
        self.vehicle = Vehicle(VehicleSettings())
        self.level, self.episode, self.now_s, self.stream_s = Level.NORMAL, 0, 0.0, 0.0
        self.brakes_work = self.reports_speed = True
        self.on(1)

    def on(self, duration_s):
        for _ in range(round(duration_s / TICK_S)):
            self.stream_s += TICK_S
            if self.level is not None:
                alert = Alert(self.stream_s, self.level, episode=self.episode)
                self.policy.observe_alert(alert, self.now_s)
            for _ in range(STEPS_A_TICK):
                self.now_s += TICK_S / STEPS_A_TICK
                self.report = self.vehicle.advance(TICK_S / STEPS_A_TICK)
                if self.reports_speed:
                    self.policy.observe_vehicle(self.report, self.now_s)
                response = self.policy.step(self.now_s)
                if self.brakes_work:
                    self.vehicle.obey(response)
        return response

    def collapses(self):
        self.level, self.episode = Level.DANGER, self.episode + 1
        return self

    def does(self, act, *arguments):
        return getattr(self.policy, act)(*arguments, self.now_s)


def lamps(response):
    names = ("driver_alarm", "passenger_notice", "hazard_lamps", "horn", "brake_lamps")
    return [getattr(response, name) for name in names]


def test_a_collapse_is_announced_then_the_vehicle_is_stopped_and_held():
    drive = Drive()
    assert not any(lamps(drive.on(1)))
    warning = drive.collapses().on(4.75)
    assert (warning.state, warning.trigger) == (State.WARNING, Trigger.AUTOMATIC)
    assert lamps(warning) == [True, True, False, False, False]
    assert (warning.deceleration_mps2, warning.countdown_s) == (0, pytest.approx(0.25))
    assert all(lamps(drive.on(0.5)))
    drive.level = Level.NORMAL  # a pulse that returns does not make a fit driver
    held = drive.on(600)
    assert (held.state, held.speed_mps, held.fault) == (State.HOLDING, 0, Fault.NONE)
    assert not drive.does("cancel").accepted and not drive.does("switch", False).accepted
    assert drive.does("release").accepted
    assert drive.on(5).speed_mps > 0


@pytest.mark.parametrize("vehicle", PRESETS)
@pytest.mark.parametrize("speed_kmh", [0, 40, 100])
def test_each_preset_stops_within_its_deceleration_and_jerk(vehicle, speed_kmh):
    steps = list(play_stop(DANGER, PolicySettings(vehicle=vehicle), VehicleSettings(speed_kmh)))
    speeds_mps = np.array([report.speed_mps for *_, report in steps])
    demands = np.array([response.deceleration_mps2 for _, response, _ in steps])
    limit_mps2 = {"bus": 1.2, "truck": 2.45, "car": 4.0}[vehicle]
    assert speeds_mps[-1] == 0
    assert (-np.diff(speeds_mps) / STEP_S).max() <= limit_mps2 + 1e-9
    assert abs(np.diff(demands)).max() / STEP_S <= PRESETS[vehicle].jerk_mps3 + 1e-9
    assert {response.fault for _, response, _ in steps} == {Fault.NONE}


def test_a_passenger_and_a_camera_warn_first_but_the_driver_need_not_wait():
    passenger, camera, driver = Drive(), Drive(), Drive()
    careful = Drive(driver_button_skips_warning=False)
    passenger.does("press_passenger_button")
    camera.does("observe_external", True)
    for drive in (driver, careful):
        drive.does("press_driver_button")
    responses = [drive.on(1) for drive in (passenger, camera, driver, careful)]
    assert [(response.state, response.trigger) for response in responses] == [
        (State.WARNING, Trigger.PASSENGER_BUTTON),
        (State.WARNING, Trigger.EXTERNAL_MONITOR),
        (State.DECELERATING, Trigger.DRIVER_BUTTON),
        (State.WARNING, Trigger.DRIVER_BUTTON),
    ]


def test_a_cancel_mutes_that_episode_for_a_while_and_no_other():
    drive = Drive().collapses()
    drive.on(2)
    drive.does("cancel")
    muted = drive.on(29)
    assert (muted.state, muted.muted_s) == (State.MONITORING, pytest.approx(1))
    assert drive.on(2).state is State.WARNING
    drive.does("cancel")
    assert drive.collapses().on(0.25).state is State.WARNING
    drive.does("cancel")
    assert drive.does("press_passenger_button").accepted


def test_a_looping_bag_neither_prolongs_a_mute_nor_hides_the_next_collapse():
    drive = Drive().collapses()
    drive.on(2)
    drive.does("cancel")
    for _ in range(5):
        drive.stream_s = 0.0
        assert drive.on(5).fault is Fault.NONE
    assert drive.on(6).state is State.WARNING
    drive.does("cancel")
    drive.stream_s, drive.level, drive.episode = 0.0, Level.NORMAL, 0
    drive.on(1)
    assert drive.collapses().on(0.25).state is State.WARNING


@pytest.mark.parametrize(
    ("level", "fault"), [(None, Fault.NO_ALERTS), (Level.UNAVAILABLE, Fault.MONITOR_UNAVAILABLE)]
)
def test_a_loss_shows_within_a_second_never_brakes_and_never_ends_a_warning(level, fault):
    healthy, warned = Drive(), Drive().collapses()
    warned.on(1)
    healthy.level = warned.level = level
    assert healthy.on(0.5).fault is fault
    assert (healthy.on(100).state, healthy.report.speed_mps * 3.6) == (1, pytest.approx(60))
    assert warned.on(4.25).state is State.DECELERATING
    assert warned.on(15).state is State.HOLDING


def test_the_accelerator_is_ignored_and_harder_braking_wins():
    plain, slumped, braking = (Drive().collapses() for _ in range(3))
    for drive in (plain, slumped, braking):
        drive.on(5.25)
    slumped.vehicle.accelerator, braking.vehicle.driver_braking_mps2 = 1.0, 7.0
    assert {drive.on(15).state for drive in (plain, slumped, braking)} == {State.HOLDING}
    assert braking.report.distance_m + 20 < plain.report.distance_m == slumped.report.distance_m
    assert slumped.does("release").message == "the accelerator is pressed"


def test_a_vehicle_that_does_not_slow_is_shown_and_the_stop_clears_after_an_override():
    drive = Drive().collapses()
    drive.brakes_work = False
    assert drive.on(9.25).fault is Fault.NOT_SLOWING
    assert drive.does("cancel").accepted
    after = drive.on(1)
    assert (after.state, after.fault, after.deceleration_mps2) == (State.MONITORING, Fault.NONE, 0)


def test_without_a_speed_the_stop_goes_on_but_rest_is_never_claimed():
    drive = Drive().collapses()
    drive.reports_speed = False
    drive.does("observe_vehicle", VehicleState(nan))
    response = drive.on(60)
    assert (response.state, response.fault) == (State.DECELERATING, Fault.NO_VEHICLE)
    assert response.deceleration_mps2 == 2.45


def test_an_observer_says_that_no_stop_is_requested():
    response = Drive(Actuation.OBSERVING).collapses().on(20)
    assert "no stop is requested" in response.cause and not response.actuating
    assert (response.fault, response.speed_mps * 3.6) == (Fault.NONE, pytest.approx(60))


def test_a_vehicle_that_stops_by_itself_is_not_called_stopping():
    drive = Drive()
    drive.vehicle.driver_braking_mps2 = 3.0
    response = drive.on(20)
    assert (response.state, response.speed_mps) == (State.MONITORING, 0)


def test_switched_off_nothing_starts_a_stop():
    drive = Drive()
    drive.does("switch", False)
    assert not drive.does("press_driver_button").accepted
    assert drive.collapses().on(10).state is State.OFF
    drive.does("switch", True)
    assert drive.on(1).state is State.WARNING


def test_caution_only_advises_a_break():
    drive = Drive()
    drive.level = Level.CAUTION
    response = drive.on(100)
    assert response.advise_break and response.state is State.MONITORING


def test_a_rehearsal_lists_the_changes_until_the_drive_ends():
    changes = rehearse([Alert(0, Level.NORMAL), DANGER], end_s=107)
    assert [(round(time_s), r.state) for time_s, r in changes] == [(0, 1), (100, 2), (105, 3)]


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        (PolicySettings, {"warning_s": 3.19}),
        (PolicySettings, {"deceleration_mps2": 2.46}),
        (PolicySettings, {"deceleration_mps2": 4.1, "vehicle": "car"}),
        (PolicySettings, {"deceleration_mps2": 0.1}),
        (PolicySettings, {"jerk_mps3": 0.1}),
        (PolicySettings, {"mute_s": 1e6}),
        (AdapterSettings, {"actuate": True}),
    ],
)
def test_an_unsafe_setting_is_refused(settings, values):
    with pytest.raises(InputError, match=next(iter(values))):
        settings(**values)
