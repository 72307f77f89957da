"""The keeper acts only for a responder that died during a stop, and not for ever."""

import os
from contextlib import suppress

import pytest

from driver_vitals.response.j1939.keeper import Keeper, Orders


@pytest.mark.parametrize("stop", [True, False])
def test_a_broken_pipe_keeps_a_stop_for_a_while_and_starts_none(tmp_path, stop):
    far_end, near_end = os.openpty()
    lock = str(tmp_path / "lock")
    keeper = Keeper(Orders("slcan", os.ttyname(near_end), 500_000, (42, 11, 0), True, 1.0, lock))
    keeper.tell(True, 2.0, False)
    keeper.tell(stop, 2.0 * stop, False)
    os.close(keeper._pipe)  # as the responder's death does
    assert keeper._process.wait(120) == 0
    sent = b""
    os.set_blocking(far_end, False)
    with suppress(BlockingIOError):
        sent = os.read(far_end, 4096)
    for end in (far_end, near_end):
        os.close(end)
    assert b"T0C040B2A8806DE8" in sent if stop else not sent
