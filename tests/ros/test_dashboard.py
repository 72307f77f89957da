"""The dashboard node in the real graph."""

import re
import socket
import threading
from contextlib import contextmanager

import pytest

from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.response.events import Outcome, State, Trigger
from driver_vitals.risk.events import Alert, Level
from driver_vitals.ros.node import ERROR
from support.browser import chromium, phone

CHAIN = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference")


def url_of(graph):
    return {item.key: item.value for item in graph.health["dashboard"].values}.get("url")


def test_the_driver_follows_a_collapse_cancels_and_the_vehicle_drives_on(graph):
    expect = pytest.importorskip("playwright.sync_api").expect
    responses, vehicle = graph.collect("response"), graph.collect("vehicle_state")
    for name in (*CHAIN, "simulated_vehicle"):
        graph.start(name)
    # The longest warning, so that a busy machine is not what decides.
    graph.start("responder", adapter="simulated", actuate=True, warning_s=60, mute_s=300)
    graph.start("dashboard", port=0)
    graph.ready()
    with chromium() as browser, phone(browser) as page:
        page.goto(url_of(graph))
        expect(page.locator("#level")).to_have_text("No data")
        page.tap("#cuff-open")
        for systolic, reply in (("60", "Not a plausible"), ("125", "Accepted")):
            page.get_by_label("Systolic").fill(systolic)
            page.get_by_label("Diastolic").fill("80")
            page.tap("#cuff-send")
            expect(page.locator("#cuff-reply")).to_contain_text(reply)
        page.tap("#cuff-close")

        drive = {"scenario": "ventricular_fibrillation", "onset_s": 50, "duration_s": 3600}
        graph.start("virtual_driver", speed=5, **drive)
        graph.ready()
        expect(page.locator("#level")).to_have_text("Normal")
        expect(page.locator("#heart-rate")).to_have_text(re.compile(r"^[5-9]\d$"))
        expect(page.locator("#pressure")).to_have_text(re.compile(r"^1[123]\d/[678]\d$"))

        expect(page.locator("#alarm-cause")).to_have_text("The pulse is lost.")
        first_count = page.inner_text("#count")
        expect(page.locator("#count")).not_to_have_text(first_count)
        page.tap("#cancel")
        expect(page.locator("#alarm")).to_be_hidden()
        expect(page.locator("#responder")).to_contain_text("muted")

        reports = len(vehicle)
        graph.until(lambda: len(vehicle) > reports + 20, "the vehicle to drive on")
        assert (responses[-1].state, responses[-1].cause) == (State.MONITORING, "cancelled")
        assert max(response.state for response in responses) is State.WARNING
        assert vehicle[-1].speed_mps == pytest.approx(vehicle[0].speed_mps)
        assert vehicle[-1].speed_mps > 10

        graph.kill("dashboard")
        expect(page.locator("#cause")).to_have_text("The monitor cannot be reached.")


@contextmanager
def nobody_steering(graph):
    """A sound pulse, at speed, and a wheel that has been still for 20 s."""
    alert, driving, ended = graph.sender("alert"), graph.sender("driving"), threading.Event()

    def send():
        time_s = 20.0
        while not ended.wait(0.25):
            time_s += 0.25
            alert(Alert(time_s, Level.NORMAL))
            driving(Driving(time_s, Activity.NOT_DRIVING, Reason.STILL, time_s, speed_mps=20.0))

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        ended.set()
        sender.join()


def test_a_check_is_answered_by_a_touch_and_otherwise_becomes_the_warning(graph):
    expect = pytest.importorskip("playwright.sync_api").expect
    checks, responses = graph.collect("check"), graph.collect("response")
    # The longest check, so that a busy machine is not what decides.
    graph.start("responder", check_s=60, check_by_button_s=60)
    graph.start("dashboard", port=0)
    graph.ready()
    with chromium() as browser, phone(browser) as page, nobody_steering(graph):
        page.goto(url_of(graph))
        expect(page.locator("#check-cause")).to_have_text("Nobody seems to be steering.")
        page.tap("#answer")
        expect(page.locator("#check")).to_be_hidden()
        graph.until(lambda: any(check.outcome is Outcome.TOUCH for check in checks), "the answer")
        assert {response.state for response in responses} == {State.MONITORING}

        graph.kill("responder")
        graph.start("responder", check_s=3, warning_s=60)
        expect(page.locator("#alarm-cause")).to_have_text("You did not answer.")
        expect(page.locator("#cancel")).to_be_visible()
        expect(page.locator("#check")).to_be_hidden()
        graph.until(lambda: checks[-1].outcome is Outcome.UNANSWERED, "the check's end")
        graph.until(lambda: responses[-1].trigger is Trigger.UNANSWERED_CHECK, "the warning")


def test_a_busy_port_is_reported_and_taken_once_it_is_free(graph):
    with socket.create_server(("127.0.0.1", 0)) as occupant:
        port = occupant.getsockname()[1]
        graph.start("dashboard", port=port)
        graph.ready()
        assert graph.health["dashboard"].level == ERROR
        assert f"port {port}" in graph.health["dashboard"].message
    assert graph.until(lambda: url_of(graph), "the port") == f"http://127.0.0.1:{port}/"
