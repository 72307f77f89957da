import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.clock import SampleClock
from driver_vitals.sensor.decoder import SensorDecoder, SensorSettings
from driver_vitals.sensor.imu import ImuAligner
from driver_vitals.sensor.protocols import encode_binary, encode_text

ENCODERS = {"text": lambda _, samples: encode_text(samples), "binary": encode_binary}
protocols = pytest.mark.parametrize("encode", ENCODERS.values(), ids=ENCODERS)


class Bench:
    """A sensor that is read every 50 ms."""

    def __init__(self, **settings):
        self.decoder = SensorDecoder(SensorSettings(**settings))
        self.now_s, self.sent, self.blocks = 0.0, 0, []
        self.random = np.random.default_rng(1)
        self.read(b"")

    def read(self, data):
        self.now_s += 0.05
        self.blocks += self.decoder.process(data, self.now_s)

    def send(self, encode, seconds, rate_hz=1000):
        for _ in range(round(seconds * 20)):
            samples = self.random.integers(0, 999, (rate_hz // 20, 3)).astype(float)
            self.read(encode(self.sent, samples))
            self.sent += len(samples)

    @property
    def problem(self):
        return self.decoder.problem(self.now_s)


@protocols
def test_the_protocol_is_recognised_and_every_sample_numbered(encode):
    bench = Bench()
    bench.send(encode, 6)
    assert bench.blocks[0].channels == ("left", "right", "lumbar")
    assert [block.first_sample for block in bench.blocks] == list(range(0, 6000, 50))
    assert (bench.decoder.lost_samples, bench.problem) == (0, "")


@protocols
def test_the_time_of_an_unplug_becomes_a_gap(encode):
    bench = Bench()
    bench.send(encode, 2)
    bench.now_s += 3
    bench.decoder.reconnect()
    bench.sent = 0
    bench.send(encode, 2)
    assert bench.blocks[-1].end_s == pytest.approx(7, abs=0.01)
    assert bench.decoder.lost_samples == pytest.approx(3000, abs=10)


@protocols
def test_a_wrong_baud_rate_is_named_and_the_right_one_recovers(encode):
    bench = Bench()
    bench.send(encode, 1)
    for _ in range(200):
        bench.read(bench.random.bytes(500))
    assert "baud" in bench.problem
    assert len(bench.blocks) == 20
    bench.send(encode, 3)
    assert bench.problem == ""
    assert bench.blocks[-1].end_s == pytest.approx(14, abs=0.2)


def test_a_sensor_that_falls_silent_is_named():
    bench = Bench()
    bench.send(encode_binary, 1)
    for _ in range(30):
        bench.read(b"")
    assert "silent" in bench.problem


@protocols
def test_a_sensor_at_half_the_stated_rate_cannot_pass_for_a_racing_heart(encode):
    bench = Bench(rate_hz=1000)
    bench.send(encode, 7, rate_hz=500)
    assert "rate_hz" in bench.problem
    assert np.isnan(bench.blocks[-1].samples).all()


@protocols
def test_a_reader_that_was_starved_of_cpu_loses_nothing(encode):
    bench = Bench()
    bench.send(encode, 1)
    bench.now_s += 2
    bench.read(encode(bench.sent, np.ones((2050, 3))))
    assert (bench.blocks[-1].next_sample, bench.decoder.lost_samples) == (3050, 0)


@pytest.mark.parametrize("channels", ["left,left", "time", "heart", "left,abp"])
def test_bad_channel_names_are_refused(channels):
    with pytest.raises(InputError, match="channels"):
        SensorSettings(channels=channels)


@pytest.mark.parametrize("drift", [-0.01, 0.0, 0.01])
def test_stamps_follow_a_drifting_sensor_and_ignore_late_arrivals(drift):
    clock, times_s = SampleClock(), np.arange(1, 4000) * 0.05
    taken_s = 500 + times_s * (1 + drift)
    arrivals_s = taken_s + np.random.default_rng(2).exponential(0.02, len(times_s))
    stamps_s = np.array([clock.stamp_s(*pair) for pair in zip(times_s, arrivals_s, strict=True)])
    assert np.abs(stamps_s - taken_s)[400:].max() < 0.005
    assert np.diff(stamps_s).min() > 0.04
    assert clock.drift == pytest.approx(drift, abs=1e-4)


def seat_block(index):
    return SignalBlock(("left",), 1000.0, 50 * index, np.zeros((50, 1)))


def test_a_block_waits_for_the_imu_and_gets_it_at_its_own_sample_times():
    aligner = ImuAligner()
    assert aligner.add_block(seat_block(0), 100.0) == []
    blocks = [b for k in range(-1, 7) for b in aligner.add_reading(100 + k / 100, float(k))]
    assert [block.channels for block in blocks] == [("left", "imu")]
    np.testing.assert_allclose(blocks[0].samples[:, 1], np.arange(50) / 10, atol=1e-6)
    assert not aligner.lost


def test_a_missing_imu_delays_the_seat_signal_but_does_not_stop_it():
    aligner = ImuAligner()
    blocks = [b for k in range(40) for b in aligner.add_block(seat_block(k), 100 + k * 0.05)]
    assert len(blocks) >= 30
    assert aligner.lost
    assert all(np.isfinite(block.samples).all() for block in blocks)
