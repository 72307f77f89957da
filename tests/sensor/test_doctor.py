"""The doctor names the cause of each usual fault, and no other."""

import os
import termios
import threading
import time

import numpy as np
import pytest

from driver_vitals.cli import main
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.decoder import SensorSettings
from driver_vitals.sensor.doctor import channels, serial_line
from driver_vitals.sensor.doctor.plot import save_plot
from support.serial_bench import lines_of, pulse
from support.serial_port import SerialPort

RATE_HZ = 500
TIMES_S = np.arange(12 * RATE_HZ)[:, None] / RATE_HZ
SEATED = pulse(12, RATE_HZ, 1, noise=8)
EMPTY = np.round(np.random.default_rng(0).normal(2048, 8, SEATED.shape))


def hum(hz):
    return np.round(150 * np.sin(2 * np.pi * hz * TIMES_S))


def notes_on(lines, **settings):
    reads = [((i + 10) / RATE_HZ, b"".join(lines[i : i + 10])) for i in range(0, len(lines), 10)]
    heard = serial_line.examine(SensorSettings(**settings), [(0.0, b""), *reads])
    signal = heard.signal()
    return heard.notes + (channels.examine(signal)[0] if signal else [])


def problems(notes):
    return [f"{note.text} -> {note.advice}" for note in notes if note.advice]


def test_a_sound_sensor_has_no_problem_and_its_counter_is_named():
    notes = notes_on(lines_of(np.arange(len(SEATED)) % 256, SEATED), rate_hz=RATE_HZ)
    text = " | ".join(note.text for note in notes)
    assert problems(notes) == []
    for words in ("column 1 is a sample counter", "500 Hz measured", "none lost", "of 60 bpm"):
        assert words in text


@pytest.mark.parametrize(
    ("signal", "settings", "says"),
    [
        (SEATED, {"rate_hz": 1000}, ["use --rate 500"]),
        (np.c_[np.arange(6000) % 256, SEATED], {"channels": "left,right"}, ["1 is a counter"]),
        (SEATED, {"channels": "left,right"}, ["--channels or --protocol does not fit"]),
        (np.clip(8 * (SEATED - 2048), -2048, 2047), {}, ["clipping"]),
        (SEATED + hum(50.1), {}, ["mains hum at 50 Hz"]),
        (SEATED + hum(59.9), {}, ["mains hum at 60 Hz"]),
        (EMPTY, {}, ["seat is empty"]),
        (np.round(EMPTY / 16), {}, ["seat is empty"]),
        (EMPTY + hum(50), {}, ["mains hum", "seat is empty"]),
        (np.c_[SEATED, np.zeros(6000)], {}, ["flat"]),
        (np.c_[EMPTY, SEATED], {}, ["swap right and left"]),
    ],
)
def test_each_fault_is_named_and_nothing_else(signal, settings, says):
    found = problems(notes_on(lines_of(signal), **settings))
    assert len(found) == len(says), found
    assert all(words in problem for words, problem in zip(says, found, strict=True)), found


def test_lost_lines_and_a_talkative_board_are_named():
    lines = lines_of(np.arange(len(SEATED)), SEATED)
    lines[3000:3100] = [b""] * 100
    assert "100 of 6000 lost" in problems(notes_on(lines))[0]
    assert "'sensor not found'" in problems(notes_on([b"sensor not found\n"] * 100))[0]


def test_the_pulse_stands_lower_above_more_noise():
    def level_db(noise):
        signal = SignalBlock(("left",), RATE_HZ, 0, pulse(12, RATE_HZ, 1, noise=noise))
        return float(channels.examine(signal)[0][0].text.split(", ")[1].split()[0])

    assert level_db(10) - level_db(40) == pytest.approx(12, abs=3)


def test_the_plot_is_saved(tmp_path):
    signal = SignalBlock(("left", "right"), RATE_HZ, 0, np.c_[SEATED, np.zeros(6000)])
    save_plot(tmp_path / "seat.png", channels.examine(signal)[1], RATE_HZ)
    assert (tmp_path / "seat.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_baud_rate_is_named_and_the_right_one_found(tmp_path, monkeypatch):
    monkeypatch.setattr(serial_line, "BOOT_S", 0.0)
    port, stopping = SerialPort(tmp_path / "seat"), threading.Event()
    port.plug()
    terminal = os.open(port.path, os.O_RDWR | os.O_NOCTTY)

    def talk():
        while not stopping.wait(0.02):
            is_right = termios.tcgetattr(terminal)[4] == termios.B230400
            garbage = np.random.default_rng(time.monotonic_ns()).bytes(20)
            port.write(b"".join(lines_of(SEATED[:10])) if is_right else garbage)

    thread = threading.Thread(target=talk, daemon=True)
    thread.start()
    try:
        notes = serial_line.listen(SensorSettings(port=str(port.path), baud=9600), 0.3).notes
    finally:
        stopping.set()
        thread.join(5)
        os.close(terminal)
        port.unplug()
    assert "wrong baud rate" in notes[0].text
    assert "--baud 230400" in notes[0].advice


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        (["--strap", "--baud", "9600"], "--baud goes with --port"),
        (["--port", "x", "--plot", "seat.txt"], "end the name"),
        (["--port", "x", "--seconds", "0"], "--seconds"),
    ],
)
def test_bad_flags_are_refused_before_listening(flags, says, capsys):
    assert main(["doctor", *flags]) == 2
    assert says in capsys.readouterr().err
