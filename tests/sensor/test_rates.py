"""A rate is measured or checked, never just believed."""

import socket
import threading

import numpy as np
import pytest

from driver_vitals.biosignals.events import Vitals
from driver_vitals.chain import Chain
from driver_vitals.core.errors import InputError
from driver_vitals.risk.events import Alert, Level
from driver_vitals.sensor import link
from driver_vitals.sensor.decoder import SensorSettings
from driver_vitals.sensor.protocols import encode_binary
from support.serial_bench import Line, lines_of, pulse


def frames(duration_s, rate_hz, size=10):
    signal = pulse(duration_s, rate_hz)
    return [encode_binary(i, signal[i : i + size]) for i in range(0, len(signal), size)]


def busy_computer(seed=0):
    random = np.random.default_rng(seed)
    return lambda: random.exponential(0.03) + 0.4 * (random.random() < 0.03)


@pytest.mark.parametrize("rate_hz", [100, 226, 500, 833, 1000, 1024, 2000])
def test_an_unstated_rate_is_measured_and_no_sample_is_lost_to_it(rate_hz):
    signal = pulse(7, rate_hz)
    line = Line().play(lines_of(signal), rate_hz, busy_computer(rate_hz))
    assert line.blocks[0].rate_hz == pytest.approx(rate_hz, rel=0.012)
    np.testing.assert_array_equal(line.samples, signal)


@pytest.mark.parametrize(
    ("true_hz", "stated_hz"),
    [(1000, 500), (1000, 850), (1000, 100), (8000, 1000), (850, 1000), (100, 2000)],
)
def test_a_wrong_rate_passes_too_little_to_judge_a_driver_by(true_hz, stated_hz):
    line = Line(rate_hz=stated_hz).play(frames(6, true_hz), true_hz / 10)
    assert "rate_hz" in line.problem
    assert line.decoder.measured_rate_hz == pytest.approx(true_hz, rel=0.02)
    assert line.trusted_s < 5


@pytest.mark.parametrize("stated_hz", [500, 0])
def test_a_sensor_at_twice_the_rate_gives_no_danger(stated_hz):
    line, chain = Line(rate_hz=stated_hz).play(frames(30, 1000), 100), Chain()
    events = [event for block in line.blocks for event in chain.process(block)]
    assert Level.DANGER not in {event.level for event in events if isinstance(event, Alert)}
    rate_bpm = [event for event in events if isinstance(event, Vitals)][-1].heart_rate_bpm
    assert np.isnan(rate_bpm) if stated_hz else rate_bpm == pytest.approx(60, abs=1)


@pytest.mark.parametrize("later_hz", [500, 2000])
def test_a_rate_that_changes_is_doubted_and_if_unstated_measured_again(later_hz):
    first, second = lines_of(pulse(6, 1000)), lines_of(pulse(8, later_hz))
    stated = Line(rate_hz=1000).play(first, 1000).play(second, later_hz)
    assert "rate_hz" in stated.problem
    assert stated.trusted_s < 6 + 2
    measured = Line().play(first, 1000).play(second, later_hz)
    assert (measured.blocks[-1].rate_hz, measured.problem) == (later_hz, "")


@pytest.mark.parametrize("rate_hz", [40, 5000])
def test_a_measured_rate_out_of_range_gives_no_sample(rate_hz):
    line = Line().play(frames(8, rate_hz, 4), rate_hz / 4)
    assert "outside 100 to 2000 Hz" in line.problem
    assert line.trusted_s == 0


@pytest.mark.parametrize("size", [1, 64])
def test_a_busy_computer_and_large_frames_raise_no_doubt(size):
    line = Line(rate_hz=125).play(frames(120, 125, size), 125 / size, busy_computer())
    assert line.trusted_s == pytest.approx(120, abs=0.1)


def test_a_backlog_is_passed_whole_once_it_has_ended():
    line = Line(rate_hz=800).play(frames(60, 800, 64), 1000)
    line.pause(1.2)
    assert line.trusted_s == pytest.approx(60)


@pytest.mark.parametrize(("stated_hz", "trusted_s"), [(1000, 20), (500, 8), (0, 2)])
def test_a_logger_that_sends_in_bursts_is_checked_too(stated_hz, trusted_s):
    line = Line(rate_hz=stated_hz)
    for _ in range(10):
        line.read(b"".join(frames(2, 1000)))
        line.pause(1.95)
    assert line.trusted_s == pytest.approx(trusted_s)


def test_a_rig_may_outrun_real_time_if_it_says_so():
    line = Line(rate_hz=1000, check_rate=False).play(frames(40, 1000, 50), 160)
    assert line.trusted_s == pytest.approx(40)
    with pytest.raises(InputError, match="rate_hz must be given"):
        SensorSettings(check_rate=False)


def test_a_tcp_sensor_that_loses_power_without_closing_is_connected_again(monkeypatch):
    monkeypatch.setattr(link, "STALLED_S", 0.2)
    heard = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        address = f"socket://127.0.0.1:{server.getsockname()[1]}"
        reader = link.Link(address, lambda: None, lambda data: data == b"again" and heard.set())
        reader.start()
        with server.accept()[0] as dead:
            dead.sendall(b"first")
            with server.accept()[0] as alive:
                alive.sendall(b"again")
                assert heard.wait(20)
                reader.close()
    assert reader.connections >= 2
