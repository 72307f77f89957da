"""The vascular monitor as a process, fed by topic, TCP stream, playback and serial port."""

import socket
from dataclasses import replace

import numpy as np
import pytest
from std_srvs.srv import Trigger

from driver_vitals.comparison.agreement import values
from driver_vitals.evaluation.vascular.synthetic import wall_record
from driver_vitals.ros.node import ERROR, OK
from driver_vitals.sensor.protocols import encode_binary, encode_stream_block
from driver_vitals.vascular.events import Tone
from driver_vitals.vascular.monitor import VascularMonitor
from support.bedside import REST, changed_at, pieces, write_record

NODE = "vascular_monitor"


def start(graph, **parameters):
    beats = graph.collect("vascular")
    graph.start(NODE, **parameters)
    graph.ready()
    return beats


def wait_for_offline_result(graph, beats, record):
    expected = VascularMonitor().process(record)
    graph.until(lambda: len(beats) >= len(expected), "every beat")
    for name in ("time_s", "stiffness", "tau_s", "p_stable"):
        np.testing.assert_allclose(values(beats, name), values(expected, name), rtol=0.01)


def test_waveforms_on_the_topic_are_judged_against_the_baseline_that_the_service_sets(graph):
    beats = start(graph, baseline_from_s=-1)
    send, record = graph.sender("waveforms"), changed_at(26, 75, pleth=0.4)
    stretches = iter(pieces(record, 25 * 250))

    def tone_after_next_stretch():
        stretch = next(stretches)
        for block in pieces(stretch, 250):
            send(block)
        graph.until(lambda: beats and beats[-1].time_s > stretch.end_s - 4, "the beats")
        return beats[-1].tone

    refused = graph.call(Trigger, "set_vascular_baseline")
    assert not refused.success
    assert "10 well-fitted beats" in refused.message
    assert tone_after_next_stretch() == Tone.UNKNOWN
    assert graph.call(Trigger, "set_vascular_baseline").success
    assert tone_after_next_stretch() == Tone.VASOCONSTRICTED
    assert beats[-1].simulated_model
    assert len(beats[-1].loop_pleth) == len(beats[-1].loop_pressure_mmhg) > 0
    assert graph.call(Trigger, "reset_vascular_baseline").success
    assert tone_after_next_stretch() == Tone.UNKNOWN


@pytest.fixture
def monitor_socket():
    """A port on the loopback that refuses connections until the test listens."""
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(120)
        yield server


def test_a_tcp_stream_that_starts_late_holds_garbage_and_breaks_off(graph, monitor_socket):
    echoed = graph.collect("waveforms")
    beats = start(graph, tcp_port=monitor_socket.getsockname()[1])
    record, more = pieces(wall_record(REST, 60, 125), 30 * 125)
    blocks, trickle = pieces(record, 32), map(encode_stream_block, pieces(more, 1))

    def says(level, text):
        return graph.health[NODE].level == level and text in graph.health[NODE].message

    assert says(ERROR, "cannot open")
    monitor_socket.listen()
    with monitor_socket.accept()[0] as connection:
        seat = encode_stream_block(replace(blocks[0], channels=("left", "right", "lumbar")))
        graph.until(lambda: connection.sendall(seat) or says(ERROR, "no pressure channel"))
        connection.sendall(b"garbage".join(map(encode_stream_block, blocks[:50])))
        graph.until(lambda: len(echoed) == 50, "the blocks on the topic")
    with monitor_socket.accept()[0] as connection:
        graph.until(lambda: "no waveforms" in graph.health[NODE].message, "the new connection")
        connection.sendall(b"".join(map(encode_stream_block, blocks[50:])))
        wait_for_offline_result(graph, beats, record)
        graph.until(lambda: connection.sendall(next(trickle)) or says(OK, "classifying"))


def test_playback_feeds_it_a_recording(graph, tmp_path):
    beats, record = start(graph), wall_record(REST, 30)
    path = write_record(tmp_path / "bedside.csv", record)
    graph.start("playback", path=str(path), speed=20, wait_for=NODE)
    wait_for_offline_result(graph, beats, record)


def test_the_serial_driver_feeds_it_too(graph, port):
    beats, record = start(graph), wall_record(REST, 12, 125)
    port.plug()
    graph.start(
        "seat_sensor", port=str(port.path), protocol="binary", rate_hz=125, channels="ecg,abp,pleth"
    )
    graph.ready()
    port.write(encode_binary(0, record.samples))
    graph.until(lambda: len(beats) > 3, "beats")
    assert beats[-1].stiffness == pytest.approx(REST.stiffness, rel=0.05)
