"""What `analyze` takes from a bag beside the seat signal."""

from dataclasses import replace

import numpy as np
import pytest
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from driver_vitals.recordings.bags.definitions import installed_definition
from driver_vitals.response.events import State
from support import bags
from support.recordings import analyze, beat_times_s, page_data, rows_of, seat_signal

RATE_HZ, COLLAPSE_S, END_S = 200, 40, 60


@pytest.fixture(scope="module")
def collapse():
    signal = seat_signal(beat_times_s(COLLAPSE_S), END_S, RATE_HZ)[1]
    noise = 0.02 * bags.noise(END_S, RATE_HZ)
    return list(bags.seat_entries(np.outer(signal, [1, 0, 1]) + noise, first_sample=5000))


def levels(folder):
    return [row["level"] for row in rows_of(folder / "alerts.csv")]


def test_the_cuff_reading_in_a_bag_calibrates_and_a_refused_one_is_noted(
    tmp_path, collapse, capsys
):
    readings = [bags.cuff_entry(1, 26, 70, 110), bags.cuff_entry(5, 30, 140, 90)]
    assert analyze(bags.our_bag(tmp_path / "run", collapse + readings), "--no-report") == 0
    assert float(rows_of(tmp_path / "out/run/beats.csv")[-1]["sbp_mmhg"]) == pytest.approx(140, 0.1)
    assert "the cuff reading at 1 s is not used" in capsys.readouterr().err
    assert levels(tmp_path / "out/run")[-1] == "danger"


def test_a_driver_who_left_the_seat_has_not_collapsed(tmp_path, collapse):
    seated = [bags.flag_entry("seat_occupied", t, t < COLLAPSE_S) for t in range(END_S)]
    analyze(bags.our_bag(tmp_path / "run", collapse + seated), "--no-report")
    assert {"normal", "unavailable"} == set(levels(tmp_path / "out/run"))
    assert rows_of(tmp_path / "out/run/alerts.csv")[-1]["cause"] == "seat_empty"


def blank_message(store, name):
    store.register(get_types_from_msg(installed_definition(name).text, name))
    values = {
        field: "" if kind[1][0] == "string" else 0 for field, kind in store.fielddefs[name][1][1:]
    }
    return store.types[name](header=bags.header(0), **values)


def test_the_report_shows_what_the_recorded_responder_did(tmp_path, collapse):
    store = get_typestore(Stores.ROS2_JAZZY)
    block_type = collapse[0][2].__msgtype__
    store.register(get_types_from_msg(installed_definition(block_type).text, block_type))
    response = blank_message(store, "driver_vitals_msgs/msg/Response")
    alert = blank_message(store, "driver_vitals_msgs/msg/Alert")
    states = [State.MONITORING] * 45 + [State.WARNING] * 3 + [State.MONITORING] * 7
    entries = list(collapse)
    for t, state in enumerate(states):  # recorded 2 s behind the signal, whose stream began at 25 s
        entries.append(("/driver_vitals/alert", t + 2, replace(alert, time_s=25.0 + t)))
        entries.append(("/driver_vitals/response", t + 2.01, replace(response, state=state)))
    analyze(bags.other_bag(tmp_path / "run", sorted(entries, key=lambda e: e[1]), store=store))
    spans = page_data(tmp_path / "out/run/report.html")["spans"]
    assert [(start_s, text) for strip, start_s, *_, text in spans if strip == "Responder"] == [
        (0, "monitoring"),
        (45, "warning"),
        (48, "monitoring"),
    ]
