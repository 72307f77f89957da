"""The page in real Chromium, at the size of a phone."""

from dataclasses import replace

import pytest

from driver_vitals.biosignals.sources.events import SourceKind, SourceState
from driver_vitals.controls.events import Activity, Reason
from driver_vitals.pressure.events import PressureStatus
from driver_vitals.response.events import Check, Fault, Question, Response, State, Trigger
from driver_vitals.risk.events import Alert, Cause, Level
from driver_vitals.risk.scores.events import KnownCondition
from driver_vitals.vascular.events import FitStatus, Tone
from support.browser import PHONE, chromium, phone
from support.dashboard import CONSTRICTED, WITNESSES, serving

expect = pytest.importorskip("playwright.sync_api").expect

WARNING = Response(State.WARNING, Trigger.AUTOMATIC, countdown_s=3.4, actuating=True)
HOLDING = Response(State.HOLDING, Trigger.AUTOMATIC, speed_mps=0.0, actuating=True)
HAS_INK = """(id) => {
    const { width, height } = element(id);
    return element(id).getContext("2d").getImageData(0, 0, width, height).data.some(Boolean);
}"""
COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { tones += 1; start.call(this, when); };
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def rig():
    with serving() as rig:
        yield rig


@pytest.fixture
def page(browser, rig):
    with phone(browser) as page:
        page.goto(rig.url)
        expect(page.locator("#level")).to_have_text("Normal")
        yield page


def shows_no_value(page):
    for name in ("heart-rate", "pressure", "breathing", "quality", "risk", "drowsiness"):
        expect(page.locator(f"#{name}")).to_have_text("--")
    expect(page.locator("#level")).to_have_text("No data")


def test_a_healthy_driver_fits_one_screen_in_either_language_with_no_other_host(page, rig):
    rig.events["pulse_sources"] = WITNESSES
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.reload()
    shown = {"heart-rate": "60", "pressure": "118/76", "breathing": "14", "quality": "93%"}
    for name, value in {**shown, "risk": "4%", "drowsiness": "0.31"}.items():
        expect(page.locator(f"#{name}")).to_have_text(value)
    expect(page.locator("#vascular")).to_be_hidden()
    for level in ("Normal", "正常"):
        expect(page.locator("#level")).to_have_text(level)
        size = page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
        assert size[0] <= PHONE["viewport"]["width"] and size[1] <= PHONE["viewport"]["height"]
        page.tap("#language")
        page.reload()
    assert all(url.startswith(rig.url) for url in requests)


def test_every_constant_of_the_messages_has_words_in_both_languages(page):
    texts = page.evaluate("TEXTS")
    prefixes = {Level: "level", Cause: "cause", Fault: "fault", Trigger: "trigger"}
    prefixes |= {PressureStatus: "pressure", Tone: "tone", FitStatus: "fit"}
    prefixes |= {SourceKind: "source", SourceState: "state", Question: "question"}
    prefixes |= {Activity: "activity", Reason: "reason"}
    keys = {f"{prefix}_{item.name.lower()}" for kind, prefix in prefixes.items() for item in kind}
    assert keys - texts.keys() == {
        *("fault_none", "trigger_none", "fit_fitted", "question_none", "reason_none")
    }
    assert all(english and japanese for english, japanese in texts.values())


def test_when_the_data_stop_the_page_says_so_and_recovers(page, rig):
    page.wait_for_function(HAS_INK, arg="wave")
    rig.silent = True
    shows_no_value(page)
    page.wait_for_function(f"(id) => !({HAS_INK})(id)", arg="wave")
    rig.silent = False
    expect(page.locator("#heart-rate")).to_have_text("60")


def test_a_stalled_link_shows_within_two_seconds_of_the_pages_own_clock(browser, rig):
    with phone(browser) as page:
        page.clock.install(time=0)
        page.clock.pause_at(1000)
        page.goto(rig.url)
        expect(page.locator("#level")).to_have_text("Normal")
        with page.expect_request("**/state*"):
            page.route("**/state*", lambda _: None)
        page.clock.run_for(2000)
        assert page.inner_text("#level") == "No data"
        shows_no_value(page)


def test_the_warning_fills_the_screen_sounds_and_is_cancelled_by_a_touch(page, rig):
    page.evaluate(f"() => {{ {COUNT_TONES} }}")
    page.tap("#cuff-open")  # any touch allows sound; the open form must not hide the warning
    rig.events |= {"alert": Alert(1.0, Level.DANGER, Cause.PULSE_LOST), "response": WARNING}
    expect(page.locator("#count")).to_have_text("4")
    expect(page.locator("#alarm-cause")).to_have_text("The pulse is lost.")
    page.wait_for_function("() => tones > 0")
    assert page.locator("#alarm").bounding_box() == {"x": 0, "y": 0, **PHONE["viewport"]}
    assert page.locator("#cancel").bounding_box()["height"] > PHONE["viewport"]["height"] / 4
    rig.answer = ConnectionError()
    page.tap("#cancel")
    expect(page.locator("#alarm-reply")).to_contain_text("No answer")
    assert rig.calls == [("cancel", {})]
    expect(page.locator("#alarm")).to_be_visible()


def test_a_check_chimes_in_either_language_and_gives_way_to_a_warning(page, rig):
    page.evaluate(f"() => {{ {COUNT_TONES} }}")
    page.tap("#language")
    page.tap("#cuff-open")
    rig.events["check"] = Check(True, 1, Question.DOUBT, countdown_s=4.2)
    expect(page.locator("#check-title")).to_have_text("運転できますか？")
    expect(page.locator("#check-count")).to_have_text("5")
    page.wait_for_function("() => tones > 0")
    assert page.locator("#check").bounding_box() == {"x": 0, "y": 0, **PHONE["viewport"]}
    rig.answer = ConnectionError()
    page.touchscreen.tap(20, 20)
    expect(page.locator("#check-reply")).to_contain_text("応答がありません")
    assert rig.calls == [("answer_check", {})]
    rig.events["response"] = WARNING
    expect(page.locator("#alarm")).to_be_visible()
    expect(page.locator("#check")).to_be_hidden()


def test_a_known_condition_is_quiet_and_a_near_faint_is_not(page, rig):
    page.evaluate(f"() => {{ {COUNT_TONES} }}")
    page.tap("#status")
    rig.events["known_condition"] = KnownCondition(1.0, Cause.ODD_RHYTHM)
    expect(page.locator("#cause")).to_have_text("As before: Your pulse is irregular.")
    assert (page.inner_text("#level"), page.evaluate("tones")) == ("Normal", 0)
    rig.events["alert"] = Alert(1.0, Level.CAUTION, Cause.FAINT_NEAR)
    expect(page.locator("#level")).to_have_text("Pull over now")


def test_sources_and_details_show_while_their_data_come(page, rig):
    expect(page.locator("#sources")).to_be_hidden()
    expect(page.locator("#breathing-wave")).to_be_hidden()
    rig.events["pulse_sources"] = WITNESSES
    states = ["Seat: faulty", "ECG: pulse", "ECG 2: off", "Strap: pulse"]
    expect(page.locator("#sources li")).to_have_text(states)
    page.tap("#details")
    for name, value in {"arrival": "212 ms", "at-wheel": "42 min", "controls": "Driving"}.items():
        expect(page.locator(f"#{name}")).to_have_text(value)
    for wave in ("breathing-wave", "pressure-wave"):
        page.wait_for_function(HAS_INK, arg=wave)
    expect(page.locator("#level")).to_be_in_viewport()
    rig.silent = True
    expect(page.locator("#sources")).to_be_hidden()
    expect(page.locator("#controls")).to_have_text("--")
    page.wait_for_function(f"(id) => !({HAS_INK})(id)", arg="pressure-wave")


def test_a_warning_outlasts_the_data_but_its_countdown_does_not(page, rig):
    rig.events["response"] = WARNING
    expect(page.locator("#count")).to_have_text("4")
    rig.silent = True
    expect(page.locator("#alarm-title")).to_have_text("No data")
    expect(page.locator("#count")).to_be_empty()
    expect(page.locator("#cancel")).to_be_visible()


def test_a_stop_that_reaches_no_vehicle_is_not_called_one(page, rig):
    rig.events["response"] = replace(HOLDING, actuating=False)
    expect(page.locator("#alarm-title")).to_have_text("Would have stopped")


def test_a_touch_does_not_release_the_vehicle_but_a_long_press_does(page, rig):
    rig.events["response"] = HOLDING
    expect(page.locator("#release")).to_be_visible()
    rig.answer = (False, "the accelerator is pressed")
    for event in ("pointerdown", "pointerup"):
        page.evaluate("(name) => element('release').dispatchEvent(new Event(name))", event)
    page.hover("#release")
    assert not rig.calls
    page.mouse.down()
    expect(page.locator("#alarm-reply")).to_contain_text("accelerator")
    assert rig.calls == [("release", {})]


def test_a_silent_responder_is_shown_beside_a_normal_driver(page, rig):
    del rig.events["response"]
    expect(page.locator("#fault")).to_contain_text("no automatic stop")
    expect(page.locator("#responder")).to_be_empty()


def test_vascular_data_bring_their_card(page, rig):
    rig.events["vascular"] = CONSTRICTED
    shown = {
        "tone": "Constricted",
        "stiffness": "41.3",
        "tau": "0.84 s",
        "p-vasoconstricted": "87%",
    }
    for name, value in shown.items():
        expect(page.locator(f"#{name}")).to_have_text(value)
    expect(page.locator("#vascular-note")).to_contain_text("simulated")
    with_loop = page.evaluate("element('loop').toDataURL()")
    del rig.events["vascular"]
    expect(page.locator("#stiffness")).to_have_text("--")
    assert len(page.evaluate("element('loop').toDataURL()")) < len(with_loop)


def test_a_japanese_phone_enters_the_token_and_gets_japanese(browser):
    with serving(token="s&cr+t") as rig, phone(browser, locale="ja-JP") as page:
        page.goto(rig.url)
        page.fill("input", "s&cr+t")
        page.tap("button")
        expect(page.locator("#level")).to_have_text("正常")
