"""The saved state and the event record."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.biosignals.events import Beat, SignalQuality, Vitals
from driver_vitals.core.errors import InputError
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.response.events import Fault, Response, State, Trigger
from driver_vitals.response.journal import Journal
from driver_vitals.response.memory import Memory, Saved
from driver_vitals.response.policy import Status
from driver_vitals.response.record import RecentVitals, Record

HELD = Response(State.HOLDING, Trigger.AUTOMATIC, deceleration_mps2=2.0)
WHOLE = {"format": "responder state", "format_version": 1, "state": "HOLDING"}
WHOLE |= {"trigger": "AUTOMATIC", "demand_mps2": 2.0, "actuated": "can"}


def entries(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def listen(recent, start_s, end_s):
    for second in range(start_s, end_s):
        recent.add_vitals(Vitals(second, SignalQuality(), (Beat(second, 0),), heart_rate_bpm=70))
        recent.add_pressure(BloodPressure(second, 0, valid=True, systolic_mmhg=120))


def recalled(folder, actuated):
    journal = Journal(folder, 10**6, actuated)
    saved = journal.recall()
    journal.close()
    return saved, journal.problem


def test_a_transition_is_recorded_with_its_cause_and_the_last_minute(tmp_path):
    journal = Journal(tmp_path, 10**6, "can")
    listen(journal.vitals, 0, 200)
    journal.note_transition(Status(State.MONITORING), Status(State.WARNING, cause='a "b"\nc'))
    journal.note_response(Response(State.WARNING, fault=Fault.NO_ALERTS))
    journal.close()
    (entry,) = entries(tmp_path / "events.jsonl")
    assert (entry["from"], entry["to"], entry["cause"]) == ("monitoring", "warning", 'a "b"\nc')
    for table in ("vitals", "beats", "pressures"):
        assert entry[table]["time_s"] == list(range(139, 200))
    assert set(entry["vitals"]["heart_rate_bpm"]) == {70}
    assert set(entry["vitals"]["breathing_rate_per_min"]) == {None}
    assert [entry["fault"] for entry in entries(tmp_path / "faults.jsonl")] == ["no_alerts"]


def test_a_looping_bag_does_not_mix_two_passes():
    recent = RecentVitals()
    listen(recent, 0, 100)
    listen(recent, 0, 3)
    assert recent.snapshot()["beats"]["time_s"] == [0, 1, 2]


def test_the_record_is_bounded_and_keeps_the_newest_in_order(tmp_path):
    record = Record(tmp_path / "events.jsonl", 2000)
    for number in range(200):
        record.add({"number": number})
        record.write()
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 2000
    kept = entries(tmp_path / "events.1.jsonl") + entries(tmp_path / "events.jsonl")
    assert len(kept) > 25
    assert [entry["number"] for entry in kept] == list(range(200 - len(kept), 200))


def test_a_torn_line_spoils_no_later_one(tmp_path):
    path = tmp_path / "events.jsonl"
    path.write_text('{"cut": ')
    record = Record(path, 2000)
    record.add({"number": 1})
    record.write()
    assert json.loads(path.read_text().splitlines()[1])["number"] == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_what_a_full_disk_refuses_is_written_once_there_is_room(tmp_path):
    path = tmp_path / "events.jsonl"
    path.symlink_to("/dev/full")
    record = Record(path, 2000)
    for number in range(3):
        record.add({"number": number})
        record.write()
    assert "No space left" in record.problem
    path.unlink()
    record.write()
    assert [entry["number"] for entry in entries(path)] == [0, 1, 2] and not record.problem


def test_a_folder_that_cannot_be_made_is_a_problem_and_no_error(tmp_path):
    (tmp_path / "file").touch()
    journal = Journal(tmp_path / "file" / "state", 10**6, "can")
    assert journal.recall() is None
    journal.note_response(HELD)
    journal.close()
    assert "cannot save" in journal.problem


@pytest.mark.parametrize(
    ("before", "after", "resumed"),
    [("can", "can", True), ("", "", True), ("", "can", False), ("simulated", "can", False)],
)
def test_only_a_stop_that_braked_this_vehicle_brakes_it_after_a_restart(
    tmp_path, before, after, resumed
):
    journal = Journal(tmp_path, 10**6, before)
    journal.note_response(HELD)
    expected = Saved(State.HOLDING, Trigger.AUTOMATIC, 2.0, before) if resumed else None
    assert recalled(tmp_path, after) == (expected, "")
    journal.close()


def test_the_main_switch_is_on_at_every_start(tmp_path):
    (tmp_path / "state.json").write_text(json.dumps(WHOLE | {"state": "OFF"}))
    assert recalled(tmp_path, "can") == (None, "")


@pytest.mark.parametrize(
    "text",
    [
        "",
        json.dumps(WHOLE)[:50],
        "[" * 100_000,
        *(json.dumps(WHOLE | {key: value}) for key, value in (("format_version", 2), ("state", 4))),
    ],
    ids=["empty", "cut", "deep", "newer", "number"],
)
def test_a_corrupt_state_is_named_and_kept_and_brakes_nothing(tmp_path, text):
    (tmp_path / "state.json").write_text(text)
    saved, problem = recalled(tmp_path, "can")
    assert saved is None and str(tmp_path / "state.json") in problem
    assert (tmp_path / "state.damaged").read_text() == text


@given(
    st.sampled_from(list(WHOLE)),
    st.none() | st.floats() | st.integers() | st.text() | st.lists(st.integers()),
)
def test_any_value_in_the_state_file_is_sound_or_refused(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "any_state.json"
    path.write_text(json.dumps(WHOLE | {key: value}))
    try:
        assert 0 <= Memory(path).recall().demand_mps2 < float("inf")
    except InputError as error:
        assert str(path) in str(error)
