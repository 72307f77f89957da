"""The parts of the adapters that need no ROS: CAN frames and port, handshake and ramp."""

from math import nan

import can
import numpy as np
import pytest
from can.interfaces.virtual import VirtualBus
from hypothesis import given
from hypothesis import strategies as st

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.response.can_frames import REQUEST, STATUS, Frames
from driver_vitals.response.can_port import CanPort
from driver_vitals.response.events import Fault, Response, State
from driver_vitals.response.handshake import Handshake
from driver_vitals.response.ramp import Ramp

DBC = resource_path("config", "driver_vitals.dbc")


def braking(speed_mps):
    return Response(State.DECELERATING, deceleration_mps2=2.0, speed_mps=abs(speed_mps))


@pytest.fixture(scope="module")
def frames():
    return Frames(DBC)


def crc8_j1850(data):
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ (0x1D if crc & 0x80 else 0)) & 0xFF
    return crc ^ 0xFF


def test_a_request_has_the_documented_bytes():
    data = Frames(DBC).pack(REQUEST, {"Command": 1, "Horn": 1, "Deceleration": 2.45, "State": 3})
    assert data[:7] == bytes.fromhex("21 92 09 03 00 00 00")
    assert data[7] == crc8_j1850(b"\x10\x03" + data[:7])


def test_the_dbc_names_the_responders_states_and_faults(frames):
    for kind in (State, Fault):
        choices = frames.messages[REQUEST].get_signal_by_name(kind.__name__).choices
        assert {number: str(name) for number, name in choices.items()} == {
            member.value: member.name for member in kind
        }


@given(st.integers(0, 63), st.integers(0, 7), st.floats(0, 250))
def test_a_flipped_cut_or_repeated_frame_is_dropped(frames, bit, length, speed_kmh):
    data = frames.pack(STATUS, {"Speed": speed_kmh})
    flipped = (int.from_bytes(data, "big") ^ 1 << bit).to_bytes(8, "big")
    assert frames.unpack(STATUS, flipped) is None
    assert frames.unpack(STATUS, data[:length]) is None
    assert frames.unpack(STATUS, data)["Speed"] == pytest.approx(speed_kmh, abs=0.006)
    assert frames.unpack(STATUS, data) is None


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_an_integrators_dbc_may_move_frames_and_come_from_windows(tmp_path, encoding):
    text = DBC.read_text().replace("784", str(0x80000000 | 0x18FF0010)).replace("m/s2", "m/s²")
    (tmp_path / "mine.dbc").write_text(text, encoding, newline="\r\n")
    message = Frames(tmp_path / "mine.dbc").messages[REQUEST]
    assert (message.frame_id, message.is_extended_frame) == (0x18FF0010, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("BO_ 785", "B0_ 785", "not a readable DBC.*line"),
        ("CabinStatus", "Cabin", "no message CabinStatus"),
        ("SG_ Horn", "SG_ Hooter", "lacks Horn"),
        ("56|8@", "55|8@", "fill one byte"),
        ("8|16@1+ (0.001", "8|8@1+ (0.001", "Deceleration .* cannot hold 4"),
        ("48|4@", "48|2@", "Counter .* cannot hold 15"),
        ('"km/h"', '"m/s"', "Speed .* km/h"),
    ],
)
def test_a_dbc_that_will_not_do_is_refused_at_start(tmp_path, old, new, cause):
    (tmp_path / "mine.dbc").write_text(DBC.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"mine.dbc.*{cause}"):
        Frames(tmp_path / "mine.dbc")


def test_a_bus_that_fails_is_shown_and_opened_again(monkeypatch):
    def unplugged(*_, **__):
        raise can.CanOperationError("unplugged")

    port = CanPort("virtual", "flaky", 500_000, [])
    port.receive(0.0)
    with monkeypatch.context() as patch:
        for method in ("send", "recv", "__init__"):
            patch.setattr(VirtualBus, method, unplugged)
        port.send(1, b"", extended=False)
        assert "cannot send" in port.problem
        assert port.receive(0.1) == [] and "cannot read" in port.problem
        assert port.receive(2.0) == [] and "cannot open" in port.problem
    port.receive(4.0)
    with can.Bus("flaky", "virtual", ignore_config=True) as other:
        other.send(can.Message(is_error_frame=True))
        other.send(can.Message(data=b"back"))
    assert [frame.data for frame in port.receive(4.1)] == [b"back"] and not port.problem
    port.close()


def test_an_unknown_interface_is_refused():
    with pytest.raises(InputError, match="can_interface must be one of"):
        CanPort("virtaul", "bench", 500_000, [])


def test_a_request_that_lands_after_its_cancel_is_withdrawn_not_adopted():
    handshake = Handshake()
    handshake.stored = True
    assert handshake.is_orphan and not handshake.must_withdraw(0)
    handshake.stored = False
    handshake.want(True, 1.0)
    handshake.want(False, 1.1)
    assert handshake.must_withdraw(1.2) and not handshake.must_withdraw(9)
    handshake.stored = True
    assert handshake.must_withdraw(9) and not handshake.is_orphan


@pytest.mark.parametrize("speed_mps", [10.0, -10.0])
def test_the_ramp_falls_by_the_demand_whatever_the_odometrys_noise(speed_mps):
    ramp, noise, commands = Ramp(), np.random.default_rng(0), []
    ramp.observe(speed_mps, 0.0)
    measured_mps = speed_mps
    for step in range(120):
        commands.append(ramp.step(braking(measured_mps), step * 0.05)[0])
        measured_mps = commands[-1] + noise.uniform(-0.3, 0.3) if step % 9 else nan
        ramp.observe(measured_mps, 0.0)
    expected = np.sign(speed_mps) * np.maximum(10 - 0.1 * np.arange(120), 0)
    np.testing.assert_allclose(commands, expected, atol=1e-9)


def test_the_ramp_never_guesses_a_speed_nor_fights_harder_braking():
    ramp = Ramp()
    ramp.observe(20.0, 0.0)  # gone stale
    assert ramp.step(braking(nan), 0.0) is None
    assert ramp.step(braking(10), 0.05) == (10, 0)
    assert ramp.step(braking(3), 0.1) == (3.5, 0)
