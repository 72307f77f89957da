"""The CAN port on a serial adapter, and on a controller that leaves the bus."""

import os
import threading
import time

import can
import pytest
from can.interfaces import slcan

from driver_vitals.response.can_port import BUS_OFF, RESTARTED, CanPort
from support.serial_port import SerialPort

GOOD = b"t3112ABCD\r"


def until(port, condition, start_s=0.0):
    """The frames that came meanwhile."""
    frames, began_s = [], time.monotonic()
    while not condition(frames):
        assert time.monotonic() - began_s < 60, port.problem
        frames += port.receive(start_s + time.monotonic() - began_s)
        time.sleep(0.005)
    return frames


@pytest.fixture
def serial(tmp_path, monkeypatch):
    """A port on a pseudo-terminal, and the event that ends slcan's sleep after opening."""
    line, awake = SerialPort(tmp_path / "slcan"), threading.Event()
    line.plug()
    clock = type("Clock", (), {"sleep": lambda _: awake.wait(60), "time": time.time})
    monkeypatch.setattr(slcan, "time", clock)
    awake.set()
    port = CanPort("slcan", str(line.path), 500_000, [])
    until(port, lambda _: port.receive(0.0) == [] and not port.problem)
    yield port, line, awake
    awake.set()
    port.close()
    line.unplug()


@pytest.mark.parametrize("cut", [b"t311\r", b"t\r", b"t3112A\r", b"t3112AB\r", b"t31" + GOOD])
def test_a_cut_line_costs_only_itself(serial, cut):
    port, line, _ = serial
    line.write(cut + GOOD)
    assert [bytes(frame.data) for frame in until(port, len)] == [b"\xab\xcd"]
    assert not port.problem


def test_noise_that_is_no_text_is_passed_over(serial):
    port, line, _ = serial
    line.write(b"\xff\xfe\r")
    until(port, lambda frames: line.write(GOOD) or port.problem or frames)
    assert not port.problem


def test_the_adapters_answers_do_not_hold_frames_back(serial):
    port, line, _ = serial
    line.write(b"z\r" * 30 + GOOD)
    polls = []
    until(port, lambda frames: polls.append(0) or frames)
    assert len(polls) < 30


def test_the_port_answers_while_the_adapter_is_being_opened_again(serial):
    port, line, awake = serial
    awake.clear()
    line.unplug()
    line.plug()
    assert port.receive(100.0) == [] and "cannot read" in port.problem
    for now_s in (101.0, 102.0, 103.0):  # each would wait for `awake`
        assert port.receive(now_s) == [] and port.problem
    awake.set()
    until(port, lambda _: not port.problem, 104.0)
    line.write(GOOD)
    assert until(port, len, 104.0)


@pytest.mark.parametrize("sends", [True, False])
def test_bus_off_is_named_and_a_sender_restarts_the_link(tmp_path, monkeypatch, sends):
    calls, opened, make_bus = tmp_path / "calls", [], can.Bus
    (tmp_path / "ip").write_text(f'#!/bin/sh\necho "$@" >> {calls}\n')
    (tmp_path / "ip").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)

    def virtual(*_, **__):
        opened.append(make_bus("off", "virtual", ignore_config=True))
        return opened[-1]

    monkeypatch.setattr(can, "Bus", virtual)
    port = CanPort("socketcan", "bench0", 500_000, [])
    until(port, lambda _: opened and not port.problem)
    with make_bus("off", "virtual", ignore_config=True) as kernel:
        kernel.send(can.Message(arbitration_id=BUS_OFF, is_error_frame=True))
        port.receive(100.0)
        if sends:
            port.send(1, b"", extended=False)
        assert "bench0 is bus-off" in port.problem
        until(port, lambda _: len(opened) > 1, 101.0)
        assert "bus-off" in port.problem
        restarted = can.Message(arbitration_id=RESTARTED, is_error_frame=True)
        until(port, lambda _: kernel.send(restarted) or not port.problem, 102.0)
    port.close()
    assert calls.exists() == sends
    assert not sends or calls.read_text().startswith("link set dev bench0 type can restart\n")
