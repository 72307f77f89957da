"""Recording the real graph, and playing it again."""

import resource
import subprocess
import sys

import numpy as np
import pytest
from driver_vitals_msgs.srv import Calibrate
from rosgraph_msgs.msg import Clock
from ruamel.yaml import YAML
from std_srvs.srv import Trigger

from driver_vitals.biosignals.events import Beat
from driver_vitals.chain import Chain
from driver_vitals.core.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.recordings.reader import open_recording
from driver_vitals.response.events import State
from driver_vitals.risk.events import Alert, Level
from driver_vitals.ros import qos
from driver_vitals.ros.messages import from_message
from driver_vitals.ros.node import ERROR, WARN
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
from support import exports
from support.bags import START_NS, decoded_by_mcap, noise, our_bag, samples_of, seat_entries
from support.graph import running_graph
from support.recordings import write_table

CHAIN = ("biosignal_extractor", "blood_pressure_estimator", "risk_inference")
COLLAPSE = {"scenario": "ventricular_fibrillation", "onset_s": 20, "model": "heart"}
DRIVE_S = 32
RESULTS = {"beats": Beat, "blood_pressure": BloodPressure, "alert": Alert}


def results_in(bag):
    """As text, in which every digit counts and NaN equals NaN."""
    topics = decoded_by_mcap(bag)
    return {
        topic: [repr(from_message(kind, m)) for m in topics[f"/driver_vitals/{topic}"]]
        for topic, kind in RESULTS.items()
    }


def run(*arguments):
    command = [sys.executable, "-m", "driver_vitals", "run", "--no-dashboard", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "Traceback" not in result.stderr, result.stderr
    return result


@pytest.fixture(scope="module")
def live_bag(tmp_path_factory):
    """A collapse, with a cuff reading given through the service."""
    folder = tmp_path_factory.mktemp("live")
    with running_graph(folder) as graph:
        alerts = graph.collect("alert")
        for name in CHAIN:
            graph.start(name)
        graph.start("recorder", path=str(folder / "drive"), split_s=2)
        graph.ready()
        awaited = ",".join(graph.processes)
        # Slow enough for the cuff reading to come before the collapse on a busy machine.
        driver = graph.start(
            "virtual_driver", speed=2, duration_s=DRIVE_S, wait_for=awaited, **COLLAPSE
        )
        graph.until(lambda: alerts and alerts[-1].time_s > 5, "the drive to begin")
        graph.call(Calibrate, "calibrate", systolic_mmhg=125.0, diastolic_mmhg=80.0)
        assert driver.wait(120) == 0
    return folder / "drive"


def test_the_mcap_library_alone_decodes_what_the_recorder_wrote(live_bag):
    topics = decoded_by_mcap(live_bag)
    signal = topics["/driver_vitals/seat_signal"]
    assert sum(len(block.samples) for block in signal) == 3 * 1000 * DRIVE_S
    assert topics["/driver_vitals/cuff_reading"][0].systolic_mmhg == 125
    assert any(pressure.valid for pressure in topics["/driver_vitals/blood_pressure"])
    assert any(vitals.signal.locked and vitals.beats for vitals in topics["/driver_vitals/vitals"])
    assert topics["/driver_vitals/alert"][-1].level == Level.DANGER
    assert any(array.status[0].message == "recording" for array in topics["/diagnostics"])


@pytest.mark.parametrize("speed", [1, 20])
def test_a_replay_gives_the_beats_pressures_and_alerts_of_the_live_run(graph, live_bag, speed):
    again = graph.folder / "again"
    result = run("--replay", live_bag, "--speed", speed, "--record", again)
    assert result.returncode == 0, result.stderr
    assert results_in(again) == results_in(live_bag)
    responses = decoded_by_mcap(again)["/driver_vitals/response"]
    assert any(response.state == State.WARNING for response in responses)
    assert not any(response.actuating for response in responses)


def test_a_csv_file_is_replayed_with_the_results_of_the_offline_chain(graph):
    samples = VirtualDriver(DriverSettings(rate_hz=500, **COLLAPSE)).advance(DRIVE_S).seat.samples
    table = np.column_stack([np.arange(len(samples)) / 500, samples])
    path, bag = graph.folder / "seat.csv", graph.folder / "bag"
    np.savetxt(path, table, "%.6g", ",", header="time_s,left,right,lumbar", comments="")
    result = run("--replay", path, "--speed", 200, "--record", bag)
    assert result.returncode == 0, result.stderr
    assert "DANGER" in results_in(bag)["alert"][-1]
    chain = Chain()
    events = [event for block in open_recording(path).blocks() for event in chain.process(block)]
    assert results_in(bag) == {
        topic: [repr(event) for event in events if isinstance(event, kind)]
        for topic, kind in RESULTS.items()
    }


def passes_of(alerts):
    alerts = list(alerts)
    starts = [i for i in range(1, len(alerts)) if alerts[i].time_s < alerts[i - 1].time_s]
    return [alerts[a:b] for a, b in zip([0, *starts], [*starts, None], strict=True)]


def test_loops_a_pause_and_a_jump_back_under_sim_time_start_the_stages_afresh(graph, live_bag):
    alerts, beats = graph.collect("alert"), graph.collect("beats")
    for name in CHAIN:
        graph.start(name, use_sim_time=True)
    graph.ready()
    player = {"loop": True, "clock": True, "speed": 20, "wait_for": ",".join(CHAIN)}
    graph.start("playback", path=str(live_bag), **player)
    graph.until(lambda: alerts, "the first pass")
    graph.call(Trigger, "playback/pause")
    graph.until(lambda: graph.health.get("playback") and graph.health["playback"].level == WARN)
    graph.call(Trigger, "playback/resume")
    graph.until(lambda: len(passes_of(alerts)) > 2, "two whole passes")
    graph.call(Trigger, "playback/restart")
    known = len(passes_of(alerts))
    graph.until(lambda: len(passes_of(alerts)) > known + 1, "a whole pass after the jump")

    live = decoded_by_mcap(live_bag)
    story = [(alert.time_s, alert.level, alert.cause) for alert in live["/driver_vitals/alert"]]
    stories = [[(a.time_s, a.level, a.cause) for a in one] for one in passes_of(alerts)]
    assert stories[0] == stories[1] == stories[known] == story
    assert all(one == story[: len(one)] for one in stories)
    live_beats_s = [beat.time_s for beat in live["/driver_vitals/beats"]]
    assert [beat.time_s for beat in beats[: 2 * len(live_beats_s)]] == 2 * live_beats_s


def test_the_player_sends_inputs_alone_and_the_bags_own_clock(graph, live_bag):
    clocks, blocks, alerts = [], graph.collect("seat_signal"), graph.collect("alert")
    graph.node.create_subscription(Clock, "/clock", clocks.append, qos.STREAM)
    bag = our_bag(graph.folder / "bag", seat_entries(noise(60)))
    graph.start_source(
        "playback", blocks, path=str(bag), clock=True, start_s=50, speed=4, loop=True
    )
    graph.until(lambda: clocks and 50 <= clocks[-1].clock.sec - START_NS // 10**9 <= 60)
    assert blocks[0].time_s == pytest.approx(50, abs=0.2)
    graph.kill("playback")
    assert graph.start_source("playback", blocks, path=str(live_bag), speed=20).wait(120) == 0
    assert blocks[-1].end_s == DRIVE_S
    assert not alerts


def test_a_corrupt_bag_is_played_up_to_the_damage_and_ends_with_one_message(graph):
    path = our_bag(graph.folder / "bag", seat_entries(noise(20))) / "bag_0.mcap"
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 0xFF
    path.write_bytes(data)
    blocks = graph.collect("seat_signal")
    player = graph.start_source("playback", blocks, path=str(path), speed=10, loop=True)
    assert player.wait(120) == 2
    assert graph.log("playback").count("bag_0.mcap: damaged") == 1
    assert 8 <= blocks[-1].end_s <= 11


def test_the_recorder_rides_out_a_full_disk_and_a_kill_and_overwrites_nothing(graph):
    bag, samples = graph.folder / "bag", noise(3)
    recorder = graph.start("recorder", path=str(bag), sync_s=0.1)
    graph.ready()
    send = graph.sender("seat_signal")

    def send_second(second):
        send(SignalBlock(SEAT_CHANNELS, 200.0, 200 * second, samples[200 * second :][:200]))

    def stored():
        text = (bag / "metadata.yaml").read_text()
        topics = YAML().load(text)["rosbag2_bagfile_information"]["topics_with_message_count"]
        return sum(t["message_count"] for t in topics if "seat" in t["topic_metadata"]["name"])

    def lost():
        return int({item.key: item.value for item in graph.health["recorder"].values}["lost"])

    send_second(0)
    graph.until(lambda: stored() == 1, "the first block")
    limits = resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, (1000, limits[1]))
    graph.until(lost, "the full disk to cost the recorder's own diagnostics")
    assert graph.health["recorder"].level == ERROR
    assert "cannot record" in graph.health["recorder"].message
    resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, limits)
    graph.until(lambda: "lost" in graph.health["recorder"].message, "the recording to go on")
    send_second(2)
    graph.until(lambda: stored() == 2, "the last block")
    graph.kill("recorder")

    graph.start("recorder", path=str(bag))
    graph.ready()
    assert (graph.folder / "bag-2" / "metadata.yaml").is_file()
    assert np.array_equal(samples_of(open_recording(bag)), np.delete(samples, range(200, 400), 0))


def test_other_sources_and_controls_survive_a_replay_and_its_recording(tmp_path, graph):
    time_s = np.arange(16 * 250) / 250
    drive = write_table(tmp_path / "wheel.csv", time_s=time_s, ecg=exports.ecg(16))
    strap = write_table(tmp_path / "strap.csv", rr_ms=exports.RR_MS[:18])
    wheel = write_table(tmp_path / "c.csv", time_s=time_s[::10], steering_deg=np.sin(time_s[::10]))
    for name in ("biosignal_extractor", "risk_inference"):
        graph.start(name)
    recorder = graph.start("recorder", path=str(tmp_path / "bag"), sync_s=0.1)
    graph.ready()
    files = {"path": str(drive), "beside": str(strap), "controls": str(wheel)}
    assert (
        graph.start("playback", speed=20, wait_for=",".join(graph.processes), **files).wait(60) == 0
    )
    recorder.terminate()
    recorder.wait(30)
    recording = open_recording(tmp_path / "bag")
    np.testing.assert_allclose(samples_of(recording)[:, 0], exports.ecg(16))
    intervals_s = np.concatenate([r.intervals_s for r in recording.bag.pulse_streams()[()]])
    np.testing.assert_allclose(intervals_s, exports.RR_MS[:18] / 1000)
    assert [sample.time_s for sample in recording.bag.controls()] == pytest.approx(time_s[::10])
    heard = decoded_by_mcap(tmp_path / "bag")["/driver_vitals/pulse_sources"][-8].sources
    assert {source.name: round(source.heart_rate_bpm, -1) for source in heard} == {
        "ecg": 70,
        "strap": 70,
    }
