"""The reference firmware, compiled for its chip and run in simavr."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from driver_vitals.sensor.protocols import BinaryParser

FIRMWARE = Path(__file__).parents[2] / "firmware"
RATE_HZ, DURATION_S = 500, 40

pytestmark = pytest.mark.skipif(
    not (shutil.which("avr-g++") and Path("/usr/include/simavr").is_dir()),
    reason="gcc-avr, avr-libc and libsimavr-dev are not installed",
)


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """A function from the volts on A0 to A2 to the bytes that the board sends."""
    build = tmp_path_factory.mktemp("firmware")
    subprocess.run(["make", "-sC", FIRMWARE, f"BUILD={build}", "all", "simulator"], check=True)

    def run(volts, rate_hz):
        np.round(1000 * volts).astype("<u2").tofile(build / "in")
        command = ["./simulate", "seat_sensor.elf", "in", str(rate_hz), "out"]
        subprocess.run(command, cwd=build, check=True, timeout=250)
        return (build / "out").read_bytes()

    return run


def test_each_pin_has_its_channel_and_the_timer_keeps_the_rate(board):
    times_s = np.arange(8000) / 4000
    volts = np.column_stack([2.5 * times_s, np.full(8000, 5.0), np.full(8000, 1.0)])
    runs = BinaryParser().process(board(volts, 4000))
    samples = np.concatenate([run.samples for run in runs]) * 5 / 1023
    assert len(samples) >= 2 * RATE_HZ - 20
    expected = volts[:: 4000 // RATE_HZ][: len(samples)]
    np.testing.assert_allclose(samples, expected, atol=0.008)


def test_the_nodes_find_the_beats_of_a_recording_on_its_pins(board, graph, port, data, score_beats):
    recording = data / "vibration" / "chest_scg.csv"
    signal = np.loadtxt(recording, delimiter=",", skiprows=1, usecols=1)[: 800 * DURATION_S]
    volts = 2.5 + np.outer(signal - signal.mean(), (1.0, 0.1, 0.5)) / np.abs(signal).max()
    sent = board(volts + np.random.default_rng(0).normal(0, 0.005, volts.shape), 800)

    port.plug()
    blocks, vitals = graph.collect("seat_signal"), graph.collect("vitals")
    graph.start("seat_sensor", port=str(port.path), baud=115200, rate_hz=RATE_HZ, check_rate=False)
    graph.start("biosignal_extractor")
    graph.ready()
    port.write(sent)
    graph.until(lambda: vitals and vitals[-1].time_s > DURATION_S - 0.3, "the recording's end")
    graph.until(lambda: blocks[-1].end_s > DURATION_S - 0.05, "the last block")

    assert sum(len(block.samples) for block in blocks) == blocks[-1].next_sample
    assert all(np.isfinite(block.samples).all() for block in blocks)
    true_s = np.loadtxt(recording.with_suffix(".beats.csv"), skiprows=1)
    found_s = [beat.time_s for tick in vitals for beat in tick.beats]
    f1 = score_beats(found_s, true_s[true_s < DURATION_S - 1])[0]
    print(f"F1 {f1:.3f}")
    assert f1 >= 0.95
