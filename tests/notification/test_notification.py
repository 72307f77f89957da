"""From the responder's states to events that a server has accepted."""

import json
from math import nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import Beat, SignalQuality, Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.notification import sender as sending
from driver_vitals.notification.outbox import MOST_EVENTS, Outbox
from driver_vitals.notification.readings import Readings
from driver_vitals.notification.sender import Sender
from driver_vitals.notification.settings import NotifierSettings
from driver_vitals.notification.stops import Stop, StopTracker
from driver_vitals.response.events import Response, State, Trigger
from support.help_desk import SECRET_PATH, help_desk, until

_, DRIVING, WARNING, BRAKING, HELD = State


def story(*states, stop=None):
    tracker = StopTracker(stop)
    responses = (Response(state, Trigger.AUTOMATIC, f"why {state.name}") for state in states)
    return [event for response in responses for event in tracker.process(response)]


def told(events):
    return [event["outcome"] or event["event"] for event in events]


def event(stop_id, kind="began"):
    return {"id": f"{stop_id}-{kind}", "stop_id": stop_id}


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ((DRIVING, WARNING, DRIVING), []),
        ((WARNING, BRAKING, BRAKING, HELD, HELD), ["stop_began", "at_rest"]),
        ((BRAKING, HELD, BRAKING, HELD, DRIVING), ["stop_began", "at_rest", "stop_released"]),
        ((BRAKING, State.OFF), ["stop_began", "called_off"]),
        ((HELD,), ["stop_began", "at_rest"]),
    ],
)
def test_each_stop_is_told_once(states, expected):
    assert told(story(*states)) == expected


def test_the_cause_is_that_of_the_warning():
    assert {event["cause"] for event in story(WARNING, BRAKING, HELD)} == {"why WARNING"}


@pytest.mark.parametrize(
    ("at_rest", "state", "expected"),
    [
        (False, BRAKING, []),
        (False, HELD, ["at_rest"]),
        (False, DRIVING, ["unknown"]),
        (True, HELD, []),
        (True, BRAKING, ["stop_released", "stop_began"]),
    ],
)
def test_a_restart_takes_up_the_saved_stop(at_rest, state, expected):
    assert told(story(state, stop=Stop("a", "pulse lost", "automatic", at_rest))) == expected


@given(st.lists(st.sampled_from(State), max_size=40))
def test_every_stop_begins_and_ends_and_no_id_repeats(states):
    events = story(*states, DRIVING)
    assert len({event["id"] for event in events}) == len(events)
    for stop_id in {event["stop_id"] for event in events}:
        kinds = [event["event"] for event in events if event["stop_id"] == stop_id]
        assert kinds[:2] == ["stop_began", "stop_ended"]
    assert bool(events) == any(state >= BRAKING for state in states)


def test_the_last_known_values_are_given_with_their_age():
    readings = Readings()
    readings.add_vitals(
        Vitals(10.0, SignalQuality(), heart_rate_bpm=71.0, beats=(Beat(9.5, 1, 0.8),)), 100.0
    )
    readings.add_position(35.5, 139.5, 101.0)
    readings.add_vitals(Vitals(20.0, SignalQuality()), 110.0)
    for place in ((nan, nan), (0.0, 0.0), (91.0, 0.0)):
        readings.add_position(*place, 111.0)
    known = json.loads(json.dumps(readings.snapshot(112.0), allow_nan=False))
    assert known["position"] == {"latitude_deg": 35.5, "longitude_deg": 139.5, "age_s": 11.0}
    assert known["vitals"] == {
        "heart_rate": {"bpm": 71.0, "age_s": 12.0},
        "last_beat": {"age_s": 12.5},
        "breathing": None,
        "blood_pressure": None,
    }


def test_the_outbox_outlives_its_process_and_puts_the_latest_stop_first(tmp_path):
    stop = Stop("new", "pulse lost", "automatic")
    Outbox(tmp_path).add([event("old"), event("new"), event("new", "ended")], stop)
    again = Outbox(tmp_path)
    assert [item["id"] for item in again.waiting()] == ["new-began", "new-ended", "old-began"]
    assert again.stop == stop
    assert (tmp_path / "outbox.json").stat().st_mode & 0o077 == 0
    again.add([event(str(number)) for number in range(MOST_EVENTS)], None)
    assert len(again) == MOST_EVENTS


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[1]",
        '{"format": "notifier outbox", "format_version": 2}',
        '{"format": "notifier outbox", "format_version": 1, "stop": null, "events": [{"id": 1}]}',
    ],
)
def test_an_unreadable_outbox_is_named_and_kept(tmp_path, content):
    (tmp_path / "outbox.json").write_text(content)
    outbox = Outbox(tmp_path)
    assert "outbox.json" in outbox.problem and not len(outbox)
    assert (tmp_path / "outbox.unreadable").read_text() == content


@pytest.fixture
def desk(monkeypatch):
    monkeypatch.setattr(sending, "FIRST_PAUSE_S", 0.01)
    with help_desk() as desk:
        yield desk


@pytest.fixture
def send(desk):
    senders = []

    def start(outbox, *events):
        outbox.add(list(events), None)
        senders.append(Sender(NotifierSettings(desk.url, "t0ken", timeout_s=0.5), outbox))
        return senders[-1]

    yield start
    for sender in senders:
        sender.close()


@pytest.mark.parametrize("failure", [500, 401, 307, "hang", "drip", "drop", "garbage"])
def test_an_event_is_repeated_under_its_id_until_it_is_accepted(desk, send, tmp_path, failure):
    desk.answer = lambda _: failure
    outbox = Outbox(tmp_path)
    sender = send(outbox, event("a"))
    until(lambda: sender.problem)
    assert "127.0.0.1" in sender.problem and "s3cret" not in sender.problem
    desk.answer = lambda _: 200
    until(lambda: not len(outbox) and not sender.problem)
    seen = {(p, head["Idempotency-Key"], head["Authorization"]) for _, p, head, _ in desk.posts}
    assert seen == {(SECRET_PATH, "a-began", "Bearer t0ken")}
    assert not len(Outbox(tmp_path))


def test_an_event_that_is_refused_does_not_hold_up_the_next(desk, send, tmp_path):
    desk.answer = lambda item: 400 if item["id"] == "a-began" else 200
    outbox = Outbox(tmp_path)
    send(outbox, event("a"), event("a", "ended"))
    until(lambda: outbox.waiting() == [event("a")])


def test_help_is_called_even_where_nothing_can_be_written(desk, send, tmp_path):
    (tmp_path / "file").touch()
    outbox = Outbox(tmp_path / "file" / "outbox")
    assert "cannot write" in outbox.problem
    send(outbox, event("a"))
    until(desk.events)


@pytest.mark.parametrize(
    ("url", "token", "cause"),
    [
        ("", "", "set the parameter url"),
        ("help.invalid/s3cret", "", "must look like"),
        ("file:///s3cret", "", "must look like"),
        ("https://help.invalid:port/s3cret", "", "must look like"),
        ("https://help.invalid/s3cret\n", "", "must look like"),
        ("https://help.invalid/", "s3cret\r\n", "printable"),
        ("http://help.invalid/", "s3cret", "unencrypted"),
        ("http://me:s3cret@help.invalid/", "", "unencrypted"),
    ],
)
def test_a_bad_address_is_refused_without_being_quoted(url, token, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        NotifierSettings(url, token)
    assert "s3cret" not in str(refusal.value)
